"""The worst directions against the rows kept, with r to drag."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from pages.embedding_parts import (
    COMPARE,
    RESCALE,
    Embedder,
    check_search,
    compared_kappas,
    kappa_headline,
    kappa_text,
    overlaid,
    setting_notes,
)
from pages.ui.panels.cache import BoundedCache
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SHARED
from pages.ui.panels.spec import Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.distortion.gram_error import GramErrors, gram_errors
from sketchkit.analysis.distortion.ratios import (
    RatioSample,
    growing_probes,
    row_ladder,
    sample_with_worst,
)
from sketchkit.analysis.shared.distortion import Distortion
from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.figures.distortion.funnel import funnel_figure
from sketchkit.figures.shared.style import embedding_label

Ladder = dict[int, list[RatioSample]]

_RUNG_WORK = 2e9  # nanoseconds; a value of r that takes longer is left off the slider
_CENTRED = replace(RESCALE, default=True)  # or a scale that drifts with r would hide the narrowing
_ERROR_WORK = 3e8  # for all the draws behind Theorem 1's plot, unless one at each r takes more
_MOST_ERROR_DRAWS = 20

# Letting go of the slider changes r alone, and must not measure the whole ladder again.
_rungs: BoundedCache[RatioSample] = BoundedCache(most_bytes=8_000_000, most_items=600)


def _compute(settings: Settings) -> Steps:
    names = overlaid(settings)
    wanted = row_ladder(settings.r, settings.n, settings.d)
    check_search(settings, times=len(names) * len(wanted))
    embedder = Embedder(settings, settings.make_matrix())
    rows = [settings.r]
    for r in wanted:
        with suppress(ValueError):  # too few rows for the family, or past the app's limits
            work = sum(embedder.work(name, settings.d, r=r) for name in names)
            if r != settings.r and work < _RUNG_WORK:
                rows.append(r)
    space = Subspace(embedder.A, settings.p)
    for probe in growing_probes(space, settings.seed):  # noqa: B007  (the last one is used)
        yield 0.0

    fixed = tuple(item for item in settings.items() if item[0] not in ("r", "rescale", "compare"))

    def measure(name: str, r: int) -> RatioSample:
        key = (fixed, name, r)
        if settings.is_private or (sample := _rungs.get(key)) is None:
            sample = sample_with_worst(name, probe, space, embedder.draw(name, r=r) @ embedder.A)
            if not settings.is_private:
                _rungs.put(key, sample, sample.ratios.nbytes)
        return sample

    def fuller_ladders() -> Iterator[Ladder]:
        ladder: Ladder = {}
        for r in rows:
            ladder = ladder | {r: [measure(name, r) for name in names]}
            yield ladder

    left_out = sorted(set(wanted) - set(rows))
    errors = _theorem_errors(embedder, space, sorted(rows))
    yield from as_they_come(
        fuller_ladders(),
        lambda ladder: _view(settings, ladder, left_out, errors),
        lambda ladder: len(ladder) / len(rows),
    )


def _theorem_errors(embedder: Embedder, space: Subspace, rows: list[int]) -> GramErrors | None:
    """Theorem 1 of Meng and Mahoney is about CountSketch in ℓ₂."""
    settings = embedder.settings
    if (settings.sketch, settings.p) != ("countsketch", 2):
        return None
    work = sum(embedder.work("countsketch", settings.d, r=r) + r * settings.d**2 for r in rows)
    draws = min(_MOST_ERROR_DRAWS, max(1, int(_ERROR_WORK / work)))
    return gram_errors(
        space, lambda r, k: settings.make_sketch(r=r, seed=settings.seed + k), rows, draws
    )


def _view(
    settings: Settings, ladder: Ladder, left_out: list[int], errors: GramErrors | None
) -> View:
    worst = {r: found for r in sorted(ladder) if (found := ladder[r][0].worst)}
    fewest, most = min(worst), max(worst)
    shown = {"kappa_fewest": fewest, "kappa": settings.r, "kappa_most": most}
    notes = setting_notes(settings, overlaid(settings))
    notes.append("Each r is a single draw of S, so κ need not fall at every step.")
    if errors:
        notes.append(
            "The squared error is ‖(SU)ᵀSU − I‖²_F, and its line is the exact mean over all draws. "
            "Where a few rows matter most, rare collisions make up that mean, so dots often lie "
            "below it."
        )
    if left_out:
        notes.append(
            f"Left off the slider, as too few rows for an embedding or too much work: "
            f"r = {', '.join(map(str, left_out))}."
        )
    draw = settings.sketch_python().replace(f", r={settings.r},", ", r=r,")
    samples = [(r, sample) for r in worst for sample in ladder[r]]
    opening = settings.matrix_python("from sketchkit.analysis.shared.subspace import Subspace")
    count = len(samples[0][1].ratios)
    return View(
        funnel_figure(ladder, start=settings.r, rescale=settings["rescale"], errors=errors),
        tuple(
            kappa_headline(name, f"κ at r = {r:,}", worst[r])
            for name, r in shown.items()
            if name == "kappa" or r != settings.r or len(ladder) == 1
        ),
        _meaning(settings, worst, ladder[settings.r]),
        f"""{opening}X = Subspace(A).random_directions({count}, seed={settings.seed})
