"""Table 4 and Figure 6 of Clarkson et al. (2013), over many signals and conditionings.

    python -m benchmarks.fct_conditionings [--write]

The paper's 5.24 billion rows are reduced to groups of equal ones, so a run takes milliseconds.
`fct_table4` makes one run row by row.
"""

import argparse
import time

import numpy as np

from benchmarks.fct_plots import plot
from benchmarks.fct_table4 import NORMS, PUBLISHED, SIGNAL
from benchmarks.harness import publish, table
from sketchkit.analysis.conditioning.fct_study import overlap
from sketchkit.analysis.conditioning.imbalanced import (
    METHODS,
    PAPER_ENTRIES,
    PAPER_RAREST,
    PAPER_SAMPLED,
    entry_errors,
    measurements,
)
from sketchkit.analysis.shared.bands import quantiles
from sketchkit.figures.conditioning.sampling import entry_errors_figure
from sketchkit.randomness import Stream, child_seed

DRAWS = 100
SCALES = (1.0, 0.5)
ROW_BY_ROW_CT = 0.119  # the third quartile in ℓ∞ of `fct_table4 --full`


def quartiles(problem, method, seed):
    """A row of Table 4, from one conditioning: norms × (first, third)."""
    chances, rng = problem.chances(method, PAPER_SAMPLED, seed), np.random.default_rng(seed)
    errors = np.array([problem.errors(chances, rng) for _ in range(DRAWS)])
    relative = [
        np.linalg.norm(errors, p, axis=1) / np.linalg.norm(problem.signal, p)
        for p in NORMS.values()
    ]
    return np.array([quantiles(column, (0.25, 0.75)) for column in relative])


def whole_tables(scale, runs):
    """By the paper's name for the method: runs × norms × quartiles."""
    found = {name: [] for name in METHODS.values()}
    for run in range(runs):
        signal = Stream(run, "table 4", "signal").normal(PAPER_ENTRIES)
        problem = measurements(signal, scale=scale, seed=run)
        for method, name in METHODS.items():
            found[name].append(quartiles(problem, method, child_seed(run, method)))
    return {name: np.array(rows) for name, rows in found.items()}


def span(values, levels):
    return " to ".join(f"{end:.3g}" for end in quantiles(values, levels))


def summary(scale, name, found):
    first, third = np.median(found[:, 0], axis=0)
    matches = np.mean([all(map(overlap, run, PUBLISHED[name])) for run in found])
    return [
        f"{scale:g}",
        name,
        "{:g} to {:g}".format(*PUBLISHED[name][0]),
        f"{first:.3g} to {third:.3g}",
        span(found[:, 0, 1], (0.05, 0.95)),
        f"{matches:.0%}",
    ]


def figure_6():
    sizes = {"entries": PAPER_ENTRIES, "rarest": PAPER_RAREST, "sampled": PAPER_SAMPLED}
    *_, record = entry_errors(**sizes, draws=400)
    title = "Figure 6 at scale 1: medians over 400 conditionings"
    return plot("figure-6", title, entry_errors_figure(record), record.columns())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--write", action="store_true")
    runs = parser.parse_args().runs
    found = {scale: whole_tables(scale, runs) for scale in SCALES}
    rows = [summary(scale, name, one) for scale in SCALES for name, one in found[scale].items()]
    header = ["Noise scale", "Method", "Published ℓ₁ quartiles", "Ours, median over runs"]
    header += ["Third quartile, in 9 runs of 10", "Runs that overlap in all three norms"]
    wins = np.mean(found[1.0]["CT"][:, :, 1] < found[1.0]["GT"][:, :, 1], axis=0)
    same_signal = measurements(SIGNAL)
    thirds = np.array([quartiles(same_signal, "cauchy", seed)[2, 1] for seed in range(3 * runs)])
    picture = figure_6()
    text = (
        f"`python -m benchmarks.fct_conditionings`, {time.process_time() / 60:.1f} minutes of CPU. "
        f"Each of {runs} runs has its own signal and conditioning, and {DRAWS} samples. Errors are "
        f"‖x − x\\*‖/‖x\\*‖.\n\n{table(header, rows)}\n\nAt scale 1, CT's third quartile is below "
        "GT's in {:.0%}, {:.0%} and {:.0%} of runs, in ℓ₁, ℓ₂ and ℓ∞. ".format(*wins)
        + f"On the signal of the row-by-row run below, {np.mean(thirds >= ROW_BY_ROW_CT):.0%} of "
        f"{len(thirds)} Cauchy conditionings do as badly in ℓ∞ as that run's.\n\n{picture}"
    )
    publish("fct-conditionings", text, document="experiments.md")


if __name__ == "__main__":
    main()
