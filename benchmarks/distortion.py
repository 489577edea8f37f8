"""How near the search for a distortion comes to the truth, what its proof adds, and their times."""

import itertools
from functools import partial

import numpy as np

from benchmarks.harness import best_times, publish, table, verdict
from sketchkit.analysis.shared.distortion import distortion
from sketchkit.analysis.shared.embeddings import embed
from sketchkit.analysis.shared.search import EFFORTS
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.checks import Array
from sketchkit.data.matrices import MATRICES, make_matrix
from sketchkit.sketches.catalogue import make_sketch
from sketchkit.solvers.quantile import solve_l1
from tests.shared.vertex_enumeration import small_case, true_kappa

_SMALL_CASES = range(1000, 1600)  # the tests use other cases


def _pair(matrix: str, sketch: str, n: int, d: int, p: float = 1) -> tuple[Array, Array]:
    A = make_matrix(matrix, n=n, d=d)
    return A, make_sketch(sketch, r=128, n=n, d=d, p=p) @ A


def random_directions(A: Array, SA: Array, p: float, count: int = 2000) -> float:
    """The usual estimate, in plain NumPy."""
    X = np.linalg.solve(
        np.linalg.qr(A, mode="r"), np.random.default_rng(0).normal(size=(A.shape[1], count))
    )
    ratios = np.linalg.norm(SA @ X, p, axis=0) / np.linalg.norm(A @ X, p, axis=0)
    return ratios.max() / ratios.min()


def repeated_regressions(A: Array, SA: Array, starts: int = 6) -> float:
    """The same ascent for p = 1, with a cold interior-point solve at each step."""

    def climb(N: Array, D: Array, x: Array) -> float:
        best = 0.0
        while (ratio := np.abs(N @ x).sum() / np.abs(D @ x).sum()) > best * (1 + 1e-6):
            best = ratio
            frame = np.linalg.qr((np.sign(N @ x) @ N)[:, None], mode="complete")[0]
            free = frame[:, 1:]
            x = frame[:, 0] - free @ solve_l1(D @ free, D @ frame[:, 0], tolerance=1e-6).coef
        return best

    points = np.random.default_rng(0).normal(size=(starts, A.shape[1]))
    return max(climb(SA, A, x) for x in points) * max(climb(A, SA, x) for x in points)


def _accuracy_row(effort: str, shares: list[float]) -> list[str]:
    within = np.mean(np.array(shares) >= 0.99)
    return [f"`{effort}`", f"{within:.1%}", *(f"{f(shares):.4f}" for f in (np.median, min, max))]


def against_enumeration() -> str:
    cases = [small_case(index) for index in _SMALL_CASES]
    truths = [true_kappa(*case) for case in cases]
    results = {effort: [distortion(*case, effort=effort) for case in cases] for effort in EFFORTS}
    shares = {e: list(np.divide([D.kappa for D in found], truths)) for e, found in results.items()}
    uppers = np.divide([D.upper for D in results["standard"]], truths)
    standard = np.array(shares["standard"])
    is_met = np.mean(standard >= 0.99) >= 0.95 and standard.max() <= 1 + 1e-9
    return (
        f"κ found ÷ κ from all the vertices, for p = 1 on {len(cases)} cases with n = 36 and d of "
        "3 and 4 (Gaussian, Cauchy, spiked and tied integer matrices; dense Cauchy, sparse Cauchy "
        "and CountSketch). Within 1% in 95% of cases, and never above: "
        f"{verdict(is_met)}. At `standard`, `upper` ÷ κ runs from {uppers.min():.6f} to "
        f"{uppers.max():.6f}. Never below 1: {verdict(uppers.min() >= 1)}.\n\n"
        + table(
            ["Effort", "Within 1%", "Median", "Least", "Greatest"],
            [_accuracy_row(effort, found) for effort, found in shares.items()],
        )
    )


def against_thorough() -> str:
    families = [name for name, info in MATRICES.items() if info.shape is None]
    rows = []
    for d, p in ((8, 1), (20, 1), (8, 1.5)):
        shares: dict[str, list[float]] = {"quick": [], "standard": []}
        for matrix in families:
            for sketch in ("sparse-stable", "stable", "osnap"):
                A, SA = _pair(matrix, sketch, 4096, d, p)
                space = Subspace(A, p)
                if (best := distortion(space, SA, p, effort="thorough")).reason is None:
                    for effort, found in shares.items():
                        found.append(distortion(space, SA, p, effort=effort).kappa / best.kappa)
        rows += [[d, p, len(found), *_accuracy_row(e, found)] for e, found in shares.items()]
    return (
        "At 4,096 rows the truth is out of reach, so this is κ found ÷ κ from `thorough`, over "
        "every matrix family under three sketches with r = 128, where κ is finite.\n\n"
        + table(["d", "p", "Cases", "Effort", "Within 1%", "Median", "Least", "Greatest"], rows)
    )