kappas = {{}}
for r in {list(worst)}:
    S = {draw}
    kappas[r] = sk.distortion(A, S @ A, p={settings.p!r}, directions=X).kappa
kappa_fewest, kappa, kappa_most = kappas[{fewest}], kappas[{settings.r}], kappas[{most}]
""",
        notes=tuple(notes),
        data={
            "embedding": [embedding_label(sample.embedding) for _, sample in samples],
            "r": [r for r, _ in samples],
            "median ratio": [sample.median for _, sample in samples],
            "spread of random directions": [sample.spread for _, sample in samples],
            **{
                field: [getattr(sample.worst, field) for _, sample in samples]
                for field in ("low", "high", "kappa", "exact", "upper")
            },
        },
        drag_sets="r" if len(ladder) > 1 else None,
    )


def _meaning(settings: Settings, worst: dict[int, Distortion], here: list[RatioSample]) -> str:
    if len(here) > 1:
        found = {sample.embedding: sample.worst for sample in here if sample.worst}
        return f"With **r = {settings.r:,}** rows: {compared_kappas(found)}"
    label = EMBEDDINGS[settings.sketch].label
    if all(found.reason for found in worst.values()):
        return f"{label} loses a direction altogether at every r here, so **κ = ∞** throughout."
    text = (
        f"With **r = {settings.r:,}** rows, κ for {label} is **{kappa_text(worst[settings.r])}**."
    )
    ends = sorted({min(worst), max(worst)} - {settings.r})
    others = " and ".join(f"{kappa_text(worst[r])} at r = {r:,}" for r in ends)
    return f"{text} It is {others}." if others else text


PANEL = Panel(
    "rows",
    "Drag r",
    "The band runs between the two worst directions. Drag the slider: do more rows squeeze it?",
    _compute,
    (*SHARED, COMPARE, _CENTRED),
    (
        Preset("Gaussian in ℓ₂ closes in", {"sketch": "gaussian", "p": 2.0}),
        Preset(
            "CountSketch needs more rows than OSNAP",
            {"sketch": "countsketch", "compare": ("osnap",), "matrix": "spiked", "d": 64, "p": 2.0},
        ),
        Preset(
            "CountSketch meets its expected error",
            {"sketch": "countsketch", "matrix": "gaussian", "p": 2.0},
        ),
        Preset("In ℓ₁, seeing the data pays", {"compare": ("lewis-sampling",)}),
        Preset(
            "More rows cannot help",
            {"sketch": "sparse-cauchy", "matrix": "spiked", "background": 0.0},
            breaks=True,
        ),
    ),
    r"""
In $\ell_2$, rows buy accuracy. For a Gaussian sketch the ratios lie between about $1 - \sqrt{d/r}$
and $1 + \sqrt{d/r}$, so four times the rows halve the error. CountSketch gets there too, but needs
$r$ of order $d^2$ on the worst matrix. That many are enough (Meng and Mahoney 2013, Theorem 1), and
fewer are not (Nelson and Nguyễn, as Wang and Woodruff 2022 report in §1).

Their proof is one expectation. Let $U$ be an orthonormal basis of the columns of $A$, with rows of
squared length $\ell_i$. Then, for CountSketch,

$$
\mathbb{E}\,\|(SU)^\top SU - I\|_F^2 = \frac{d^2 + d - 2\sum_i \ell_i^2}{r},
$$

and no squared length is off by a larger share than $\|(SU)^\top SU - I\|_F$. Choose CountSketch
with $p = 2$ to see this mean beside the measured one.

In $\ell_1$ they buy very little. An oblivious embedding with $r$ rows has distortion of order at
least $d/\log^2 r$ on some matrix (Wang and Woodruff 2022, Theorem 1.1, for $n$ large enough). The
sparse Cauchy sketch of $A = [I; 0]$ shows the difficulty plainly: once no two of the $d$ non-zero
rows share a bucket, $\kappa = \max_i |c_i| / \min_i |c_i|$ over their Cauchy weights $c_i$, and no
number of rows changes that (Meng and Mahoney 2013, §4).

Sampling by Lewis weights reads $A$ first, so the lower bound does not bind it: about
$d \log d / \varepsilon^2$ rows give distortion $1 + \varepsilon$ (Cohen and Peng 2015).
""",
    question="What do more rows buy?",
    main=("sketch",),
)
