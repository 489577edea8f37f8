"""Hands-on scenes. What the library drew for a seed serves every state that the hand can reach."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache, partial
from itertools import product
from typing import Any

from pages import playground, start
from pages.export.packing import Packs, pack
from pages.lessons.markup import paragraphs
from pages.lessons.pictures import Record
from pages.ui.panels.hands_on import HandsOn
from pages.ui.panels.settings import settings_from
from pages.ui.panels.spec import Panel, final_view
from pages.ui.render.scene import scene_record
from sketchkit.options import Choice, Number, Option, Switch

Play = Callable[[Mapping[str, Any]], Record]  # from changed settings to a record with a "scene"

DRAWS = 8
SCENES = {
    panel.name: (page, panel)
    for page in (start.PAGE, playground.PAGE)
    for panel in page.panels
    if panel.is_hands_on
}


def _played(panel: Panel, changes: Mapping[str, Any]) -> Record:
    view = final_view(panel, settings_from(panel.options, changes))
    assert isinstance(view.figure, HandsOn)
    shown = scene_record(view, panel.name, free=view.figure.state)
    return {"scene": shown | {"script": view.figure.script}, "meaning": paragraphs(view.meaning)}


def _cases(option: Option) -> list[Any]:
    """The values that a scene may tell apart: each choice, and a count of 0 from any other."""
    if isinstance(option, Choice):
        return list(option.choices)
    if isinstance(option, Switch):
        return [False, True]
    if isinstance(option, Number) and option.low == 0 and option.name != "seed":
        return [0, option.default or option.high]
    return []


def _outputs_by_case(options: list[Option], play: Play) -> Iterator[Record]:
    for values in product(*map(_cases, options)):
        when = {option.name: value for option, value in zip(options, values, strict=True)}
        with suppress(ValueError):  # such as a line through no points
            yield {"when": when, "outputs": play(when)["scene"]["outputs"]}


@cache
def _deciding(panel: Panel) -> list[Option]:
    """The settings that change which numbers a scene shows, or what they are called."""

    def decides(option: Option) -> bool:
        found = [case["outputs"] for case in _outputs_by_case([option], partial(_played, panel))]
        return any(outputs != found[0] for outputs in found)

    return list(filter(decides, panel.options))


def readings(panel: Panel, play: Play) -> Record:
    """What view/handled.js needs to describe a state that Python has not seen."""
    return {
        "summary": f"{panel.question or panel.label} {panel.look_at}",
        "cases": list(_outputs_by_case(_deciding(panel), play)),
    }


def scene_packs(name: str) -> Packs:
    page, panel = SCENES[name]
    about = {
        "question": panel.question or page.question,
        "mathematics": paragraphs(panel.mathematics),
        "readings": readings(panel, partial(_played, panel)),
        "presets": [
            {"label": preset.label, "breaks": preset.breaks} | _played(panel, preset.changes)
            for preset in panel.presets
        ],
    }
    draws = [_played(panel, {"seed": seed}) for seed in range(DRAWS)]
    scripts = {f"scene_{name}_{seed}": pack(draw) for seed, draw in enumerate(draws)}
    return Packs(scripts | {f"scene_{name}": pack(about)}, {draws[0]["scene"]["script"]})
