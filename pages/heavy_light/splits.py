"""The split at any threshold: the sorted rows, what each part keeps, and the ℓ₂ cross term."""

import math
from dataclasses import replace

import numpy as np

from pages.embedding_parts import COLUMN_APPLIES
from pages.heavy_light.scene import (
    BY_HAND,
    DRAGGED_APPLIES,
    HEAVY,
    OPTIONS,
    Scene,
    fresh_draws_note,
    make_scene,
    times,
)
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SKETCH, P
from pages.ui.panels.spec import Columns, Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.heavy_light.collisions import Placement, first_part, place_rows, read_back
from sketchkit.analysis.heavy_light.heavy_rows import ever_heavy, spread_ranks
from sketchkit.analysis.heavy_light.splits import (
    KeptShares,
    Splits,
    count_ladder,
    kept_over_draws,
    split_sketch,
)
from sketchkit.checks import Array
from sketchkit.figures.heavy_light.splits import cross_term_figure, kept_figure, split_figure
from sketchkit.figures.shared.text import format_number, format_share, norm_name

_SPLIT_IMPORT = "from sketchkit.analysis.heavy_light.splits import split_sketch"
_KEEPS = "‖Sv‖ₚ ÷ ‖v‖ₚ, where v is y with all but its {} rows set to zero. 1 keeps the length."
_LEVELS = np.array([2, 8, 32, 128])


def _ladder(scene: Scene, most: int, steps: int = 13) -> Array:
    return count_ladder(min(most, scene.ranking.most), scene.count, steps=steps)


def _split(scene: Scene, counts: Array, p: float) -> Splits:
    budget.check_sketch(scene.S, len(counts))
    return split_sketch(scene.S, scene.ranking.y, scene.ranking.order, counts, p=p)


def _keeps_headlines(heavy: float, light: float, prefix: str = "") -> tuple[Headline, Headline]:
    return (
        Headline(
            "heavy_keeps", f"Heavy part keeps{prefix}", heavy, _KEEPS.format("heavy"), times(heavy)
        ),
        Headline(
            "light_keeps", f"Light part keeps{prefix}", light, _KEEPS.format("light"), times(light)
        ),
    )


def _fate(scene: Scene, placement: Placement | None) -> str:
    if placement is None:
        return f"{scene.S.info.label} has no buckets."
    if missed := placement.missed(scene.count):
        return f"The sample misses {missed:,} of them."
    colliding = placement.colliding(scene.count)
    if scene.count < 2:
        return "It takes two to collide."
    if not colliding:
        return "Each has its own bucket."
    return f"{colliding:,} of them share a bucket, and can cancel."


def _lengths(heavy: float, light: float, p: float) -> str:
    kept = [
        f"the {name} part by {format_number(ratio)}"
        for name, ratio in (("heavy", heavy), ("light", light))
        if not math.isnan(ratio)
    ]
    return f"multiplies the {norm_name(p)} length of {' and of '.join(kept)}"


def _ever_heavy_table(scene: Scene) -> Columns:
    A, y = scene.A, scene.ranking.y
    budget.check_work(A.size * (A.shape[1] + 16.0), "Finding every row's leverage", "Lower n or d.")
    shares = np.square(y / np.linalg.norm(y))
    return {
        "Heavy means yᵢ² ≥ ‖y‖₂² ÷ ℓ, with ℓ": _LEVELS,
        "Heavy in this y": [int(np.sum(shares * level >= 1)) for level in _LEVELS],
        "Heavy in some y = Ax (exact)": ever_heavy(A, _LEVELS),
        "Lemma 2.1: at most dℓ": A.shape[1] * _LEVELS,
    }


