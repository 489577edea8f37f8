"""A close look at the buckets, and the collision rate against the birthday formula."""

from pages.embedding_parts import COLUMN_APPLIES
from pages.heavy_light.scene import BY_HAND, OPTIONS, fresh_draws_note, make_scene
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings
from pages.ui.panels.spec import Columns, Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.heavy_light.collisions import (
    Buckets,
    CollisionRates,
    collision_rates,
    fill_buckets,
    first_part,
)
from sketchkit.analysis.heavy_light.splits import count_ladder
from sketchkit.figures.heavy_light.collisions import birthday_figure, bucket_figure
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.sketches.base import Sketch

_ROWS_LISTED = 6


def _share(name: str, label: str, value: float, explained: str) -> Headline:
    return Headline(name, label, float(value), explained, format_share(value))


def _part_notes(S: Sketch) -> tuple[str, ...]:
    name = first_part(S)[0]
    return (f"The buckets are those of the sketch's first part: {name}.",) * (len(S.parts) > 1)


def _listed(words: list[str]) -> str:
    return ";  ".join(words[:_ROWS_LISTED]) + (";  …" if len(words) > _ROWS_LISTED else "")


def _collision_table(buckets: Buckets) -> Columns | None:
    worst, rows = buckets.worst_collisions(5), buckets.row
    if rows is None or not worst:
        return None
    return {
        "Largest collisions: bucket": [int(buckets.bucket[terms[0]]) + 1 for terms in worst],
        "Heavy rows of A in it": [_listed([f"{j + 1:,}" for j in rows[terms]]) for terms in worst],
        "What each adds": [_listed(list(map(format_number, buckets.term[t]))) for t in worst],
        "Their sum": [format_number(buckets.term[terms].sum()) for terms in worst],
    }


def _buckets(settings: Settings) -> View:
    scene = make_scene(settings, p=settings.p)
    buckets = fill_buckets(scene.S, scene.ranking.y, scene.ranking.order[: scene.count])
    cancelled = _share(
        "cancelled",
        "Heavy mass cancelled",
        buckets.cancelled,
        "The share of the heavy terms' total size that is lost where opposite signs meet.",
    )
    drowned = _share(
        "drowned",
        "Heavy terms drowned",
        buckets.drowned,
        "The share of the heavy terms that are smaller than the light rows' sum in their bucket.",
    )
    headlines = (drowned,) if buckets.row is None else (cancelled, drowned)
    if not len(buckets.term):
        meaning = "No heavy row reaches the sketch, so it holds only light rows."
    elif buckets.row is None:
        meaning = (
            f"{scene.S.info.label} has no buckets: each row of the sketch mixes many rows of A. "
            f"In {drowned.shown} of them the light rows outweigh the heavy ones."
        )
    else:
        meaning = (
            f"Collisions cancel {cancelled.shown} of what the heavy rows add, and {drowned.shown} "
            "of the heavy terms are smaller than the light rows' sum in the same bucket."
        )
    body = """\
buckets = fill_buckets(S, ranking.y, ranking.order[:count])
cancelled, drowned = buckets.cancelled, buckets.drowned
"""
    return View(
        figure=bucket_figure(buckets),
        headlines=(scene.count_headline, *headlines),
        meaning=meaning,
        python=scene.python(
            "from sketchkit.analysis.heavy_light.collisions import fill_buckets", body
        ),
        notes=(*scene.notes, *_part_notes(scene.S)),
        table=_collision_table(buckets),
        jumps=(BY_HAND,),
    )


BUCKETS = Panel(
    name="buckets",
    label="Buckets",
    question="What lands in each bucket?",
    look_at="A heavy row is safe when it is alone in its bucket, and taller than the light rows.",
    compute=_buckets,
    options=OPTIONS,
    applies=COLUMN_APPLIES,
    presets=(
        Preset(
            "Spikes stand clear",
            {"sketch": "countsketch", "matrix": "spiked", "rule": "leverage", "r": 256},
        ),
        Preset("OSNAP: four chances each", {"sketch": "osnap", "heavy": 8, "p": 2}),
        Preset("Too few buckets", {"sketch": "countsketch", "r": 8}, breaks=True),
    ),
    mathematics=r"""
Bucket $i$ holds $(Sy)_i = \sum_j S_{ij} y_j$. The figure draws $S_{ij} y_j$ as a stem for each
heavy $j$, and $(Sy^L)_i$ as a bar. Above 512 buckets, a bar is the largest of its neighbours.

Meng and Mahoney (2013, §A.2 and Lemma 15) need three things for a vector whose mass is in the heavy
rows: no two heavy rows share a bucket, no heavy row draws a tiny weight, and the light rows that
join a heavy row add up to little. Paying for all three at once is what drives their $r$ up to
$d^5 \log^5 d$.
""",
)


