"""Rerun Tables 2 and 3 and Figure 5 of Clarkson et al. (2013), beside the published results.

    python -m benchmarks.fct_experiments [--write]

With --small, matrices have 4,096 rows and there are 5 draws: a check that it runs, and no more.
"""

import argparse
import sys
import time
from collections import deque
from collections.abc import Iterator, Mapping
from typing import TypeVar

import numpy as np

from benchmarks.fct_plots import plot
from benchmarks.harness import publish, table, verdict
from sketchkit.analysis.conditioning.basis_quality import measure_bases
from sketchkit.analysis.conditioning.fct_sampling import (
    PAPER_SHAPE,
    PAPER_SIZES,
    SAMPLERS,
    SamplingErrors,
    sampling_errors,
)
from sketchkit.analysis.conditioning.fct_study import (
    PAPER_DRAWS,
    PUBLISHED,
    TEST_MATRICES,
    TRANSFORMS,
    TableRerun,
    paper_recipes,
    rerun_table,
)
from sketchkit.conditioning.condition_number import l1_condition_number
from sketchkit.data.matrices import make_matrix
from sketchkit.figures.conditioning.basis_quality import table_figure
from sketchkit.figures.conditioning.sampling import sampling_figure
from sketchkit.randomness import child_seed

Record = TypeVar("Record")

# Each bundled table, and the paper's matrix that it stands in for.
STAND_INS = {"rand-health": "A₃", "flights": "A₄"}
QUARTILES = ("our first", "our third", "published first", "published third")


def finish(what: str, records: Iterator[Record]) -> Record:
    print(f"{what}…", file=sys.stderr, flush=True)
    return deque(records, maxlen=1)[0]


def table_data(rerun: TableRerun, draws: int) -> list[dict[str, object]]:
    """Quartiles for A₁, A₂ and the stand-ins. The method "none" is κ̄₁(A) itself."""
    published, rows = rerun.published, []
    for name, matrix in (TEST_MATRICES | STAND_INS).items():
        A = make_matrix(name, n=rerun.n, d=published.d)
        if (quality := rerun.ours.get(matrix)) is None:
            runs = measure_bases(
                A, paper_recipes(A.shape[1]), draws=draws, seed=child_seed(0, name)
            )
            quality = finish(f"Table {published.number}, {name}", runs)
        found = {"none": [l1_condition_number(A)] * 2 + [published.unconditioned[matrix]] * 2} | {
            label: [*quality.quartiles(method)[::2], *published.quartiles(matrix, method)]
            for method, label in TRANSFORMS.items()
        }
        about = {"matrix": name, "n": len(A), "d": A.shape[1], "the paper's matrix": matrix}
        rows += [
            about | {"method": method} | dict(zip(QUARTILES, ends, strict=True))
            for method, ends in found.items()
        ]
    return rows


def tables(height: int | None, draws: int) -> str:
    sections, agreements = [], 0
    for d, published in PUBLISHED.items():
        rerun = finish(f"Table {published.number}", rerun_table(d, n=height, draws=draws))
        agreements += rerun.agreements
        name, title = f"table-{published.number}", f"Table {published.number}: {rerun.n:,} × {d}"
        sections.append(plot(name, title, table_figure(rerun), table_data(rerun, draws)))
    cells = len(PUBLISHED) * len(TEST_MATRICES) * len(TRANSFORMS)
    method = (
        f"First and third quartiles of κ̄₁(AR⁻¹) over {draws} draws, with R from the QR of SA. The "
        f"interquartile ranges overlap the published ones in **{agreements} of {cells}** cells of "
        "A₁ and A₂. Those matrices are random too, so κ̄₁(A) itself differs from the paper's. The "
        "paper's SNP matrix A₃ and image matrix A₄ are not available: two bundled tables take "
        "their place in the data, and no overlap is expected or judged for them."
    )
    return "\n\n".join(["### Tables 2 and 3", method, *sections])


def error_ratio(record: SamplingErrors, method: str, other: str) -> float:
    """Of their median errors: the geometric mean over the sizes where both are finite."""
    medians = np.array([record.bands(name).median for name in (method, other)])
    top, bottom = medians[:, (np.isfinite(medians) & (medians > 0)).all(axis=0)]
    return float(np.exp(np.log(top / bottom).mean()))


