"""Each sketch against its fastest peer, with the drawing of the random matrix timed on both sides.

Run as `python -m benchmarks.kernels [--write] [SECTION …]`, where a section is one of `SECTIONS`.
"""

import math
import os
import statistics
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import fht_cpu
import numpy as np
import pandas as pd
import scipy.sparse
from sklearn.random_projection import SparseRandomProjection

from benchmarks.harness import best_times, peak_bytes, publish, table, verdict
from sketchkit.analysis.tradeoffs.race import PEERS
from sketchkit.checks import Array
from sketchkit.kernels.threads import row_parts, run_parts
from sketchkit.sketches.catalogue import SKETCHES, make_sketch

R = 1024
Work = Callable[[], object]
Row = tuple[object, ...]

generator = np.random.default_rng(0)


def ours(name: str, A: Any, r: int = R, **options: Any) -> Work:
    return lambda: make_sketch(name, r=r, n=A.shape[0], d=A.shape[1], **options) @ A


def in_numpy(name: str, A: Any, r: int = R) -> Work:
    """The same sketch in NumPy and SciPy, as the app's Speed panel races it."""
    return partial(PEERS[name].apply, A, r, generator)


def sklearn_projection(A: Array, s: int) -> Array:
    return SparseRandomProjection(R, density=s / R, dense_output=True).fit_transform(A.T)


def fht_srht(A: Array) -> Array:
    signs = generator.integers(0, 2, len(A), dtype=np.int8) * 2.0 - 1.0
    picks = generator.choice(len(A), R, replace=False)
    return fht_cpu.fht(A * signs[:, None], axis=0)[picks] / math.sqrt(R)


def numpy_dense(draw: Callable[..., Array], A: Array, r: int) -> Array:
    return draw((r, len(A))) @ A


def threaded_read(A: Array, reduce: Callable[[Array], object]) -> object:
    flat = A.reshape(-1)
    return run_parts(lambda part: reduce(flat[part[0] : part[1]]), row_parts(flat.size, 1))


def milliseconds(seconds: float) -> str:
    return f"{1e3 * seconds:,.1f}"


def race(work: str, mine: Work, against: str, *ways: Work, target: float | None) -> Row:
    """A table row. The peer is credited with the fastest of its `ways`."""
    rivals = {"ours": mine} | {str(k): way for k, way in enumerate(ways)}
    times = best_times(rivals, rounds=25, seconds=10)
    return compare(work, times.pop("ours"), against, min(times.values()), target=target)


def compare(work: str, own: float, against: str, peer: float, *, target: float | None) -> Row:
    goal = "" if target is None else f"{target:g}×: {verdict(peer / own >= target)}"
    return work, milliseconds(own), against, milliseconds(peer), f"{peer / own:.2f}×", goal


def hashed_races(A: Array) -> Iterator[Row]:
    in_scipy = "S built in SciPy"
    work, mine = "`countsketch`, 2²⁰×32", ours("countsketch", A)
    yield race(work, mine, "SciPy's CountSketch", in_numpy("countsketch", A), target=4)
    reads = (partial(threaded_read, A, reduce) for reduce in (np.max, lambda x: np.dot(x, x)))
    yield race(work, mine, "one threaded read of A", *reads, target=0.5)
    sparse = scipy.sparse.random_array((2**20, 200), density=0.02, format="csr", rng=generator)
    work, mine = "`countsketch`, CSR 2²⁰×200 at 2%", ours("countsketch", sparse)
    yield race(work, mine, "SciPy's CountSketch", in_numpy("countsketch", sparse), target=10)
    for name in ("sparse-jl", "osnap"):
        work, mine = f"`{name}`, s = 8, 2²⁰×32", ours(name, A, s=8)
        yield race(work, mine, in_scipy, in_numpy("sparse-jl", A), target=4)
    against = "scikit-learn's `SparseRandomProjection`, one run"
    slow = timeit.timeit(partial(sklearn_projection, A, 8), number=1)
    yield compare(work, best_times({"ours": mine})["ours"], against, slow, target=None)
    work, mine = "`sparse-cauchy`, 2²⁰×32", ours("sparse-cauchy", A)
    yield race(work, mine, in_scipy, in_numpy("sparse-cauchy", A), target=4)


