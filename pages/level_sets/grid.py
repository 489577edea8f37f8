"""Weight class against sampling level, for the multi-level sketches."""

from dataclasses import replace
from typing import Any

import numpy as np

from pages.embedding_parts import COLUMN_APPLIES, chosen_direction, direction_python
from pages.level_sets.classes import TWO_LEVELS, TWO_RATES
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import MATRIX, SEED, SKETCH, D, N, R
from pages.ui.panels.spec import Columns, Headline, Panel, Preset, Steps, View
from sketchkit.analysis.level_sets.grid import (
    LevelGrid,
    Regime,
    WeightClasses,
    level_grid,
    weight_classes,
)
from sketchkit.analysis.shared.directions import DIRECTION_OPTIONS
from sketchkit.figures.level_sets.grid import REGIME_NAMES, level_grid_figure
from sketchkit.figures.shared.text import format_share
from sketchkit.options import Real
from sketchkit.sketches.catalogue import SKETCHES
from sketchkit.sketches.multilevel import MultiLevelSketch

_LEVELLED = replace(
    SKETCH,
    default="random-boundary",
    help="Only the multi-level sketches have sampling levels. This panel measures in ℓ₁.",
    choices={
        name: family.info.label
        for name, family in SKETCHES.items()
        if issubclass(family, MultiLevelSketch)
    },
)
# The shared sizes leave too few buckets for any level to work, so this panel opens on its own.
_OWN = tuple(replace(option) for option in (MATRIX, N, D, R))
OPENING = {"matrix": "two-level", "n": 16384, "d": 1, "r": 2048}
OPENING |= {"branching": 2048.0, "levels": 1, "shift": 0.95}
DEAD = Real(
    "dead",
    "Dead below",
    0.1,
    "A level that expects to sample fewer entries of a class than this will probably get none. "
    "It changes the marks, not the sketch.",
    low=0.001,
    high=1,
    log=True,
)
CROWD = Real(
    "crowd",
    "Just right from",
    4.0,
    "A level that expects at least this many entries of a class measures it reliably, up to B "
    "times as many. It changes the marks, not the sketch.",
    low=1,
    high=100,
    log=True,
)

_SHIFTS = [step / 20 for step in range(21)]
_MOST_SLOTS = 2**24  # levels × n, of which a grid holds several arrays


def _compute(settings: Settings) -> Steps:
    def grid_at(**changes: Any) -> LevelGrid:
        S = settings.make_sketch(**changes)
        assert isinstance(S, MultiLevelSketch)
        if S.n * len(S.levels) > _MOST_SLOTS:
            raise ValueError(
                f"A grid of {len(S.levels)} levels over {S.n:,} rows needs more memory than the "
                "app allows. Lower n or the number of levels, or raise B."
            )
        return level_grid(classes, S, dead=settings["dead"], crowd=settings["crowd"])

    A = settings.make_matrix()
    classes = weight_classes(A @ chosen_direction(settings, A))
    start = grid_at()
    sweep = []
    if "shift" in settings:
        if budget.is_large(settings):
            yield _view(settings, classes, start, [])
        for shift in _SHIFTS:
            if abs(shift - start.shift) > 0.01:
                sweep.append(grid_at(shift=shift))
                yield shift
        sweep = sorted([start, *sweep], key=lambda grid: grid.shift)
    yield _view(settings, classes, start, sweep)


def _view(
    settings: Settings, classes: WeightClasses, grid: LevelGrid, sweep: list[LevelGrid]
) -> View:
    def share(name: str, regime: Regime, explanation: str) -> Headline:
        mass = grid.mass_from(regime)
        return Headline(name, f"From {REGIME_NAMES[regime]}", mass, explanation, format_share(mass))

    imports = "from sketchkit.analysis.level_sets.grid import Regime, level_grid, weight_classes"
    thresholds = f"dead={settings['dead']!r}, crowd={settings['crowd']!r}"
    notes = [
        "A cell's share is negative if its entries mostly pull against the sign of their buckets. "
        "In the paper, crowded and a repeat are oversampled, risky is badly concentrated, and "
        "missed is dead.",
        "The proof has far more buckets than a just-right cell has entries. With few rows, even "
        "those cells lose mass to collisions, and oversampled ones do not fall silent.",
    ]
    if "shift" not in settings:
        notes.insert(0, "This sketch has fixed rates, as if u = 1, so there is no shift to drag.")
    if grid.unmeasured:
        notes.append("A class with no just-right cell needs more sampling levels than there are.")
    return View(
        level_grid_figure(classes, grid, sweep),
        (
            Headline(
                "ratio",
                "‖Sy‖₁ ÷ ‖y‖₁" + (f" at u = {grid.shift:.2f}" if "shift" in settings else ""),
                grid.ratio,
                "The sum of all the cells. The ideal is 100%.",
                format_share(grid.ratio),
            ),
            share("just_right", Regime.JUST_RIGHT, "In the proof, these cells give about 100%."),
            share(
                "oversampled", Regime.OVERSAMPLED, "In the proof, these cancel to almost nothing."
            ),
            share(
                "risky", Regime.BADLY_CONCENTRATED, "A matter of luck: nothing, or far too much."
            ),
        ),
        _meaning(grid, sweep),
        f"""{direction_python(settings, imports)}
grid = level_grid(weight_classes(A @ x), S, {thresholds})
ratio = abs(S @ (A @ x)).sum()  # also grid.contributed.sum()
just_right = grid.mass_from(Regime.JUST_RIGHT)
oversampled = grid.mass_from(Regime.OVERSAMPLED)
risky = grid.mass_from(Regime.BADLY_CONCENTRATED)
""",
        notes=tuple(notes),
        data=_cells(classes, sweep or [grid]),
        drag_sets="shift" if sweep else None,
    )