def near_one() -> str:
    embeddings = (
        ("gaussian", "uniform", 256),
        ("gaussian", "uniform", 3072),
        ("cauchy", "lewis-sampling", 1024),
        ("spiked", "leverage-sampling", 1024),
        ("laplace", "gaussian", 512),
    )
    rows = []
    for d in (2, 3, 4, 8):
        shares: dict[str, list[float]] = {"quick": [], "standard": []}
        beaten, kappas = dict.fromkeys(shares, 0), []
        cases = itertools.product(embeddings, (1, 1.1, 1.5), range(2))
        for seed, ((matrix, name, r), p, _) in enumerate(cases):
            A = make_matrix(matrix, n=4096, d=d, seed=seed)
            SA, space = embed(name, A, r=r, p=p, seed=seed), Subspace(A, p)
            X = space.random_directions(1000, seed).T
            seen = np.linalg.norm(SA @ X, p, axis=0) / np.linalg.norm(A @ X, p, axis=0)
            kappas.append(distortion(space, SA, p, effort="thorough", directions=X.T).kappa)
            for effort in shares:
                found = distortion(space, SA, p, effort=effort)
                shares[effort].append((found.kappa - 1) / (kappas[-1] - 1))
                beaten[effort] += max(seen.max() / found.high, found.low / seen.min()) > 1 + 1e-9
        span = f"{min(kappas):.3f} to {max(kappas):.2f}"
        rows += [[d, span, *_accuracy_row(e, shares[e]), beaten[e]] for e in shares]
    return (
        f"Embeddings with κ near 1: κ − 1 found ÷ κ − 1 from `thorough`, on {len(kappas)} cases a "
        "row with n = 4,096 and p of 1, 1.1 and 1.5 (uniform, Lewis and leverage samples, and "
        "Gaussian sketches). A case is beaten if one of 1,000 random directions lies outside its "
        "extremes.\n\n"
        + table(["d", "κ", "Effort", "Within 1%", "Median", "Least", "Greatest", "Beaten"], rows)
    )


def proof_cost() -> str:
    embeddings = (("sparse-stable", 128), ("lewis-sampling", 1024), ("identity", 4096))
    rows = []
    for (d, effort), p, (name, r) in itertools.product(
        ((3, "standard"), (4, "standard"), (5, "thorough")), (1, 1.5), embeddings
    ):
        if d == 5 and (name == "identity" or (name == "lewis-sampling" and p > 1)):
            continue  # most of a minute each
        A = make_matrix("cauchy", n=4096, d=d)
        SA = A if name == "identity" else embed(name, A, r=r, p=p)
        measure = partial(distortion, A, SA, p, effort=effort)
        rivals = {"with": measure, "without": partial(measure, prove=False)}
        times, found = best_times(rivals, rounds=2 if d < 5 else 1), measure()
        gap = f"{found.upper / found.kappa - 1:.3%}"
        added = f"{1e3 * (times['with'] - times['without']):,.0f} ms"
        slower = f"{times['with'] / times['without']:.1f}×"
        rows.append(
            [d, f"`{effort}`", p, f"{name}, {r:,}", f"{found.kappa:.3f}", gap, added, slower]
        )
    header = ["d", "Effort", "p", "Embedding, r", "κ", "`upper` is above by", "Adds", "÷ no proof"]
    return (
        "What the proof adds in wall time, on a Cauchy matrix of 4,096 rows. The identity is its "
        "worst case, as no cone can be ruled out early.\n\n" + table(header, rows)
    )


def speed() -> str:
    rows, widest = [], 0.0
    for n, d, p in ((4096, 8, 1), (4096, 20, 1), (4096, 8, 1.5), (4096, 20, 1.5), (2**20, 16, 1)):
        A, SA = _pair("cauchy", "sparse-stable", n, d, p)
        space = Subspace(A, p)
        rivals = {
            "`distortion`": lambda A=A, SA=SA, p=p: distortion(A, SA, p).kappa,
            "`quick`, A prepared": lambda space=space, SA=SA, p=p: (
                distortion(space, SA, p, effort="quick").kappa
            ),
        }
        if n == 4096:
            rivals["2,000 random directions, NumPy"] = partial(random_directions, A, SA, p)
        if n == 4096 and p == 1:
            rivals["Interior-point ascent, 6 starts a side"] = partial(repeated_regressions, A, SA)
        times = best_times(rivals, rounds=5, seconds=3)
        ours = times["`distortion`"]
        widest = max(widest, ours) if d == 20 else widest
        for name, rival in rivals.items():
            took = f"{1e3 * times[name]:.1f} ms", f"{times[name] / ours:.2f}×"
            rows.append([f"{n:,} × {d}", p, name, f"{rival():.2f}", *took])
    return (
        "Best wall time on a Cauchy matrix under a sparse p-stable sketch with r = 128. "
        f"Under half a second at 4,096 × 20: {verdict(widest < 0.5)}.\n\n"
        + table(["A", "p", "Method", "κ found", "Time", "Time ÷ `distortion`'s"], rows)
    )


def main() -> None:
    accuracy = f"{against_enumeration()}\n\n{against_thorough()}\n\n{near_one()}"
    publish("distortion", accuracy, document="distortion.md")
    publish("distortion-speed", f"{speed()}\n\n{proof_cost()}")


if __name__ == "__main__":
    main()
