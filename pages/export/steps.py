"""Every record that a student can ask of one step or challenge, made as the app makes it."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any

from pages.export import grid as grids
from pages.export.packing import Packs, pack
from pages.export.scenes import readings
from pages.lessons import records
from pages.lessons.library import Library, built_in, current_library
from pages.lessons.model import CHALLENGE
from pages.lessons.pictures import FITS, Record, control_record
from pages.ui.panels.hands_on import HandsOn
from pages.ui.panels.settings import Settings
from pages.ui.panels.spec import Panel, View, final_view
from pages.ui.panels.wording import spoken

DRAWS = 4
_STEP_POINTS, _CHALLENGE_POINTS, _CHALLENGE_RUNS = 24, 40, 800
_MOST_BYTES = 90_000  # of one draw's figures for a whole grid
_FAULT = "This could not be computed, through a fault in sketchkit. Change a setting or draw again."


def picked_library(names: tuple[str, ...]) -> Library:
    lessons = current_library().lessons
    return Library({name: lessons[name] for name in lessons if name in names}, [])


def renumbered(outline: Record) -> Record:
    """Lessons refer to each other by number, so each keeps the one that it has in the app."""
    return outline | {"number": list(current_library().lessons).index(outline["name"]) + 1}


class _Sheet:
    def __init__(self, library: Library, lesson: str, name: str) -> None:
        self.library, self.lesson, self.name = library, library.lessons[lesson], name
        self.scene = self.lesson.scene(name)
        self.packs = Packs()
        self._views: dict[Hashable, View] = {}

    def _run(self, panel: Panel, settings: Settings) -> View:
        if (key := (panel, settings.key)) not in self._views:
            self._views[key] = final_view(panel, settings)
            if isinstance(figure := self._views[key].figure, HandsOn):
                self.packs.modules.add(figure.script)
        return self._views[key]

    def _or_refusal(self, make: Callable[[], Record]) -> Record:
        """The student reads why a setting is refused, as in the app."""
        try:
            return make()
        except ValueError as error:
            refusal = cause = str(error)
        except Exception as error:  # one odd setting must not cost the whole site
            refusal, cause = _FAULT, f"{type(error).__name__}: {error}"
        note = f"{self.scene.place}: Some settings give no figure, as in the app. "
        if not any(earlier.startswith(note) for earlier in self.packs.notes):
            self.packs.notes.append(note + cause)
        return {"refusal": refusal}

    def _keep(self, kind: str, script: bytes) -> None:
        self.packs.scripts[f"lesson_{self.lesson.name}_{self.name}_{kind}"] = script

    def _axes(self) -> tuple[list[grids.Axis], int]:
        """The controls' values, and the most combinations of them that time allows."""
        controls = self.scene.controls
        if self.name == CHALLENGE:
            challenge = self.lesson.challenge
            is_quick = grids.quick_values(self.scene, challenge.solution)
            axes = [grids.challenge_axis(option, challenge, is_quick) for option in controls]
            return axes, min(_CHALLENGE_POINTS, _CHALLENGE_RUNS // challenge.draws)
        step, before = self.lesson.step(self.name), self.scene.settings(0, {})
        is_quick = grids.quick_values(self.scene, step.change)
        return [grids.step_axis(o, before, step.task, is_quick) for o in controls], _STEP_POINTS

    def _over(self, grid: grids.Grid, make: Callable[[dict[str, Any]], Record]) -> bytes:
        def record(texts: Mapping[str, str]) -> Record:
            return self._or_refusal(
                lambda: make(records.read_chosen(self.lesson, self.name, texts))
            )

        starts = {option.name: option.format(option.check(option.default)) for option in grid}
        found = [{"chosen": texts, "record": record(texts)} for texts in grids.points(grid)]
        return pack({"starts": starts, "points": found})

    def _play(self, chosen: Mapping[str, Any], seed: int, fit: str) -> Record:
        return records.play_record(self._run, self.lesson, self.name, chosen, seed=seed, fit=fit)

    def _plays(self, grid: grids.Grid, seed: int) -> bytes:
        return self._over(grid, lambda chosen: {fit: self._play(chosen, seed, fit) for fit in FITS})

    def _grid(self) -> grids.Grid:
        """The fullest grid whose figures fit in their share of the site."""
        axes, most = self._axes()
        grid = grids.choose_grid(axes, most)
        while (weight := len(self._plays(grid, 0))) > _MOST_BYTES:
            thinner = grids.choose_grid(axes, max(2, grids.size(grid) * _MOST_BYTES // weight))
            if grids.size(thinner) >= grids.size(grid):
                break
            grid = thinner
        is_thinned = any(a.is_cut_short or len(grid[a.option]) < len(a.ranked) for a in axes)
        if is_thinned and self.lesson.name not in built_in():
            offers = "; ".join(
                f"{option.name}: {' | '.join(spoken(option, value) for value in values)}"
                for option, values in grid.items()
            )
            self.packs.notes.append(
                f"{self.scene.place}: Its grid is too large, and was thinned to "
                f"{grids.size(grid)} settings ({offers}). Fewer or narrower controls avoid this."
            )
        return grid

    def _sheets(self, seed: int, more: Record) -> Record:
        def sheet(fit: str) -> Record:
            made = records.sheet_record(
                self._run, self.library, self.lesson, self.name, seed=seed, fit=fit
            )
            if made.get("hand"):  # the hand would leave Python's summary behind
                for when in ("before", "after"):
                    made[when]["scene"]["summary"] = more["readings"]["summary"]
            return made | {"lesson": renumbered(made["lesson"])} | more

        return self._or_refusal(lambda: {fit: sheet(fit) for fit in FITS})

    def make(self) -> Packs:
        more: Record
        if self.scene.panel.is_hands_on and self.name != CHALLENGE:
            play = partial(self._play, seed=0, fit=FITS[0])
            grid, more = {}, {"readings": readings(self.scene.panel, play)}
        else:
            grid = self._grid() if self.scene.controls else {}
            more = {"controls": [control_record(o, v) for o, v in grid.items() if len(v) > 1]}
        for seed in range(DRAWS):
            self._keep(f"sheet_{seed}", pack(self._sheets(seed, more)))
            if grid:
                self._keep(f"play_{seed}", self._plays(grid, seed))
        if self.name == CHALLENGE:
            check = partial(records.check_record, self._run, self.lesson)
            self._keep("check", self._over(grid, check))
        elif "seed" in self.scene.settings(0, {}):
            luck = partial(records.luck_record, self._run, self.lesson.step(self.name))
            self._keep("luck", pack(self._or_refusal(luck)))
        return self.packs


def step_packs(picked: tuple[str, ...], lesson: str, name: str) -> Packs:
    return _Sheet(picked_library(picked), lesson, name).make()