def transform_races(A: Array) -> Iterator[Row]:
    peer = partial(fht_srht, np.asfortranarray(A))
    yield race("`srht`, 2²⁰×32", ours("srht", A), "signs, `fht-cpu`, sampling", peer, target=1)
    for name, draw in dense_draws().items():
        work, short = f"`{name}`, 2¹⁷×32, r = 256", A[: 2**17]
        ways = partial(numpy_dense, draw, short, 256), in_numpy(name, short, 256)
        against = "NumPy's draw and `@`, whole or by blocks"
        yield race(work, ours(name, short, 256), against, *ways, target=2)
    wide, r = A.reshape(-1, 64)[: 2**18], math.ceil(2 * 64 * math.log(64))
    slow = "our `cauchy`", ours("cauchy", wide, r)
    for name in ("fct1", "fct2"):
        yield race(f"`{name}`, 2¹⁸×64, r = {r}", ours(name, wide, r), *slow, target=5)
    unblocked = ours("fct1", wide, r, block=2**18)
    yield race(
        "`fct1`, the same with one block of 2¹⁸ rows, not 8,192", unblocked, *slow, target=None
    )


def dense_draws() -> dict[str, Callable[..., Array]]:
    return {"gaussian": generator.standard_normal, "cauchy": generator.standard_cauchy}


def peers() -> str:
    A = generator.standard_normal((2**20, 32))
    header = "Work", "Ours, ms", "Against", "Theirs, ms", "Speed-up", "Target"
    return (
        "Best wall time of 3 to 25 turns, in float64, with r = 1,024 unless said. SciPy builds the "
        "cheaper block form for `osnap` too, and `fht-cpu` is given A in the Fortran order that it "
        "needs. A speed-up of 0.5× against the read means twice its time.\n\n"
        + table(header, [*hashed_races(A), *transform_races(A)])
    )


def operator() -> str:
    X, Y = generator.standard_normal((2048, 2**15)), generator.standard_normal((256, 256))
    S = make_sketch("osnap", r=256, n=2**15, s=8)
    stored, against = S.tocsr(), "SciPy's product with S already built"
    sparse = scipy.sparse.random_array(X.shape, density=0.02, format="csr", rng=generator)
    rows = [
        race("`X @ S.T`, 2,048×32,768", lambda: X @ S.T, against, lambda: X @ stored.T, target=7),
        race(
            "The same for a CSR X at 2%",
            lambda: sparse @ S.T,
            against,
            lambda: (sparse @ stored.T).toarray(),
            target=None,
        ),
        race("`S.T @ Y`, 256×256", lambda: S.T @ Y, against, lambda: stored.T @ Y, target=None),
    ]
    header = "Work", "Ours, ms", "Against", "Theirs, ms", "Speed-up", "Target"
    return "The other products, for `osnap` with s = 8 and r = 256.\n\n" + table(header, rows)


_COUNTSKETCH_RACE = """
from benchmarks.kernels import best_times, generator, in_numpy, ours
A = generator.standard_normal((2**20, 32))
rivals = {"ours": ours("countsketch", A), "theirs": in_numpy("countsketch", A)}
print(*best_times(rivals, rounds=7).values())
"""


def spread() -> str:
    command = [sys.executable, "-c", _COUNTSKETCH_RACE]
    runs = [list(map(float, subprocess.check_output(command).split())) for _ in range(7)]
    own, peer = zip(*runs, strict=True)
    ratios = [theirs / mine for mine, theirs in runs]
    summaries = min, statistics.median, max
    rows = [
        ("Ours, ms", *(milliseconds(summary(own)) for summary in summaries), ""),
        ("SciPy, ms", *(milliseconds(summary(peer)) for summary in summaries), ""),
        (
            "Speed-up",
            *(f"{summary(ratios):.2f}×" for summary in summaries),
            f"4× in each: {verdict(min(ratios) >= 4)}",
        ),
    ]
    return (
        f"`countsketch` at 2²⁰×32 against SciPy's, in each of {len(runs)} fresh processes.\n\n"
        + table(("Over the processes", "Least", "Median", "Most", "Target"), rows)
    )


def memory() -> str:
    A = generator.standard_normal((2**17, 32))
    rows = []
    for name, draw in dense_draws().items():
        ours(name, A, 256)()
        own, peer = peak_bytes(ours(name, A, 256)), peak_bytes(partial(numpy_dense, draw, A, 256))
        goal = f"a tenth: {verdict(10 * own <= peer)}"
        rows.append((f"`{name}`", f"{own / 1e6:.1f}", f"{peer / 1e6:.1f}", goal))
    header = "Sketch", "Ours, MB", "NumPy, MB", "Target"
    return "Peak memory beyond A, at 2¹⁷×32 and r = 256, against drawing S whole.\n\n" + table(
        header, rows
    )


