"""Exact and sampled regression against other solvers, and folding against solving directly.

Name rows to run only those, as in `python -m benchmarks.regression 1e6x10 groups folding`.
The row for R needs `Rscript` and its package quantreg (Debian: r-cran-quantreg).
"""

import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pinball
import pyqreg
import scipy.sparse
import sklearn.linear_model
import statsmodels.regression.quantile_regression

import sketchkit as sk
from benchmarks.harness import best_times, peak_bytes, publish, table, verdict
from sketchkit.data.tables import load_table
from sketchkit.solvers.quantile import solve_quantile

EXACT, SAMPLE, LSTSQ = "`exact`", "`sample`", "`lstsq` (ℓ₂)"
PORTNOY_KOENKER = ("pyqreg2", "pinball-qr")
EQUAL_LOSS = 1e-6  # a peer further above the optimum than this has its excess shown
# Beyond these, a solver takes from many seconds to minutes.
MOST_ENTRIES = {"statsmodels": 2_000_000, "scikit-learn": 100_000}
GOAL = ("Goal", "Measured", "")
SLOW = 4.0  # seconds, from which a peer is timed once

R_FIT = """
suppressMessages(library(quantreg))
rows <- read.csv(commandArgs(TRUE)[1]); n <- nrow(rows); group <- as.integer(factor(rows$group))
A <- new("matrix.csr", ra = as.vector(rbind(rows$x0, rows$x1, rows$x2, 1)),
         ja = as.integer(rbind(1, 2, 3, group + 3)),
         ia = as.integer(seq(1, by = 4, length = n + 1)),
         dimension = as.integer(c(n, max(group) + 3)))
seconds <- system.time(fit <- rq.fit.sfn(A, rows$y, 0.5))[["elapsed"]]
cat(seconds, format(sum(abs(fit$residuals)), digits = 12))
"""
PEAK_OF_COMMAND = """
import re, sys
from sketchkit.cli import main
sys.argv[0] = "sketchkit"
main()
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def heavy_tailed(n, d):
    """An intercept, Gaussian rows times a t₂ variable, Laplace noise and 1% of gross outliers."""
    rng = np.random.default_rng(0)
    A = rng.normal(size=(n, d)) * rng.standard_t(2, (n, 1))
    A[:, 0] = 1
    outliers = (rng.random(n) < 0.01) * rng.normal(scale=100, size=n)
    return A, A @ rng.normal(size=d) + rng.laplace(size=n) + outliers


def grouped(n, groups, skew):
    """Three Gaussian columns and an indicator for each group, with Zipf sizes of this exponent."""
    rng = np.random.default_rng(0)
    chances = np.arange(1.0, groups + 1) ** -skew
    codes, X = rng.choice(groups, n, p=chances / chances.sum()), rng.normal(size=(n, 3))
    A = scipy.sparse.hstack([X, scipy.sparse.eye_array(groups, format="csr")[codes]], format="csr")
    return A, rng.normal(size=groups)[codes] + X.sum(axis=1) + rng.normal(size=n), codes


def dense_groups(skew):
    A, b, _ = grouped(10**5, 200, skew)
    return A.toarray(), b


def flights():
    rows = load_table("flights")
    return rows.A.copy(), rows.b.copy()


def solvers(A, b):
    """Each returns coefficients. Peers get the layout that they want, and skip standard errors."""
    columns = np.asfortranarray(A)
    QuantReg = statsmodels.regression.quantile_regression.QuantReg

    def pyqreg2():
        model = pyqreg.QuantReg(b, columns)
        if len(b) < 100_000:  # its own rule
            return model.fit_ipm(0.5)
        return model.fit_preproc_ipm(0.5, np.random.default_rng(0))

    pfn = pinball.QuantileRegressor(method="pfn", fit_intercept=False)
    highs = sklearn.linear_model.QuantileRegressor(alpha=0, fit_intercept=False, solver="highs-ipm")
    return {
        EXACT: lambda: sk.fit(A, b).coef,
        SAMPLE: lambda: sk.fit(A, b, method="sample").coef,
        LSTSQ: lambda: np.linalg.lstsq(A, b)[0],
        "pyqreg2": pyqreg2,
        "pinball-qr": lambda: pfn.fit(A, b).coef_,
        "statsmodels": lambda: QuantReg(b, A).fit(0.5).params,
        "scikit-learn": lambda: highs.fit(A, b).coef_,
    }


def race(A, b):
    """Best seconds at the optimum's loss, and a table cell, for each solver."""
    optimum, entrants, once, cells, short = sk.fit(A, b).loss, {}, {}, {}, set()
    for name, solve in solvers(A, b).items():
        if A.size > MOST_ENTRIES.get(name, np.inf):
            cells[name] = "not run"
            continue
        began = time.perf_counter()
        coef = solve()
        if (took := time.perf_counter() - began) > SLOW and name not in (EXACT, SAMPLE):
            once[name] = took
        else:
            entrants[name] = solve
        excess, cells[name] = np.abs(A @ coef - b).sum() / optimum - 1, ""
        if not excess <= EQUAL_LOSS and name != LSTSQ:
            cells[name] = f" (loss +{100 * excess:.2g}%)"
            short.add(name)
    seconds = once | best_times(entrants, rounds=15, seconds=10 if A.shape == (10**6, 10) else 3)
    cells |= {name: f"{1e3 * t:,.1f}{cells[name]}" for name, t in seconds.items()}
    return {name: t for name, t in seconds.items() if name == SAMPLE or name not in short}, cells