def _meaning(grid: LevelGrid, sweep: list[LevelGrid]) -> str:
    text = (
        f"Just-right cells give **{format_share(grid.mass_from(Regime.JUST_RIGHT))}** of the true "
        f"length, and all the cells together **{format_share(grid.ratio)}**."
    )
    if lucky := int(grid.sampled[grid.regimes == Regime.DEAD].sum()):
        text += (
            f" Against the odds, dead cells caught {lucky} of the entries, adding "
            f"**{format_share(grid.mass_from(Regime.DEAD))}**."
        )
    if not sweep:
        return text
    ratios = [each.ratio for each in sweep]
    return (
        f"{text} As u moves, the sum is {format_share(min(ratios))} to {format_share(max(ratios))}."
    )


def _cells(classes: WeightClasses, grids: list[LevelGrid]) -> Columns:
    shifts, levels, numbers = np.meshgrid(
        [grid.shift for grid in grids], range(len(grids[0].rates)), classes.numbers, indexing="ij"
    )
    measured = {
        field: np.ravel([getattr(grid, field) for grid in grids])
        for field in ("expected", "sampled", "contributed", "alone")
    }
    regimes = [REGIME_NAMES[regime] for grid in grids for regime in grid.regimes.ravel()]
    places = {"u": shifts.ravel(), "level": levels.ravel(), "q": numbers.ravel()}
    return places | {"regime": regimes} | measured


PANEL = Panel(
    "grid",
    "Sampling levels",
    "Each class of y needs one level that samples it just right: too many entries cancel, and "
    "too few are missed.",
    _compute,
    (_LEVELLED, *_OWN, SEED, *DIRECTION_OPTIONS, DEAD, CROWD),
    (
        Preset("Two classes, each at its own level", TWO_LEVELS | TWO_RATES),
        Preset("A shift that leaves one to luck", TWO_LEVELS | TWO_RATES | {"shift": 0.7}),
        Preset(
            "Halving rates count a class many times",
            TWO_LEVELS | {"sketch": "m-sketch", "branching": 2.0},
            breaks=True,
        ),
    ),
    r"""
Level 0 is a CountSketch of all of $y$. Level $h \ge 1$ keeps each entry with probability
$p_h = B^{-(u + h - 1)}$, divides it by $p_h$, and hashes it with a random sign (Li, Woodruff and
Yasuda 2021, Definitions 3.4 to 3.7). It expects $m = p_h |W_q|$ entries of weight class $q$:

| Cell | When | What it adds |
|---|---|---|
| dead | $m < \delta$ | probably nothing |
| badly concentrated | $\delta \le m < m_0$ | nothing, or a few entries times $1/p_h$ |
| just right | $m_0 \le m < B m_0$ | about the mass of the class |
| oversampled | $m \ge B m_0$ | little, as signs cancel in crowded buckets |

Here $\delta$ is "Dead below" and $m_0$ is "Just right from"; the proof's values (§3.2) are far too
extreme to run. Level 0 samples nothing away, so it is just right for each class that level 1 has
too few of. The proof takes the classes of the $\ell_1$ leverage scores, to cover every $x$ at once;
this panel takes those of one vector, as the paper's §1.2.1 does.

With fixed rates, some vector always sits in the badly concentrated window. A uniform shift $u$ puts
a class there with probability at most $\log(m_0/\delta)/\log B$ (Lemma 3.15). That says nothing
until $B > m_0/\delta$, which the default $B$ is not: it takes a huge $B$ to make the chance small.

A cell's number is $\sum_k \operatorname{sign}\big((Sy)_k\big)\,(S y^{(q)})_k$ over the buckets $k$
of its level, where $y^{(q)}$ is class $q$ alone. These add up to $\|Sy\|_1$ exactly.
""",
    question="Which sampling level measures which class?",
    applies=COLUMN_APPLIES,
)
