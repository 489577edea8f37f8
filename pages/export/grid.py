"""Which values of a lesson's controls are computed ahead. The same lesson gets the same grid."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise, product
from typing import Any

from pages.lessons.model import Challenge, Scene
from pages.lessons.pictures import control_record
from sketchkit.options import Number, Option

Grid = dict[Option, list[Any]]
IsQuick = Callable[[Option, Any], bool]  # whether a control's value is worth its time

_STEP_STOPS, _CHALLENGE_STOPS = 9, 16
_WORK_AN_ENTRY, _QUICK_WORK = 40, 1e8  # nanoseconds


def _stops(option: Option) -> list[Any]:
    """What the control offers in the app."""
    return [option.parse(stop["value"]) for stop in control_record(option)["stops"]]


def _named_in(text: str, option: Option) -> Iterator[Any]:
    """The values in "Set r to 64" or "with r = 1,024"."""
    number = r"\d+(?:,\d{3})*(?:\.\d+)?"
    for found in re.findall(rf"\b{re.escape(option.name)}[ *$]*(?:=|to)[ *$]*({number})", text):
        try:
            yield option.parse(found.replace(",", ""))
        except ValueError:
            continue


class Axis:
    """A control's values, from those that cannot be left out to those that matter least."""

    def __init__(
        self,
        option: Option,
        *,
        needed: Iterable[Any] = (),
        liked: Iterable[Any] = (),
        most_stops: int,
        is_quick: IsQuick | None = None,
    ) -> None:
        self.option = option
        self.ranked = list(dict.fromkeys(map(option.check, (option.default, *needed))))
        self.least = len(self.ranked)
        offered = _stops(option)
        if is_quick and isinstance(option, Number):
            offered = [value for value in offered if is_quick(option, value)]
        self.is_cut_short = len(offered) < len(_stops(option))
        liked = [value for value in liked if self._allows(value)]
        self._in_order = list(dict.fromkeys((*offered, *self.ranked, *liked)))
        if isinstance(option, Number):
            self._in_order.sort(key=lambda value: -math.inf if value is None else value)
            self._add([*liked, self._in_order[0], self._in_order[-1]])
            while len(self.ranked) < min(most_stops, len(self._in_order)):
                self._add([self._middle_of_widest_gap()])
        else:
            self._add([*liked, *self._in_order])

    def _allows(self, value: Any) -> bool:
        try:
            self.option.check(value)
        except ValueError:
            return False
        return True

    def _add(self, values: Iterable[Any]) -> None:
        self.ranked = list(dict.fromkeys((*self.ranked, *values)))

    def _middle_of_widest_gap(self) -> Any:
        places = sorted(map(self._in_order.index, self.ranked))
        low, high = max(pairwise(places), key=lambda gap: gap[1] - gap[0])
        return self._in_order[(low + high) // 2]

    def first(self, count: int) -> list[Any]:
        """The `count` values that matter most, in the control's order."""
        return sorted(self.ranked[:count], key=self._in_order.index)


def step_axis(
    option: Option, before: Mapping[str, Any], task: str, is_quick: IsQuick | None = None
) -> Axis:
    """It starts after the change, and can go back before it, or to where the task says."""
    earlier = [before[option.name]] if option.name in before else []
    liked = [*_named_in(task, option), *earlier]
    return Axis(option, liked=liked, most_stops=_STEP_STOPS, is_quick=is_quick)


def challenge_axis(option: Option, challenge: Challenge, is_quick: IsQuick | None = None) -> Axis:
    """It holds the start and the solution, and a value with which to try to beat the solution."""
    solved = challenge.solution.get(option.name, option.default)
    liked = []
    if option.name == challenge.fewest and solved is not None:
        liked = [stop for stop in _stops(option) if stop is not None and stop < solved][-2:][:1]
    return Axis(
        option, needed=[solved], liked=liked, most_stops=_CHALLENGE_STOPS, is_quick=is_quick
    )


def _work(scene: Scene, changes: Mapping[str, Any]) -> float:
    """Roughly, the nanoseconds to draw A and sketch it. A clock would make grids differ."""
    settings = scene.settings(0, changes)
    if "n" not in settings:
        return 0
    d = settings.get("d", 1)
    work = _WORK_AN_ENTRY * settings.n * d * ("matrix" in settings)
    if "sketch" in settings and settings.get("r"):
        try:
            work += settings.make_sketch().estimate(d).work
        except ValueError:  # too large, or for the panel to refuse in its own words
            return math.inf
    return work


def quick_values(scene: Scene, changes: Mapping[str, Any]) -> IsQuick:
    """Those that, one at a time, do not make the lesson's own figure with `changes` much slower."""
    most = max(_QUICK_WORK, 2 * _work(scene, changes))
    return lambda option, value: _work(scene, {**changes, option.name: value}) <= most


def choose_grid(axes: list[Axis], most_points: int) -> Grid:
    """Controls take turns to gain a value. Only needed values can go beyond `most_points`."""
    counts = {axis: axis.least for axis in axes}

    def may_grow(axis: Axis) -> bool:
        points = math.prod(counts.values()) // counts[axis] * (counts[axis] + 1)
        return counts[axis] < len(axis.ranked) and points <= most_points

    while growing := list(filter(may_grow, axes)):
        counts[min(growing, key=lambda axis: (counts[axis], isinstance(axis.option, Number)))] += 1
    return {axis.option: axis.first(count) for axis, count in counts.items()}


def size(grid: Grid) -> int:
    return math.prod(map(len, grid.values()))


def points(grid: Grid) -> Iterator[dict[str, str]]:
    """Each combination, spelled as the browser asks for it."""
    for values in product(*grid.values()):
        yield {o.name: o.format(value) for o, value in zip(grid, values, strict=True)}