def layouts() -> str:
    A = generator.standard_normal((2**20, 32))
    forms = {
        "C, float64": A,
        "Fortran, float64": np.asfortranarray(A),
        "DataFrame": pd.DataFrame({c: A[:, c].copy() for c in range(32)}, copy=False),
        "C, float32": A.astype(np.float32),
        "Fortran, float32": np.asfortranarray(A, np.float32),
    }
    rows = []
    for name in ("countsketch", "osnap", "sparse-cauchy", "srht", "fct1"):
        works = {form: ours(name, matrix) for form, matrix in forms.items()}
        times, peak = best_times(works, rounds=5), max(map(peak_bytes, works.values()))
        ratio = max(times["Fortran, float64"], times["DataFrame"]) / times["C, float64"]
        goal = f"{ratio:.2f}×: {verdict(ratio <= 1.5)}"
        rows.append((f"`{name}`", *map(milliseconds, times.values()), goal, f"{peak / 1e6:.1f}"))
    return (
        "Milliseconds by memory layout, at 2²⁰×32. The DataFrame holds each column apart. "
        "The target for it and for Fortran order is 1.5 times C order's time. "
        f"A copy of A would take {A.nbytes / 1e6:.0f} MB.\n\n"
        + table(("Sketch", *forms, "By columns ÷ C", "Most memory, MB"), rows)
    )


def growth() -> str:
    A = generator.standard_normal((10 * 2**20, 16))
    rows = []
    for name in ("countsketch", "osnap", "random-boundary", "srht", "fct1", "fct2", "gaussian"):
        n = 2**15 if name == "gaussian" else 2**20
        works = {"small": ours(name, A[:n], 256), "large": ours(name, A[: 10 * n], 256)}
        small, large = best_times(works, rounds=5).values()
        peaks = " → ".join(f"{peak_bytes(work) / 1e6:.1f}" for work in works.values())
        times = f"{milliseconds(small)} → {milliseconds(large)}"
        rows.append((f"`{name}`", f"{n:,}", times, f"{large / small:.1f}×", peaks))
    return (
        "Ten times the rows, at d = 16 and r = 256. Each cost is linear in n, and memory should "
        "not grow.\n\n" + table(("Sketch", "n", "Time, ms", "Growth", "Memory, MB"), rows)
    )


_FIRST_CALL = """
import sys, time
import numpy as np
from sketchkit.sketches.catalogue import make_sketch
began = time.perf_counter()
for name in sys.argv[1:]:
    make_sketch(name, r=128, n=4096, d=8, p=1.5) @ np.ones((4096, 8))
print(time.perf_counter() - began)
"""


def first_call(names: list[str], cache: str) -> str:
    command = [sys.executable, "-c", _FIRST_CALL, *names]
    output = subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": cache})
    return f"{float(output):.2f}"


def compiling() -> str:
    A = generator.standard_normal((4096, 8))
    rows = []
    for names in (["countsketch"], ["sparse-cauchy"], ["gaussian"], ["fct1"], list(SKETCHES)):
        works = [ours(name, A, 128, p=1.5) for name in names]
        later = best_times({"": lambda works=works: [w() for w in works * 20]})[""] / 20
        with tempfile.TemporaryDirectory() as cache:
            label = f"`{names[0]}`" if len(names) == 1 else f"all {len(names)} together"
            cold, warm = first_call(names, cache), first_call(names, cache)
            rows.append((label, cold, warm, f"{1e3 * later:.2f}"))
    header = "Sketch", "First call, empty cache, s", "First call, warm cache, s", "Later calls, ms"
    return (
        "Compiling, which the tables above leave out: `make_sketch` and `S @ A` at 4096×8, r = 128 "
        "and p = 1.5, in a new process.\n\n" + table(header, rows)
    )


SECTIONS = {
    section.__name__: section
    for section in (peers, operator, spread, memory, layouts, growth, compiling)
}


def main() -> None:
    chosen = [name for name in SECTIONS if name in sys.argv] or SECTIONS
    publish("kernels", "\n\n".join(SECTIONS[name]() for name in chosen))


if __name__ == "__main__":
    main()
