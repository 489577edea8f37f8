"""Many directions under one S."""

import math

from pages.embedding_parts import (
    COMPARE,
    RESCALE,
    Embedder,
    check_search,
    compared_kappas,
    embedding_python,
    kappa_headline,
    kappa_text,
    overlaid,
    setting_notes,
)
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SHARED
from pages.ui.panels.spec import Columns, Headline, Jump, Panel, Preset, Steps, View
from sketchkit.analysis.distortion.ratios import RatioSample, growing_probes, sample_with_worst
from sketchkit.analysis.shared.directions import CARRIED
from sketchkit.analysis.shared.distortion import Distortion
from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.figures.distortion.ratios import directions_figure
from sketchkit.figures.shared.style import embedding_label
from sketchkit.figures.shared.text import format_number

_SLOW_COLUMNS = 32  # from here a search takes long enough to show the histogram first
_BY_HAND = Jump("Turn a direction by hand", "playground", "directions")


def _compute(settings: Settings) -> Steps:
    names = overlaid(settings)
    check_search(settings, times=len(names))
    settings.make_sketch()  # a refusal comes before the matrix is drawn
    A = settings.make_matrix()
    embedder, space = Embedder(settings, A), Subspace(A, settings.p)
    is_slow = budget.is_large(settings) or settings.d >= _SLOW_COLUMNS
    probes = growing_probes(space, settings.seed)
    probe = next(probes)
    sketches = {}
    for name in names:
        sketches[name] = embedder.draw(name) @ A
        if is_slow:
            early = [RatioSample(name, probe.ratios(SA)) for name, SA in sketches.items()]
            yield _view(settings, early)
    for probe in probes:
        yield (1 + len(probe.lengths) / probe.planned) / (len(names) + 2)
    samples: list[RatioSample] = []
    for name, SA in sketches.items():
        yield (len(samples) + 2) / (len(names) + 2)
        samples.append(sample_with_worst(name, probe, space, SA))
    yield _view(settings, samples)


def _view(settings: Settings, samples: list[RatioSample]) -> View:
    chosen = samples[0]
    notes = setting_notes(settings, overlaid(settings))
    if settings["rescale"]:
        notes.append("Only the figure is rescaled. The numbers under it keep each sketch's scale.")
    return View(
        directions_figure(samples, rescale=settings["rescale"]),
        _headlines(samples),
        _meaning(samples),
        _python(settings, samples),
        notes=tuple(notes),
        table=_table(samples) if len(samples) > 1 else None,
        data={embedding_label(sample.embedding): sample.ratios for sample in samples},
        jumps=(_BY_HAND, *(_jumps(chosen.worst) if chosen.worst else ())),
    )


def _headlines(samples: list[RatioSample]) -> tuple[Headline, ...]:
    chosen, worst = samples[0], samples[0].worst
    spread = Headline(
        "spread",
        "Random directions suggest" if len(samples) == 1 else "Its random directions suggest",
        chosen.spread,
        f"The largest of {len(chosen.ratios):,} random ratios divided by the smallest, for "
        f"{EMBEDDINGS[chosen.embedding].label}. It can only understate the distortion.",
    )
    if worst is None:
        return Headline("kappa", "Distortion κ", math.nan, "On its way.", "searching…"), spread
    if len(samples) == 1:
        return (
            kappa_headline("kappa", "Distortion κ", worst),
            spread,
            Headline("low", "Most shrunk", worst.low, "The smallest ratio ‖SAx‖/‖Ax‖ found."),
            Headline("high", "Most stretched", worst.high, "The largest ratio ‖SAx‖/‖Ax‖ found."),
        )
    kappas = [
        kappa_headline(_kappa_name(index), f"κ, {EMBEDDINGS[sample.embedding].label}", sample.worst)
        for index, sample in enumerate(samples)
        if sample.worst
    ]
    return kappas[0], spread, *kappas[1:]


def _kappa_name(index: int) -> str:
    return f"kappa_{index + 1}" if index else "kappa"


def _meaning(samples: list[RatioSample]) -> str:
    sample, worst = samples[0], samples[0].worst
    if worst is None:
        least, most = format_number(sample.ratios.min()), format_number(sample.ratios.max())
        return (
            f"Random directions come out {least} to {most} times their true length. "
            "The search for the worst directions is running."
        )
    if len(samples) > 1:
        return compared_kappas({s.embedding: s.worst for s in samples if s.worst})
    if worst.reason:
        return f"**A direction is lost, so κ = ∞.** {worst.reason}"
    if worst.kappa < 1 + 1e-9:
        return "Every direction is scaled alike, so nothing is distorted: **κ = 1**."
    low, high = format_number(worst.low), format_number(worst.high)
    error = max(1 - worst.low, worst.high - 1)
    if worst.exact and error < 0.5:
        text = f"**Every length is kept to within {math.ceil(100 * error)}%.** The worst directions"
    else:
        text = "The worst directions" + ("" if worst.exact else " found")
    text += (
        f" come out {low} and {high} times their true length. Their quotient, the distortion κ, "
        f"is **{kappa_text(worst)}**."
    )
    if worst.kappa < 1.5 * sample.spread:
        return text
    return f"{text} Random directions suggest only {format_number(sample.spread)}."