def at_least(work, goal, ratio):
    return work, f"{goal:g}×", f"{ratio:.1f}×", verdict(ratio >= goal)


def at_most(work, goal, ratio):
    return work, f"at most {goal:g}×", f"{ratio:.1f}×", verdict(ratio <= goal)


def main_shape_goals(A, b, seconds):
    optimum = sk.fit(A, b).loss
    worst = max(sk.fit(A, b, method="sample", seed=seed).loss for seed in range(20)) / optimum - 1
    share = max(peak_bytes(partial(sk.fit, A, b, method=m)) for m in ("exact", "sample")) / A.nbytes
    times = best_times(
        {
            "median": partial(sk.fit, A, b),
            "quantiles": partial(sk.fit_quantiles, A, b, np.arange(1, 20) / 20),
            "p": partial(sk.fit, A, b, p=1.5),
        },
        seconds=6,
    )
    return [
        at_most("19 quantiles, over the median's time", 7, times["quantiles"] / times["median"]),
        at_most("p = 1.5, over the median's time", 3, times["p"] / times["median"]),
        at_least("`exact` against `lstsq`", 1, seconds[LSTSQ] / seconds[EXACT]),
        at_least("`sample` against `lstsq`", 5, seconds[LSTSQ] / seconds[SAMPLE]),
        ("`sample`'s worst excess loss in 20 draws", "1%", f"{worst:.2%}", verdict(worst <= 0.01)),
        ("Extra memory, as a share of A", "100%", f"{share:.0%}", verdict(share < 1)),
    ]


def many_groups():
    """10⁶ rows in 1,000 groups. R's time leaves out reading the file; the command's has it."""
    A, b, codes = grouped(10**6, 1000, 0)
    frame = pd.DataFrame(A[:, :3].toarray(), columns=["x0", "x1", "x2"])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "groups.csv")
        frame.assign(group=[f"g{code}" for code in codes], y=b).to_csv(path, index=False)
        model = ["--target", "y", "--columns", "x0,x1,x2,group"]
        command = partial(run, sys.executable, "-c", PEAK_OF_COMMAND, "fit", path, *model)
        text_bytes = 1024 * int(command()[-1])
        ours = best_times({"sparse": partial(sk.fit, A, b), "text": command}, rounds=1)
        Path(folder, "fit.R").write_text(R_FIT)
        theirs = run("Rscript", Path(folder, "fit.R"), path) if shutil.which("Rscript") else None
    rows = []
    for label, seconds, peak in (
        ("Given sparse", ours["sparse"], peak_bytes(partial(sk.fit, A, b))),
        ("A text column of a CSV file, whole command", ours["text"], text_bytes),
    ):
        is_met = theirs and seconds < float(theirs[0]) and peak < 1e9
        rows.append(
            (label, f"{seconds:.2f}", f"{peak / 1e6:,.0f}", verdict(is_met) if theirs else "")
        )
    if theirs:
        excess = float(theirs[1]) / sk.fit(A, b).loss - 1
        rows.append((f"R's `rq.fit.sfn` (loss {excess:+.0e})", f"{float(theirs[0]):.2f}", "", ""))
    return table(
        ["10⁶ rows, 1,000 indicators", "Seconds", "Peak MB", "Faster than R, in 1 GB"], rows
    )


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


