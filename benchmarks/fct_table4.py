"""Table 4 of Clarkson et al. (2013): ℓ₁ regression on imbalanced, corrupted measurements.

    python -m benchmarks.fct_table4            # 328 million rows
    python -m benchmarks.fct_table4 --full     # the paper's 5.24 billion

The rows are generated a block at a time and never stored. As in §6.3, each method conditions once
and all its samples are drawn in one pass.
"""

import argparse
import math
import sys
import time
from functools import cache, partial

import numpy as np

import sketchkit as sk
from benchmarks.harness import publish, table
from sketchkit.analysis.shared.bands import quantiles
from sketchkit.conditioning.basis import conditioning_sketch
from sketchkit.conditioning.factor import basis_from_sketch
from sketchkit.randomness import Stream
from sketchkit.regression.coresets import RowNorms
from sketchkit.streams.passes import sketch_pass
from sketchkit.streams.sources import LoaderSource

D = 15
SAMPLED = 100_000
BLOCK_ROWS = 40_000
PAPER_RAREST = 160_000  # measurements of the last entry; each entry before it has twice as many
PILOT_RAREST = 500
NORMS = {"ℓ₁": 1, "ℓ₂": 2, "ℓ∞": np.inf}
PUBLISHED = {
    "CT": [(0.008, 0.0115), (0.00895, 0.0146), (0.0113, 0.0211)],
    "GT": [(0.0126, 0.0168), (0.0152, 0.0232), (0.0184, 0.0366)],
    "NOCD": [(0.0823, 22.1), (0.126, 70.8), (0.193, 134)],
    "UNIF": [(0.0572, 0.0951), (0.089, 0.166), (0.129, 0.254)],
}
SIGNAL = Stream(0, "table 4", "signal").normal(D)


@cache
def measuring(entry):
    """A block of rows that all measure one entry of the signal."""
    return np.tile(np.eye(D)[entry], (BLOCK_ROWS, 1))


def generate(entry, start, height):
    noise = Stream(0, "table 4", "noise", entry).laplace(height, start=start)
    corrupted = Stream(0, "table 4", "corrupted", entry).uniform(height, start=start) < 0.001
    return measuring(entry)[:height], np.where(corrupted, 1000 * noise, SIGNAL[entry] + noise)


def measurements(rarest):
    blocks = [
        (entry, start, min(BLOCK_ROWS, count - start))
        for entry in range(D)
        for count in [rarest << (D - 1 - entry)]
        for start in range(0, count, BLOCK_ROWS)
    ]
    loaders = [partial(generate, *block) for block in blocks]
    return LoaderSource(loaders, [height for *_, height in blocks], d=D)


def conditioned(source, name, r):
    print(f"Sketching {source.n:,} rows with {name!r}…", file=sys.stderr)
    S = conditioning_sketch(name, n=source.n, d=D + 1, r=r)
    return basis_from_sketch(sketch_pass(source, S), n=source.n).inverse


def scores(inverses, block):
    found = {name: RowNorms(inverse)(block) for name, inverse in inverses.items()}
    return found | {"UNIF": np.ones(len(block))}


def score_totals(inverses, n):
    """Σ scores, scaled up from a smaller problem of the same law. It only sets the sample size."""
    pilot = measurements(PILOT_RAREST)
    sums = list(pilot.map(lambda block: [s.sum() for s in scores(inverses, block).values()]))
    return dict(zip(PUBLISHED, np.sum(sums, axis=0) * n / pilot.n, strict=True))


def independent_samples(probability, draws, rng):
    """(rows, draws): each row joins each draw independently.

    The wait for a row's next draw is geometric, so most rows cost one number for all draws.
    """
    first = rng.random(len(probability))
    rows = np.flatnonzero(first < draws * probability)  # the others wait longer than that
    tickets, draw, found = first[rows], np.full(len(rows), -1.0), []
    while True:
        draw = draw + 1 + np.floor(np.log1p(-tickets) / np.log1p(-probability[rows]))
        rows, draw = rows[draw < draws], draw[draw < draws]
        found.append((rows, draw.astype(np.uint16)))
        if not len(rows):
            return tuple(map(np.concatenate, zip(*found, strict=True)))
        tickets = rng.random(len(rows))


def sample_block(inverses, totals, draws, block):
    rng, entry = np.random.default_rng(block.start), block.A[0].argmax()
    samples = {}
    for name, score in scores(inverses, block).items():
        probability = np.minimum(1.0, score * (SAMPLED / totals[name]))
        rows, draw = independent_samples(probability, draws, rng)
        weights = (1 / probability[rows]).astype(np.float32)
        samples[name] = draw, np.full(len(rows), entry, np.uint8), block.B[rows, 0], weights
    return samples


def relative_errors(entries, b, weights):
    result = sk.fit(np.eye(D)[entries] * weights[:, None], b * weights)
    if result.dependent:  # an entry was never sampled
        return [math.inf] * len(NORMS)
    return [
        np.linalg.norm(result.coef - SIGNAL, p) / np.linalg.norm(SIGNAL, p) for p in NORMS.values()
    ]


def comparison(name, samples, draws):
    draw, *columns = map(np.concatenate, zip(*(sample[name] for sample in samples), strict=True))
    errors = np.array([relative_errors(*(c[draw == k] for c in columns)) for k in range(draws)])
    cells = []
    for column, (low, high) in zip(errors.T, PUBLISHED[name], strict=True):
        lower, upper = quantiles(column, [0.25, 0.75])
        miss = "" if lower <= high and low <= upper else " **no overlap**"
        cells += [f"{lower:.3g} to {upper:.3g}{miss}", f"{low:g} to {high:g}"]
    return [name, f"{len(draw) / draws:,.0f}", int(np.isinf(errors[:, 0]).sum()), *cells]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="the paper's size")
    parser.add_argument("--rarest", type=int, default=10_000, help="rows for the last entry")
    parser.add_argument("--draws", type=int, default=100)
    arguments = parser.parse_known_args()[0]
    source = measurements(PAPER_RAREST if arguments.full else arguments.rarest)

    began, began_cpu = time.perf_counter(), time.process_time()
    inverses = {
        "CT": conditioned(source, "cauchy", None),
        "GT": conditioned(source, "gaussian", 2 * (D + 1)),
        "NOCD": np.eye(D + 1),
    }
    totals = score_totals(inverses, source.n)
    print("Sampling…", file=sys.stderr)
    samples = list(source.map(partial(sample_block, inverses, totals, arguments.draws)))
    seconds, cpu_seconds = time.perf_counter() - began, time.process_time() - began_cpu

    header = ["Method", "Mean rows", "Lost rank"]
    header += [f"{norm} error, {whose}" for norm in NORMS for whose in ("ours", "published")]
    rows = [comparison(name, samples, arguments.draws) for name in PUBLISHED]
    text = (
        f"{source.n:,} rows, {arguments.draws} draws; first to third quartile of ‖x − x*‖/‖x*‖.\n\n"
        f"{table(header, rows)}\n\nThe three passes took {seconds / 60:.1f} minutes "
        f"({cpu_seconds / 60:.1f} of CPU time), "
        f"or {source.n / seconds / 1e6:.1f} million rows a second."
    )
    if not arguments.full:
        minutes = seconds / 60 * PAPER_RAREST / arguments.rarest
        text += f" The paper's 5.24 billion rows would take {minutes:.0f} minutes: a projection."
    publish("fct_table4", text, document="experiments.md")


if __name__ == "__main__":
    main()
