"""The error of the independence test, on streams and sketches that its constants never met.

The constants were chosen on seeds below 100. Every trial here has a stream and a sketch of its own.
"""

import numpy as np

from benchmarks.harness import publish, table, verdict
from sketchkit.analysis.streams.independence import DEPENDENCES
from sketchkit.data.item_streams import ITEM_STREAMS, make_items
from sketchkit.randomness import child_seed
from sketchkit.streams.independence import IndependenceSketch, counter_count
from sketchkit.streams.measures import exact_dependence, make_measure

ITEMS = 200_000
TRIALS = 20
TARGET_WIDTH = 1023  # the widest with at most a quarter of 4,096² counters
TARGET_ERROR = 0.25
MEASURES = {
    "ℓ₁": make_measure("l1"),
    "ℓp, p = 0.5": make_measure("lp", p=0.5),
    "ℓp, p = 1.5": make_measure("lp", p=1.5),
    "Huber, τ = 10 items": make_measure("huber", threshold=10 / ITEMS),
}


def trial(stream, dependence, number, *, alphabet, q, width, measure="ℓ₁"):
    """The truth, and the estimate's signed relative error."""
    seed = child_seed(1000 + number, stream, str(dependence))
    shape = {"alphabet": alphabet, "q": q, "seed": seed}
    items = make_items(stream, count=ITEMS, dependence=dependence, **shape)
    sketch = IndependenceSketch(width=width, **shape)
    sketch.update(items)
    truth = exact_dependence(items, alphabet=alphabet, measure=MEASURES[measure])
    return truth, sketch.estimate(MEASURES[measure]) / truth - 1


def target_table():
    rows = []
    for stream, family in ITEM_STREAMS.items():
        for dependence in DEPENDENCES:
            shape = {"alphabet": 4096, "q": 2, "width": TARGET_WIDTH}
            results = [trial(stream, dependence, k, **shape) for k in range(TRIALS)]
            truths, errors = np.transpose(results)
            median, worst = np.median(np.abs(errors)), np.abs(errors).max()
            figures = (f"{median:.1%}", f"{worst:.1%}", f"{errors.mean():+.1%}")
            names = (family.label, f"{dependence:.0%}", f"{truths.mean():.3f}")
            rows.append((*names, *figures, verdict(median <= TARGET_ERROR)))
    header = ("Stream", "Dependent", "Truth", "Median error", "Worst", "Mean, signed", "Within 25%")
    return table(header, rows)


def variants_table():
    variants = [
        *((2, 4096, width, "ℓ₁") for width in (512, 256, 128)),
        *((2, 4096, TARGET_WIDTH, measure) for measure in list(MEASURES)[1:]),
        (3, 256, 80, "ℓ₁"),
    ]
    rows = []
    for q, alphabet, width, measure in variants:
        shape = {"alphabet": alphabet, "q": q, "width": width, "measure": measure}
        medians = [
            np.median([abs(trial(stream, t, k, **shape)[1]) for t in DEPENDENCES for k in range(4)])
            for stream in ITEM_STREAMS
        ]
        share = counter_count(alphabet, q=q, width=width) / alphabet**q
        sizes = (q, f"{alphabet:,}", f"{width:,}", f"{share:.1%}")
        rows.append((*sizes, measure, *(f"{median:.1%}" for median in medians)))
    labels = (family.label for family in ITEM_STREAMS.values())
    return table(("q", "Alphabet", "Width", "Of the table", "Measure", *labels), rows)


def main():
    counters = counter_count(4096, q=2, width=TARGET_WIDTH)
    text = f"""\
ℓ₁ with q = 2, an alphabet of 4,096, {ITEMS:,} items and `width={TARGET_WIDTH}`: {counters:,} \
counters, {counters / 4096**2:.2%} of the table. Each row has {TRIALS} trials.

{target_table()}

Other sizes and measures, with {ITEMS:,} items. Each figure is the median error of 20 trials, four \
at each dependence.

{variants_table()}
"""
    publish("independence", text, document="streams.md")


if __name__ == "__main__":
    main()