def _sorted_rows(settings: Settings) -> View:
    scene = make_scene(settings, p=settings.p)
    S, count = scene.S, scene.count
    counts = _ladder(scene, min(1024, max(64, 2 * S.r)), steps=9)
    splits = _split(scene, counts, settings.p)
    placement = place_rows(S, scene.ranking.order[: counts[-1]])
    at = splits.at(count)
    heavy, light = float(splits.heavy.keeps[at]), float(splits.light.keeps[at])

    imports = f"from sketchkit.analysis.heavy_light.collisions import place_rows\n{_SPLIT_IMPORT}"
    body = f"""\
splits = split_sketch(S, ranking.y, ranking.order, [count], p={settings.p})
heavy_keeps, light_keeps = splits.heavy.keeps[0], splits.light.keeps[0]
"""
    headlines = [scene.count_headline]
    notes = [*scene.notes]
    if placement is not None:
        name, label, explained = (
            ("missed", "Not sampled", "Heavy rows that the sample leaves out.")
            if placement.is_missed.any()
            else ("colliding", "Of these, collide", "Heavy rows that share a bucket with another.")
        )
        headlines.append(Headline(name, label, getattr(placement, name)(count), explained))
        body += f"{name} = place_rows(S, ranking.order[:count]).{name}(count)\n"
        if len(S.parts) > 1:
            notes.append(f"The buckets are those of the sketch's first part: {first_part(S)[0]}.")
    share = format_share(splits.heavy_share[at])
    held = (
        f"The {count:,} heavy rows hold {share} of the mass. {_fate(scene, placement)}"
        if count > 1
        else f"The one heavy row holds {share} of the mass."
        if count
        else "No row reaches the threshold, so all of y is light."
    )
    y, ranks = scene.ranking.y, spread_ranks(len(scene.A))
    rows = scene.ranking.order[ranks - 1]
    read = read_back(S, y, rows)
    sizes = np.abs(y[rows]), None if read is None else np.abs(read)
    notes.append(
        "Mass is Σ|yᵢ|ᵖ. Towards the right only some rows are drawn, and the smallest lie on the "
        "bottom edge."
    )
    return View(
        figure=split_figure(ranks, *sizes, splits, placement, count=count, rows=len(y)),
        headlines=(*headlines, *_keeps_headlines(heavy, light)),
        meaning=f"{held} The sketch {_lengths(heavy, light, settings.p)}.",
        python=scene.python(imports, body),
        notes=tuple(notes),
        table=_ever_heavy_table(scene) if settings["rule"] == "head-tail" else None,
        jumps=(BY_HAND,),
        drag_sets=HEAVY.name,
    )


SPLIT = Panel(
    name="split",
    label="The split",
    look_at="Each dot is a row as its bucket shows it. Heavy rows come back true; light ones blur.",
    compute=_sorted_rows,
    options=OPTIONS,
    applies=DRAGGED_APPLIES,
    presets=(
        Preset("Room for every heavy row", {"sketch": "countsketch", "heavy": 8, "r": 1024}),
        Preset("Heavy for every x at once", {"rule": "leverage"}),
        Preset("ℓ₂ keeps both parts", {"sketch": "osnap", "p": 2, "rule": "head-tail"}),
        Preset(
            "Light rows cancel in ℓ₁",
            {"sketch": "countsketch", "matrix": "gaussian", "n": 65536, "heavy": 4},
            breaks=True,
        ),
        Preset(
            "Two spikes in one bucket",
            {"sketch": "countsketch", "matrix": "spiked", "d": 32, "r": 64, "p": 2}
            | {"heavy": 2, "direction": "shrunk"},
            breaks=True,
        ),
    ),
    mathematics=r"""
Write $y = Ax = y^H + y^L$, where $y^H$ keeps the heavy entries and $y^L$ the rest. A sparse sketch
adds each row to a few random buckets. Heavy rows are few, so with enough buckets each lands alone
and survives whole. Light rows are many and small, so they spread evenly and their sums concentrate.
The split exists only in the proof: $S$ never sees it.

- **ℓ₁ leverage** (Meng and Mahoney 2013, §A.2): row $i$ is heavy if
  $\|U_i\|_1 \ge \tau = 1/(\omega^{1/4} d \log^2 d)$, for a well-conditioned basis $U$.
- **Top $d^2$ entries** (Wang and Woodruff 2022, §4.2): if $|y_i|$ is among the $d^2$ largest.
- **Head and tail** (Høgsgaard et al. 2024, §2): if $|y_i|$ is among the $\ell$ largest.
- **Large entries** (Li, Woodruff and Yasuda 2021, Definition 6.7): if $\max_j |A_{ij}| \ge T$.

**Our constants.** Logarithms are natural and at least 1.
- Leverage: $\omega = 1$. (The paper prints $\omega^{1/4}$ above the line, but its Lemmas 18 to 21
  use it below.) The proof's $U$ is an Auerbach basis, whose scores $v_i$ add up to $d$ and
  satisfy $|y_i| \le v_i \|y\|_1$. We take the $\ell_1$ Lewis weights, which do both, so at most
  $d/\tau$ rows are heavy.
- Head and tail: the proof takes $\ell \le \varepsilon^{-1/2}$. We take
  $\ell = \lceil \varepsilon^{-1/2} \rceil$ with $\varepsilon = \sqrt{d/r}$.
- Large entries: $T = (n d^2 \log d / r)^{1/\alpha}$ (Lemmas 6.12 and 6.14), meant for entries of
  scale 1 with tail index $\alpha$. We take $\alpha = 1$ unless the matrix is a power law.

**Few rows can ever be heavy.** Over all $y = Ax$, at most $d\ell$ rows ever reach
$|y_i| \ge \|y\|_2/\sqrt{\ell}$ (Høgsgaard et al. 2024, Lemma 2.1): such a row has ℓ₂ leverage at
least $1/\ell$, and the leverages add up to $d$. Under Head and tail, a table counts them.

**The dots** are $|\langle S_j, Sy \rangle| / \|S_j\|_2^2$, for column $S_j$ of $S$: in CountSketch,
the size of row $j$'s bucket. A light row cannot be read back, and only their total length survives.
""",
)