def awkward(n, d):
    """(A, b, τ) of each kind that may make folding repair."""
    rng = np.random.default_rng(1)
    A, b = heavy_tailed(n, d)
    yield A, b, 0.5
    yield A, b, 0.999
    yield A[np.argsort(b)], np.sort(b), 0.5
    yield np.abs(A), np.abs(A).sum(axis=1) + A[:, 1] * rng.normal(size=n), 0.5
    counts = np.column_stack([np.ones(n), rng.integers(0, 3, (n, d - 1))])
    yield counts, counts.sum(axis=1) + rng.poisson(2, n), 0.5
    codes = np.minimum(rng.zipf(2.5, n), d) - 1
    yield np.eye(d)[codes], rng.normal(size=n) * (1 + codes) ** 2, 0.5
    plain = np.column_stack([np.ones(n), rng.normal(size=(n, d - 1))])
    yield plain, plain.sum(axis=1) + (rng.random(n) < 0.2) * 10 * rng.normal(size=n), 0.9


def folding():
    rows = []
    shapes = [(75_000, 5), *((210_000, d) for d in (3, 10, 30, 60)), (10**6, 10)]
    for n, d in shapes:
        ratios = []
        for A, b, tau in awkward(n, d):
            rivals = {
                "fit": partial(sk.fit, A, b, quantile=tau),
                "direct": partial(solve_quantile, A, b, tau),
            }
            times = best_times(rivals, rounds=2 if n * d > 3e6 else 5)
            ratios.append(times["fit"] / times["direct"])
        rows.append([f"{n:,}×{d}", *(f"{r:.2f}" for r in ratios), verdict(max(ratios) <= 1.5)])
    kinds = ["Plain", "τ = 0.999", "Sorted", "Unequal noise", "Ties", "Rare noisy groups"]
    kinds.append("80% on a plane, τ = 0.9")
    return table(["`fit` over a direct solve", *kinds, "At most 1.5"], rows)


def main():
    warnings.simplefilter("ignore")  # the peers warn of their own restarts
    problems = {  # with the goal against the faster peer
        "1e4x10": ("10⁴×10", partial(heavy_tailed, 10**4, 10), 3),
        "1e5x10": ("10⁵×10", partial(heavy_tailed, 10**5, 10), 3),
        "1e6x10": ("10⁶×10", partial(heavy_tailed, 10**6, 10), 5),
        "1e5x100": ("10⁵×100", partial(heavy_tailed, 10**5, 100), 3),
        "1e6x50": ("10⁶×50", partial(heavy_tailed, 10**6, 50), 3),
        "equal": ("10⁵ rows, 200 equal groups", partial(dense_groups, 0), 3),
        "skewed": ("10⁵ rows, 200 skewed groups", partial(dense_groups, 1.3), 3),
        "flights": ("flights, 327,346×5", flights, 3),
    }
    parts = {"groups": many_groups, "folding": folding}
    chosen = [word for word in sys.argv[1:] if word != "--write"]
    if set(chosen) - {*problems, *parts} or (chosen and "--write" in sys.argv):
        sys.exit(f"Choose from {', '.join([*problems, *parts])}; --write needs them all.")
    rows, goals, tables = [], [], []
    for name, (label, build, goal) in problems.items():
        if chosen and name not in chosen:
            continue
        A, b = build()
        seconds, cells = race(A, b)
        rows.append([label, *cells.values()])
        peer = min(seconds[name] for name in PORTNOY_KOENKER if name in seconds)
        goals.append(at_least(label, goal, peer / seconds[EXACT]))
        if name == "1e6x10":
            tables.append(table(["At 10⁶×10", *GOAL], main_shape_goals(A, b, seconds)))
    if rows:
        tables.insert(
            0, table(["`exact` against the faster of pyqreg2 and pinball-qr", *GOAL], goals)
        )
        tables.append(table(["Milliseconds", *cells], rows))
    tables += [measure() for name, measure in parts.items() if not chosen or name in chosen]
    publish("regression", "\n\n".join(tables))


if __name__ == "__main__":
    main()
