"""What every panel starts from: a sketch, one vector y = Ax, and its rows ranked by a rule."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

from pages.embedding_parts import COLUMN_APPLIES, check_search
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import SHARED
from pages.ui.panels.spec import Headline, Jump
from sketchkit.analysis.heavy_light.heavy_rows import RULES, Ranking, rank_rows
from sketchkit.analysis.heavy_light.splits import Draw
from sketchkit.analysis.shared.directions import DIRECTION_OPTIONS, choose_direction
from sketchkit.checks import Array
from sketchkit.figures.shared.text import format_number
from sketchkit.options import Choice, Integer
from sketchkit.sketches.base import Sketch

RULE = Choice(
    "rule",
    "What makes a row heavy",
    "top-entries",
    "Each paper has its own rule. Two read the vector y = Ax, and two read only the matrix A, "
    "so that the same rows are heavy for every x. The sketch itself knows none of them.",
    choices={name: rule.label for name, rule in RULES.items()},
)
HEAVY = Integer(
    "heavy",
    "Heavy rows, k",
    None,
    "How many rows count as heavy. At auto, the threshold is where the rule's paper puts it.",
    low=0,
    high=2**14,
    log=True,
)
OPTIONS = (*SHARED, RULE, HEAVY, *DIRECTION_OPTIONS)
# Where the figure has a slider for k, that is its only control.
DRAGGED_APPLIES = {**COLUMN_APPLIES, HEAVY.name: lambda _: False}
BY_HAND = Jump("Move rows between buckets by hand", "playground", "buckets")

_WORK_FOR_DRAWS = 3e9  # a few seconds: large sizes get fewer draws before they are refused
_LEAST_DRAWS = 5
_MOST_HEAVY_TERMS = 2**22
_RANKING_WORK_A_ROW = 40


@dataclass(frozen=True, eq=False)
class Scene:
    A: Array
    S: Sketch
    draw: Draw
    ranking: Ranking
    count: int
    code: str  # assigns A, draw, S, ranking and count
    notes: tuple[str, ...]

    @property
    def count_headline(self) -> Headline:
        explained = f"Of the {len(self.A):,} rows. All the others are light."
        return Headline("count", "Heavy rows", self.count, explained)

    def python(self, imports: str, body: str) -> str:
        return self.code.replace("\n\n", f"\n{imports}\n\n", 1) + body

    def affordable_draws(self, wanted: int, *, columns: int) -> int:
        """Fewer draws than `wanted` where each is slow, and a refusal where a few are too many."""
        work = self.S.estimate(columns).work + _RANKING_WORK_A_ROW * self.S.n
        draws = int(min(wanted, max(_LEAST_DRAWS, _WORK_FOR_DRAWS / work)))
        budget.check_sketch(self.S, columns, times=draws)
        return draws


def make_scene(settings: Settings, *, p: float, sketch: str | None = None) -> Scene:
    A = settings.make_matrix()
    draw = partial(settings.make_sketch, sketch, p=p)
    S = draw()
    direction: dict[str, Any] = {"direction": settings["direction"], "seed": settings.seed}
    extra = {"column": "column", "carried": "x"}.get(settings["direction"])
    direction |= {extra: settings[extra]} if extra else {}
    is_worst = settings["direction"] in ("stretched", "shrunk")
    if is_worst:
        check_search(settings)
    x = choose_direction(A, S @ A if is_worst else None, p, **direction)

    rule: dict[str, Any] = {"rule": settings["rule"], "r": settings.r}
    if settings["rule"] == "large-entries":
        rule["alpha"] = settings.get("alpha", 1.0)
    if settings["rule"] == "leverage":
        work = 20.0 * A.size * (A.shape[1] + 16)
        budget.check_work(work, "Finding the ℓ₁ leverage of every row", "Lower n or d.")
    ranking = rank_rows(A, x, **rule)
    count = ranking.count(settings["heavy"])
    if count * getattr(S, "slot_count", 1) > _MOST_HEAVY_TERMS:
        raise ValueError(
            f"{count:,} rows are heavy here, which is too many to follow into their buckets. "
            "Set fewer heavy rows, or choose another rule."
        )

    opening = settings.matrix_python(
        "from functools import partial",
        "from sketchkit.analysis.shared.directions import choose_direction",
        "from sketchkit.analysis.heavy_light.heavy_rows import rank_rows",
    )
    code = f"""{opening}\
draw = {settings.sketch_python(sketch, p=p).replace("sk.make_sketch(", "partial(sk.make_sketch, ")}
S = draw()
x = choose_direction(A, {"S @ A" if is_worst else None}, {p}{keywords(direction)})
ranking = rank_rows(A, x{keywords(rule)})
count = ranking.count({settings["heavy"]})
"""
    return Scene(A, S, draw, ranking, count, code, _notes(settings, ranking, count))


def _notes(settings: Settings, ranking: Ranking, count: int) -> tuple[str, ...]:
    rule = ranking.rule
    cut = f"Heavy in {rule.source}: {rule.cut}"
    if not rule.depends_on_direction:
        cut += f", here {format_number(ranking.paper_threshold)}"
    if settings["rule"] == "large-entries":
        cut += f" with tail index α = {settings.get('alpha', 1):g}, in the units of A"
    notes = [f"{cut}. That makes {ranking.paper_count:,} heavy."]
    if (settings["heavy"] or 0) > count:
        notes.append(f"Only {count:,} rows score above zero, so no more can be heavy.")
    if settings.r >= settings.n:
        notes.append("Here r ≥ n, so the sketch reduces nothing.")
    return tuple(notes)


def fresh_draws_note(settings: Settings, draws: int) -> str:
    note = f"Estimated from {draws:,} fresh draws of S, with y held fixed."
    if settings["direction"] in ("stretched", "shrunk", "carried"):
        note += " A worst direction is the worst for one S only: to a fresh S it is like any other."
    return note


def times(ratio: float) -> str:
    """A ratio as ×0.52. An empty part has none."""
    return "empty" if math.isnan(ratio) else f"×{format_number(ratio)}"