def _kept(settings: Settings) -> Steps:
    scene = make_scene(settings, p=settings.p)
    ranking, count, p = scene.ranking, scene.count, settings.p
    counts = _ladder(scene, ranking.most // 2)
    at, draws = counts.tolist().index(count), scene.affordable_draws(25, columns=len(counts))
    body = f"""\
*_, kept = kept_over_draws(
    draw, ranking.y, ranking.order, [count], p={p}, draws={draws}, seed={settings.seed}
)
heavy_keeps, light_keeps = (bands.median[0] for bands in kept.bands)
"""
    python = scene.python("from sketchkit.analysis.heavy_light.splits import kept_over_draws", body)

    def show(kept: KeptShares) -> View:
        heavy, light = (float(bands.median[at]) for bands in kept.bands)
        meaning = f"In the median draw, {scene.S.info.label} {_lengths(heavy, light, p)}."
        if heavy > 0 and light > 0:
            gap = max(heavy / light, light / heavy)
            meaning += (
                f" No rescaling of S can close that {format_number(gap)}-fold gap."
                if gap > 1.2
                else " It treats the two alike."
            )
        return View(
            figure=kept_figure(kept, count),
            headlines=(scene.count_headline, *_keeps_headlines(heavy, light, ", median")),
            meaning=meaning,
            python=python,
            notes=(*scene.notes, fresh_draws_note(settings, kept.heavy.shape[1])),
        )

    y, order, seed = ranking.y, ranking.order, settings.seed
    records = kept_over_draws(scene.draw, y, order, counts, p=p, draws=draws, seed=seed)
    return as_they_come(records, show, lambda kept: kept.done)


KEPT = Panel(
    name="kept",
    label="What each part keeps",
    question="Does the sketch treat both parts alike?",
    look_at="A good sketch keeps the two lines close together, wherever the split is put.",
    compute=_kept,
    options=OPTIONS,
    applies=COLUMN_APPLIES,
    presets=(
        Preset("CountSketch in ℓ₂: both near 1", {"sketch": "countsketch", "p": 2}),
        Preset("Cauchy weights stop the cancelling", {"matrix": "gaussian", "heavy": 8}),
        Preset(
            "CountSketch in ℓ₁ loses the light part",
            {"sketch": "countsketch", "matrix": "gaussian", "heavy": 8},
            breaks=True,
        ),
        Preset("Sampling misses the heavy part", {"sketch": "uniform", "heavy": 8}, breaks=True),
    ),
    mathematics=r"""
A bucket of CountSketch holds $\sum_j \pm y_j$ over its rows. In ℓ₂ the signs are harmless:
$\mathbb{E}\|Sv\|_2^2 = \|v\|_2^2$ for every $v$. In ℓ₁, $m$ equal entries in a bucket add up to
about $\sqrt{2m/\pi}$ of them, so a flat vector with $n$ entries keeps only $\sqrt{2r/(\pi n)}$ of
its length, while a lone heavy row keeps all of its own.

With Cauchy weights in place of signs, a bucket is distributed as $C \sum_j |y_j|$ for one Cauchy
variable $C$, so nothing cancels. The light part then has a lower bound that fails with
exponentially small probability, and the heavy part is at the mercy of a few single weights
(Meng and Mahoney 2013, Lemmas 13 and 15).
""",
)


def _cross_term(settings: Settings) -> View:
    scene = make_scene(settings, p=2.0)
    splits = _split(scene, _ladder(scene, int(HEAVY.high), steps=7), 2.0)
    at = splits.at(scene.count)
    heavy, light = (float(part.after[at] ** 2) for part in (splits.heavy, splits.light))
    cross, whole = float(splits.cross[at]), splits.whole_keeps**2
    errors = (splits.squares_after - splits.squares_before)[at].round(12)
    body = """\
splits = split_sketch(S, ranking.y, ranking.order, [count], p=2)
heavy, light = splits.heavy.after[0] ** 2, splits.light.after[0] ** 2
cross, whole = splits.cross[0], splits.whole_keeps**2
"""
    notes = [*scene.notes]
    if scene.S.info.norms != (2, 2) and settings.sketch != "uniform":
        notes.insert(
            0, f"{scene.S.info.label} is not scaled for ℓ₂, so the sum need not be near 1."
        )
    headlines = (
        Headline("heavy", "Heavy", heavy, "The sketched heavy part's squared length."),
        Headline("light", "+ Light", light, "The sketched light part's squared length."),
        Headline("cross", "+ Cross", cross, "Twice the inner product of the two sketched parts."),
        Headline("whole", "= Whole", whole, "‖Sy‖₂², from sketching y itself. ‖y‖₂² is 1."),
    )
    return View(
        figure=cross_term_figure(splits, scene.count),
        headlines=headlines,
        meaning=(
            f"The squared length is off by **{format_share(whole - 1)}**: "
            f"{format_share(errors[0])} from the heavy part, {format_share(errors[1])} from the "
            f"light part, and {format_share(errors[2])} from where the two share buckets."
        ),
        python=scene.python(_SPLIT_IMPORT, body),
        notes=tuple(notes),
        drag_sets=HEAVY.name,
    )


CROSS_TERM = Panel(
    name="cross-term",
    label="Cross term (ℓ₂)",
    question="Where does the error in ℓ₂ come from?",
    look_at="The sketch can err in three places: the heavy part, the light part, or between them.",
    compute=_cross_term,
    # The shared default is scaled for ℓ₁, and its three terms would add up to hundreds.
    options=(
        replace(SKETCH, default="countsketch"),
        *(option for option in OPTIONS if option not in (SKETCH, P)),
    ),
    applies=DRAGGED_APPLIES,
    presets=(
        Preset(
            "Sparse JL keeps all three", {"sketch": "sparse-jl", "rule": "head-tail", "r": 1024}
        ),
        Preset("Eight rows: the cross term matters", {"sketch": "countsketch", "heavy": 2, "r": 8}),
        Preset(
            "The cross term cancels the rest",
            {"sketch": "countsketch", "matrix": "spiked", "d": 32, "r": 64}
            | {"heavy": 1, "direction": "shrunk"},
            breaks=True,
        ),
    ),
    mathematics=r"""
The two parts of $y$ have no row in common, so $\langle y^H, y^L \rangle = 0$. After sketching,

$$
\|Sy\|_2^2 = \|Sy^H\|_2^2 + \|Sy^L\|_2^2 + 2\langle Sy^H, Sy^L \rangle,
$$

exactly, for any $S$. Høgsgaard, Kamma, Larsen, Nelson and Schwiegelshohn (2024, §2) bound each term
in its own way. Heads have few entries, so a small net covers them all. Tails have no large entry,
so they need few non-zeros a column. The cross term has mean zero, and bounding it is the hard step.
""",
)