def _birthday(settings: Settings) -> Steps:
    scene = make_scene(settings, p=settings.p)
    S, count, order = scene.S, scene.count, scene.ranking.order
    counts = count_ladder(min(scene.ranking.most, 4 * S.r, 4096), count, steps=24)
    at, draws = counts.tolist().index(count), scene.affordable_draws(400, columns=1)
    terms = counts[-1] * getattr(S, "slot_count", 1)
    budget.check_work(100.0 * terms * draws, "Following so many heavy rows", "Lower k or s.")
    body = f"""\
*_, rates = collision_rates(draw, ranking.order, [count], draws={draws}, seed={settings.seed})
measured, formula, row_rate = rates.any_measured[0], rates.any_exact[0], rates.row_measured[0]
"""
    python = scene.python(
        "from sketchkit.analysis.heavy_light.collisions import collision_rates", body
    )

    def show(rates: CollisionRates) -> View:
        some = "two of the heavy rows share a bucket."
        measured = _share(
            "measured", "Draws with a collision", rates.any_measured[at], f"Draws in which {some}"
        )
        formula = _share(
            "formula", "Birthday formula", rates.any_exact[at], f"The exact chance that {some}"
        )
        row_rate = _share(
            "row_rate",
            "Heavy rows that collide",
            rates.row_measured[at],
            f"On average over the draws. The formula gives {format_share(rates.row_exact[at])}.",
        )
        meaning = (
            f"With k = {count:,} and {first_part(S)[1]:,} buckets, {measured.shown} of the draws "
            f"have a collision, and the formula says {formula.shown}."
        )
        if len(likely := rates.counts[rates.any_exact > 0.5]):
            meaning += f" By k = {likely[0]:,}, a collision is already more likely than not."
        return View(
            figure=birthday_figure(rates, count),
            headlines=(scene.count_headline, measured, formula, row_rate),
            meaning=meaning,
            python=python,
            notes=(*scene.notes, *_part_notes(S), fresh_draws_note(settings, rates.draws)),
        )

    records = collision_rates(scene.draw, order, counts, draws=draws, seed=settings.seed)
    return as_they_come(records, show, lambda rates: rates.done)


BIRTHDAY = Panel(
    name="birthday",
    label="Collision rate",
    question="How many heavy rows fit before two collide?",
    look_at="Some pair collides long before the buckets fill: at about √r heavy rows.",
    compute=_birthday,
    options=OPTIONS,
    applies=COLUMN_APPLIES,
    presets=(
        Preset("23 people, 365 birthdays", {"sketch": "countsketch", "heavy": 23, "r": 365}),
        Preset("r = 5k² makes collisions rare", {"sketch": "countsketch", "heavy": 8, "r": 320}),
        Preset("OSNAP collides more often", {"sketch": "osnap", "heavy": 8, "r": 320}),
        Preset("r = 4k is far too few", {"sketch": "countsketch", "heavy": 32}, breaks=True),
    ),
    mathematics=r"""
Throw $k$ heavy rows into $r$ buckets. Row $i + 1$ finds an empty one with probability $1 - i/r$, so

$$
\Pr[\text{some pair collides}] = 1 - \prod_{i<k}\Big(1 - \frac{i}{r}\Big)
\approx 1 - e^{-k(k-1)/2r}, \qquad
\Pr[\text{a given row collides}] = 1 - \Big(1 - \frac1r\Big)^{k-1}.
$$

A subspace can have $d$ rows that each carry a direction alone. Keeping them apart takes
$r \approx d^2$, which is why that many rows appear in Theorem 1 of Meng and Mahoney (2013).

With $s$ distinct buckets a row, each factor becomes $\binom{r - is}{s} / \binom{r}{s}$; for sparse
JL, the formula is multiplied over the $s$ blocks. Collisions are then more common, but each touches
only $1/s$ of a row's squared length, so they no longer have to be avoided.
""",
)