def claims(records: Mapping[str, SamplingErrors]) -> str:
    easy, hard = records["ill-conditioned"], records["repeated-row"]
    failed = min(hard.failed_share(method) for method in ("none", "uniform"))
    last_failures = [
        int(bands.x[np.isinf(bands.upper)].max(initial=0))
        for bands in (hard.bands("gaussian"), hard.bands("srht"))
    ]
    spread = [error_ratio(easy, method, "fct1") for method in TRANSFORMS]
    baselines = [error_ratio(easy, method, "fct1") for method in ("none", "uniform")]
    slow = [error_ratio(one, "cauchy", fast) for one in (easy, hard) for fast in ("fct1", "fct2")]
    slopes = [one.slope(name) for one in records.values() for name in ("cauchy", "fct1", "fct2")]

    def listed(values: list[float]) -> str:
        return ", ".join(f"{value:.2f}" for value in values)

    rows = [
        (
            "UNIF and NOCD fail completely on A₂",
            f"Least share failing: {failed:.1%}",
            failed >= 0.99,
        ),
        (
            "GT and FJLT fail on A₂ below r = 512",
            "Over a quarter of draws fail up to r = {} and {}".format(*last_failures),
            last_failures == [256, 256],
        ),
        (
            "The methods differ little on A₁",
            f"The five transforms' worst error ÷ best: {max(spread) / min(spread):.2f} (we ask for "
            f"under 2). NOCD's and UNIF's error ÷ FCT1's: {listed(baselines)} (not judged)",
            max(spread) < 2 * min(spread),
        ),
        (
            "CT is slightly worse than FCT1 and FCT2",
            f"Its error ÷ theirs, on A₁ and then A₂: {listed(slow)} (we ask for 1 to 2)",
            1 < min(slow) <= max(slow) < 2,
        ),
        (
            "The error falls like 1/r, not 1/√r",
            f"Slopes of CT, FCT1 and FCT2 on all matrices: {min(slopes):.2f} to {max(slopes):.2f}",
            max(slopes) < -0.75,
        ),
    ]
    judged = [(claim, found, verdict(holds)) for claim, found, holds in rows]
    return table(["The paper reports", "We find", "Verdict"], judged)


def figure_5(height: int | None, draws: int) -> str:
    n, d = height or PAPER_SHAPE[0], PAPER_SHAPE[1]
    records, plots = {}, []
    for name in (*TEST_MATRICES, *STAND_INS):
        A = make_matrix(name, n=n, d=d)
        # Past an eighth of the rows a sample nears the whole, and the error falls for that reason.
        sizes = [size for size in PAPER_SIZES if size <= len(A) // 8]
        runs = sampling_errors(A, sizes=sizes, draws=draws, seed=child_seed(0, name))
        record = records[name] = finish(f"Figure 5, {name}", runs)
        title = f"{TEST_MATRICES.get(name, name)}, {len(A):,} × {A.shape[1]}"
        figure = sampling_figure(record, SAMPLERS)
        plots.append(plot(f"figure-5-{name}", title, figure, record.columns()))
    method = (
        "The paper draws this figure and prints no numbers, so its statements are checked instead. "
        "Every method expects r rows, and uses exact row norms. A sample fails if it loses rank or "
        f"its relative error is over 100. The plots show medians over {draws} draws, and their "
        "data has the quartiles. Ratios are geometric means over r of the ratios of medians. The "
        "bundled tables stand in for A₃ and A₄, with the paper's synthetic response."
    )
    return "\n\n".join(["### Figure 5", method, claims(records), *plots])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true")
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    if arguments.small and arguments.write:
        parser.error("only a run at full size may be written to the docs")
    height, draws = (4096, 5) if arguments.small else (None, PAPER_DRAWS)
    sections = [tables(height, draws), figure_5(height, draws)]
    command = (
        "## Clarkson et al. 2013, §6.1 and §6.2\n\n`python -m benchmarks.fct_experiments`, seed 0, "
        f"{time.process_time() / 60:.1f} minutes of CPU. "
        "[Conditioning](conditioning.md#the-papers-experiments) gives the settings."
    )
    publish("fct-experiments", "\n\n".join([command, *sections]), document="experiments.md")


if __name__ == "__main__":
    main()