def _table(samples: list[RatioSample]) -> Columns:
    found = [sample.worst for sample in samples]
    return {
        "Embedding": [embedding_label(sample.embedding) for sample in samples],
        "Median ratio (its scale)": [format_number(sample.median) for sample in samples],
        "Random directions suggest": [format_number(sample.spread) for sample in samples],
        "Most shrunk": [format_number(worst.low) if worst else "…" for worst in found],
        "Most stretched": [format_number(worst.high) if worst else "…" for worst in found],
        "Distortion κ": [kappa_text(worst) if worst else "…" for worst in found],
    }


def _jumps(worst: Distortion) -> tuple[Jump, ...]:
    return tuple(
        Jump(
            f"See the most {how} in {label}",
            page,
            changes={"direction": "carried", "x": CARRIED.check(x)},
        )
        for how, x in (("stretched", worst.x_high), ("shrunk", worst.x_low))
        for label, page in (("Level sets", "level-sets"), ("Heavy and light", "heavy-light"))
    )


def _python(settings: Settings, samples: list[RatioSample]) -> str:
    others = [sample.embedding for sample in samples[1:]]
    imports = [
        "from sketchkit.analysis.shared.norms import image_norms",
        "from sketchkit.analysis.shared.subspace import Subspace",
    ]
    if any(EMBEDDINGS[name].has_seen_data for name in others):
        imports.insert(0, "from sketchkit.analysis.shared.embeddings import make_embedding")
    p = f"{settings.p!r}"
    spread = 'float("inf")' if samples[0].is_zero.any() else "ratios.max() / ratios.min()"
    comparisons = "".join(
        f"\nS = {embedding_python(settings, name)}\n"
        f"{_kappa_name(index)} = sk.distortion(A, S @ A, p={p}, directions=X).kappa\n"
        for index, name in enumerate(others, start=1)
    )
    return f"""{settings.matrix_python(*imports)}S = {settings.sketch_python()}
SA = S @ A

X = Subspace(A).random_directions({len(samples[0].ratios)}, seed={settings.seed})  # one x a row
ratios = image_norms(SA, X, p={p}) / image_norms(A, X, p={p})
spread = {spread}

worst = sk.distortion(A, SA, p={p}, directions=X)  # see also worst.upper, .x_low and .x_high
kappa, low, high = worst.kappa, worst.low, worst.high
{comparisons}"""


PANEL = Panel(
    "directions",
    "Many directions, one S",
    "Each direction x gives a vector Ax. The nearer to 1, the better the sketch kept its length.",
    _compute,
    (*SHARED, COMPARE, RESCALE),
    (
        Preset(
            "Random directions miss the worst",
            {"sketch": "countsketch", "matrix": "spiked", "d": 64, "r": 384, "p": 2.0},
        ),
        Preset("Gaussian in ℓ₂: close to perfect", {"sketch": "gaussian", "p": 2.0, "r": 512}),
        Preset(
            "Oblivious against having seen the data",
            {"compare": ("cauchy", "lewis-sampling"), "rescale": True},
        ),
        Preset(
            "Uniform sampling misses the spikes",
            {"sketch": "uniform", "matrix": "spiked", "background": 0.0, "r": 2048},
            breaks=True,
        ),
    ),
    r"""
A *direction* $x$ mixes the columns of $A$ into a vector $Ax$. The sketch reports its length as
$\|SAx\|_p$, where $\|y\|_p = (\sum_i |y_i|^p)^{1/p}$. The distortion is

$$
\kappa = \max_{Ax \ne 0} \frac{\|SAx\|_p}{\|Ax\|_p}
\Big/ \min_{Ax \ne 0} \frac{\|SAx\|_p}{\|Ax\|_p},
$$

the least $\kappa$ for which some multiple of $S$ has
$\|Ax\|_p \le \|SAx\|_p \le \kappa \|Ax\|_p$ for every $x$: a *subspace embedding*, as in Wang and
Woodruff 2022, §1. It is infinite when $SA$ has lower rank than $A$.

**The histogram** draws $Ax$ uniformly from the Euclidean unit sphere of the column space. In many
dimensions such vectors all look alike, so it understates $\kappa$.

**The worst directions** are exact for $p = 2$, from singular values, and for $p = 1$ with two
columns, where the ratio is monotone between the directions that zero a row of $A$ or $SA$.
Otherwise the problem is not convex (Clarkson et al. 2013, §6), and a search climbs from many
starts. It returns real directions, so its $\kappa$ is a lower bound. With up to four columns, an
upper bound is proved by covering all directions with narrow cones, and the page shows a value or a
range. With more columns, or very many rows, it says "at least".
""",
)
