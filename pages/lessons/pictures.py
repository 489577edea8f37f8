"""A scene's figure and controls as plain records, for view/figure.js and view/controls.js."""

from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import urlencode

from pages.contents import LABELS
from pages.lessons.markup import paragraphs
from pages.lessons.model import Scene
from pages.ui.panels.finishing import finished_figure, reveal
from pages.ui.panels.hands_on import HandsOn
from pages.ui.panels.links import write_link
from pages.ui.panels.settings import Settings
from pages.ui.panels.spec import View
from pages.ui.panels.wording import changes, spoken
from pages.ui.render.controls import slider_stops
from pages.ui.render.scene import scene_record
from sketchkit.figures.shared.plain import Spec, to_json
from sketchkit.options import Choice, Choices, Number, Option, Switch

Record = dict[str, Any]

FITS = ("wide", "narrow", "large")  # a laptop, a phone and a projector
_ACROSS = 0.7  # the figure's share of the screen, as in lesson.css


def describe(settings: Settings, names: Iterable[str]) -> str:
    """Some settings, as their controls show them."""
    options = {option.name: option for option in settings.options}
    return " · ".join(
        f"{options[name].label}: {spoken(options[name], settings[name])}"
        for name in names
        if name in options
    )


def page_address(scene: Scene, settings: Settings) -> str:
    path = "" if scene.page == "start" else scene.page
    return f"/{path}?{urlencode(write_link(scene.panel, settings), safe=',')}"


def control_record(option: Option, values: Iterable[Any] | None = None) -> Record:
    """A control that starts at the option's default, and offers `values` or else all it can."""
    start = option.check(option.default)
    is_typed = values is None
    if values is not None:
        kind = "number" if isinstance(option, Number) else "choice"
    elif isinstance(option, Number):
        is_bounded = option.high - option.low < float("inf")
        stops = {*(slider_stops(option) if is_bounded else ()), start} - {None}
        kind, values = "number", [*[None] * (start is None), *sorted(stops)]
    elif isinstance(option, Choices):
        kind, values = "several", [(name,) for name in option.choices]
    elif isinstance(option, Choice | Switch):
        kind, values = "choice", option.choices if isinstance(option, Choice) else (False, True)
    else:
        kind, values = "text", ()
    return {
        "name": option.name,
        "label": option.label,
        "help": option.help,
        "kind": kind,
        "isTyped": is_typed and kind in ("number", "text"),
        "start": option.format(start),
        "stops": [{"value": option.format(v), "label": spoken(option, v)} for v in values],
    }


def picture_record(
    scene: Scene,
    settings: Settings,
    view: View,
    fit: str,
    *,
    spec: Spec | None = None,
    ghost: View | None = None,
    lead: str = "",
) -> Record:
    mentioned = {mention.name.partition(".")[2] for mention in scene.mentions}
    headlines = [h for h in view.headlines if h.name in mentioned] or view.headlines
    applies = scene.panel.applies
    picture: Record = {
        "meaning": paragraphs(view.meaning),
        "link": {"address": page_address(scene, settings), "page": LABELS[scene.page]},
        "applying": [o.name for o in settings.options if applies.get(o.name, bool)(settings)],
    }
    if isinstance(view.figure, HandsOn):
        outputs = [headline.name for headline in headlines]
        shown = scene_record(view, scene.panel.name, before=ghost, outputs=outputs)
        return picture | {"scene": shown | {"script": view.figure.script}, "headlines": []}
    figure = finished_figure(
        view if spec is None else spec,
        settings,
        panel=scene.panel,
        narrow=fit == "narrow",
        large=fit == "large",
        across=_ACROSS,
        lead=lead,
        still=True,  # its slider would give the answer away, and leave the numbers behind
    )
    return picture | {
        "chart": {
            "figure": to_json(figure),
            "height": figure["layout"]["height"],
            "summary": view.meaning.replace("**", ""),
            "name": f"sketchkit-{scene.panel.name}",
        },
        "headlines": [{"label": h.label, "shown": h.shown, "help": h.help} for h in headlines],
    }


def reveal_records(
    scene: Scene, settings: Mapping[str, Settings], views: Mapping[str, View], fit: str
) -> Record:
    """The pictures "before" and "after": on shared axes, and the second with the first's ghost."""
    before, after = views["before"], views["after"]
    change = changes(settings["before"], settings["after"])
    first, second = (None, None) if scene.panel.is_hands_on else reveal(before, after)
    return {
        "before": picture_record(scene, settings["before"], before, fit, spec=first),
        "after": picture_record(
            scene, settings["after"], after, fit, spec=second, ghost=before, lead=change
        ),
    }
