"""A lesson's numbers: from one draw, or from many in a row."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial

from pages.lessons.conditions import Numbers
from pages.lessons.model import Challenge, Step, setting_numbers
from pages.ui.panels.settings import Settings, gather
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Panel, Steps, View

# `final_view`, or the same through the app's queue.
Run = Callable[[Panel, Settings], View]

# Repeats use the multiples of this as seeds. They are the same for everybody, so that "Draw again"
# cannot find a lucky set, and far apart, since some panels use a run of seeds for one figure.
SEED_SPACING = 1000


def _reseeded(panel: Panel, settings: Settings, seed: int) -> Settings:
    values = {**settings, SEED.name: seed}
    return gather(panel.options, lambda option: values[option.name])


def _draws(panel: Panel, count: int, settings: Settings) -> Steps:
    columns: dict[str, list[float]] = {}
    for done in range(count):
        result = panel.compute(_reseeded(panel, settings, SEED_SPACING * (done + 1)))
        for step in [result] if isinstance(result, View) else result:
            if isinstance(step, View):
                view = step
            yield done / count
        for headline in view.headlines:
            columns.setdefault(headline.name, []).append(float(headline.value))
    yield replace(view, data=columns)


@cache
def _repeated(panel: Panel, count: int) -> Panel:
    """One job for all the draws, so that it takes turns with other visitors and is cached."""
    return replace(panel, compute=partial(_draws, panel, count))


def _each_draw(
    run: Run, panel: Panel, settings: Settings, count: int, at: str
) -> Iterator[Numbers]:
    columns = run(_repeated(panel, count), settings).data or {}
    for draw in range(count):
        yield {f"{at}.{name}": values[draw] for name, values in columns.items()}


def repeat_step(run: Run, step: Step, count: int) -> list[Numbers]:
    scene = step.scene
    before, after = (
        _each_draw(run, scene.panel, scene.settings(0, changes), count, at)
        for at, changes in (("before", {}), ("after", step.change))
    )
    return [{**first, **second} for first, second in zip(before, after, strict=True)]


def attempt_challenge(
    run: Run, challenge: Challenge, chosen: Mapping[str, object]
) -> list[Numbers]:
    scene = challenge.scene
    settings = scene.settings(0, chosen)
    results = _each_draw(run, scene.panel, settings, challenge.draws, "result")
    draws: list[Numbers] = [{**result, **setting_numbers(settings)} for result in results]
    scene.check_mentions(draws[0])
    return draws
