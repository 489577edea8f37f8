"""One direction under many S."""

from collections.abc import Iterator

import numpy as np

from pages.embedding_parts import (
    COLUMN_APPLIES,
    COMPARE,
    RESCALE,
    Embedder,
    chosen_direction,
    direction_python,
    is_worst,
    overlaid,
    setting_notes,
)
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SHARED
from pages.ui.panels.spec import Columns, Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.distortion.ratios import RatioSample
from sketchkit.analysis.shared.directions import DIRECTION_OPTIONS
from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.figures.distortion.ratios import draws_figure
from sketchkit.figures.shared.style import embedding_label
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.solvers.solution import lp_norm

_MOST_DRAWS = 400
_LEAST_DRAWS = 20
_WORK = 3e9  # nanoseconds for all the draws, unless the least number takes more
_STEP_WORK = 4e7
_DRAW_OVERHEAD = 1e5


def _compute(settings: Settings) -> Steps:
    names = overlaid(settings)
    embedder = Embedder(settings, settings.make_matrix())
    work = sum(_DRAW_OVERHEAD + embedder.work(name, 1) for name in names)
    planned = int(min(_MOST_DRAWS, max(_LEAST_DRAWS, _WORK / work)))
    budget.check_work(planned * work, f"Drawing each sketch {planned} times", "Lower n or r.")
    y = embedder.A @ chosen_direction(settings, embedder.A)

    def fuller_samples() -> Iterator[list[RatioSample]]:
        ratios: dict[str, list[float]] = {name: [] for name in names}
        seeds = range(settings.seed, settings.seed + planned)
        step = max(1, int(_STEP_WORK / work))
        for start in range(0, planned, step):
            for name in names:
                draws = (embedder.draw(name, seed=seed) for seed in seeds[start : start + step])
                ratios[name] += [lp_norm(S @ y, settings.p) for S in draws]  # y has length 1
            yield [RatioSample(name, np.array(ratios[name])) for name in names]

    return as_they_come(
        fuller_samples(),
        lambda samples: _view(settings, samples),
        lambda samples: len(samples[0].ratios) / planned,
    )


def _view(settings: Settings, samples: list[RatioSample]) -> View:
    chosen = samples[0]
    count, first = len(chosen.ratios), float(chosen.ratios[0])
    near = chosen.share_within(0.25)
    notes = setting_notes(settings, overlaid(settings))
    notes.append(
        f"The draws use seeds {settings.seed} to {settings.seed + count - 1} for S. "
        "A and x stay fixed."
    )
    return View(
        draws_figure(samples, rescale=settings["rescale"], mark_first=is_worst(settings)),
        (
            Headline("median", "Median ratio", chosen.median, "Half of the draws give less."),
            Headline(
                "near",
                "Draws within 25% of it",
                near,
                "The share of draws whose ratio is above zero and within a quarter of the median.",
                format_share(near),
            ),
            Headline(
                "largest",
                f"Largest of {count} draws",
                float(chosen.ratios.max()),
                "With heavy-tailed entries in S, this grows as more draws are made.",
            ),
            Headline("first", "This seed's S", first, "The sketch that the other panels show."),
        ),
        _meaning(settings, samples),
        _python(settings, count),
        notes=tuple(notes),
        table=_table(samples) if len(samples) > 1 else None,
        data={embedding_label(sample.embedding): sample.ratios for sample in samples},
    )


def _span(sample: RatioSample) -> str:
    low, high = map(format_number, sample.middle)
    return f"**{low}**" if low == high else f"**{low} to {high}**"


def _meaning(settings: Settings, samples: list[RatioSample]) -> str:
    sample = samples[0]
    text = (
        f"Nine in ten draws of {EMBEDDINGS[sample.embedding].label} give this one vector "
        f"{_span(sample)} times its true length"
    )
    others = " and ".join(f"{_span(s)} for {EMBEDDINGS[s.embedding].label}" for s in samples[1:])
    text += f", against {others}." if others else "."
    if is_worst(settings):
        text += (
            f" The S that it was chosen against gives **{format_number(sample.ratios[0])}**; "
            "the other draws have a worst direction of their own."
        )
    if zeros := int(sample.is_zero.sum()):
        text += f" **{zeros} of {len(sample.ratios)}** draws send it to zero."
    return text


def _table(samples: list[RatioSample]) -> Columns:
    return {
        "Embedding": [embedding_label(sample.embedding) for sample in samples],
        "Median ratio (its scale)": [format_number(sample.median) for sample in samples],
        "Nine draws in ten": [" to ".join(map(format_number, s.middle)) for s in samples],
        "Within 25% of the median": [format_share(s.share_within(0.25)) for s in samples],
        "Largest": [format_number(sample.ratios.max()) for sample in samples],
    }


def _python(settings: Settings, count: int) -> str:
    draw = settings.sketch_python().replace(f"seed={settings.seed}", "seed=seed")
    return f"""{direction_python(settings)}y = A @ x  # its length is 1

ratios = []
for seed in range({settings.seed}, {settings.seed + count}):
    S = {draw}
    ratios.append(np.linalg.norm(S @ y, {settings.p!r}))
ratios = np.array(ratios)
median, largest, first = np.median(ratios), ratios.max(), ratios[0]
near = np.mean((abs(ratios - median) <= 0.25 * median) & (ratios > 1e-12 * largest))
"""


PANEL = Panel(
    "draws",
    "One direction, many S",
    "One vector is fixed, and S is drawn again and again. The narrower the pile, the safer.",
    _compute,
    (*SHARED, *DIRECTION_OPTIONS, COMPARE, RESCALE),
    (
        Preset(
            "One vector needs few rows",
            {"sketch": "gaussian", "p": 2.0, "r": 32, "d": 64},
        ),
        Preset(
            "The worst for one S is ordinary for the next",
            {"sketch": "gaussian", "p": 2.0, "r": 32, "d": 24, "direction": "shrunk"},
        ),
        Preset("Cauchy's long tail", {"sketch": "cauchy", "compare": ("lewis-sampling",)}),
        Preset(
            "Uniform sampling loses a spike",
            {"sketch": "uniform", "matrix": "spiked", "background": 0.0, "direction": "column"},
            breaks=True,
        ),
    ),
    r"""
There are two promises that a sketch can make, and they differ in the order of two words.

- **For each** $y$, with high probability over $S$: $\|Sy\|_p \approx \|y\|_p$. This panel shows
  that. For a Gaussian $S$ and $p = 2$, $r\|Sy\|_2^2/\|y\|_2^2$ has the $\chi^2$ law with $r$
  degrees of freedom, so the ratio is about $1 \pm 1/\sqrt{2r}$ whatever $n$ and $d$ are (Johnson
  and Lindenstrauss 1984).
- With high probability over $S$, **for all** $y = Ax$ at once. That is a subspace embedding, and
  the first panel shows it. The bad $y$ may now be chosen after $S$, so $r$ must grow with $d$.

In $\ell_1$ even one vector is hard. With Cauchy entries, $\|Sy\|_1/\|y\|_1$ is a multiple of a sum
of $r$ absolute Cauchy numbers. It is rarely small, but it has no mean: it exceeds $t$ times its
usual size with probability of order $1/(t \log r)$ (compare Clarkson et al. 2013, Lemmas 3 and 4).
""",
    question="How reliably does a sketch measure one vector?",
    applies=COLUMN_APPLIES,
)
