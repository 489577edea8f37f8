"""What an iteration of `sketchkit.solvers.frisch_newton` does to each row.

`works[j]` holds the vectors of problem j and `states[j]` its numbers, in the order of the names
below. The kernels are plain loops that call no other, which keeps the wait for the compiler short.
"""

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import inline, reducing_kernel
from sketchkit.kernels.lane_sums import total as lane_total
from sketchkit.kernels.lanes import WIDTH, load, spread

A, S, Z, W, DA, DZ, DW, WEIGHT, VECTOR = range(9)
PRIMAL, DUAL, GAP, TARGET, IMBALANCE, DONE = range(6)
WORK_VECTORS, STATE_NUMBERS = 9, 6
_RUNAWAY = 1e3  # growth of the residuals which shows that the rows cannot hold the pull
_TILE = 512


@inline
def _larger(bits: int, value: float) -> int:
    # Positive floats order as their bits do, and a maximum of integers vectorises.
    return max(bits, int(np.float64(value).view(np.int64)))


@reducing_kernel
def advance(works: Array, states: Array, closed: float, balanced: float) -> int:
    """Take the steps, weigh the rows anew, and count the problems that are not yet done.

    One is done when Σ a·z + s·w is `closed` times Σ z + w, and its imbalance is under `balanced`.
    """
    n, going = works.shape[2], 0
    for j in range(len(works)):
        work, primal, dual = works[j], states[j, PRIMAL], states[j, DUAL]
        if states[j, DONE]:
            continue
        gap = size = 0.0
        for i in range(n):
            move = primal * work[DA, i]
            work[A, i] += move
            work[S, i] -= move
            work[DA, i] = 0.0
        for i in range(n):
            work[Z, i] += dual * work[DZ, i]
            work[W, i] += dual * work[DW, i]
        for i in range(n):
            a, s, z, w = work[A, i], work[S, i], work[Z, i], work[W, i]
            gap += a * z + s * w
            size += z + w
            work[WEIGHT, i] = a * s / (w * a + z * s)
        imbalance = states[j, IMBALANCE] * (1.0 - primal)
        is_done = (not gap > closed * size or size < 1e-17) and imbalance < balanced
        if not size < (_RUNAWAY if imbalance > 1e-9 else _RUNAWAY**4) * n:
            is_done, imbalance = True, 1.0
        is_done |= not gap > 1e-200
        states[j, GAP], states[j, TARGET], states[j, IMBALANCE] = gap, 0.0, imbalance
        states[j, DUAL], states[j, DONE] = 0.0, is_done
        going += not is_done
    return going


@reducing_kernel
def aim(works: Array, states: Array, tau: float, damps: bool) -> None:
    """The right-hand side that aims at a·z = s·w = TARGET, given the predictor's step if any."""
    for j in range(len(works)):
        work, target = works[j], states[j, TARGET]
        n = 0 if states[j, DONE] else works.shape[2]
        # The second-order term is that of a full step, so it misleads after a short predictor.
        trust = min(1.0, 3.0 * min(states[j, PRIMAL], states[j, DUAL])) if damps else 1.0
        for i in range(n):
            work[DZ, i] = (target - trust * work[DA, i] * work[DZ, i]) / work[A, i] - work[Z, i]
        for i in range(n):
            work[DW, i] = (target + trust * work[DA, i] * work[DW, i]) / work[S, i] - work[W, i]
        for i in range(n):
            dual = tau * work[A, i] - (1.0 - tau) * work[S, i]  # a − (1 − τ), with no digits lost
            work[VECTOR, i] = work[WEIGHT, i] * (work[DZ, i] - work[DW, i]) + dual
        for i in range(works.shape[2] - n):
            work[VECTOR, i] = 0.0


@reducing_kernel
def complete_step(works: Array, states: Array, caution: float, most_kept: float) -> None:
    """Fill in the step, its lengths and the next target, given the fit's change in VECTOR.

    The target is at most `most_kept` of the present gap.
    """
    n = works.shape[2]
    for j in range(len(works)):
        if states[j, DONE]:
            continue
        work, gap = works[j], states[j, GAP]
        primal_bits = dual_bits = 1
        by_primal = by_dual = by_both = 0.0
        for i in range(n):
            work[DA, i] = work[WEIGHT, i] * (work[DZ, i] - work[DW, i] - work[VECTOR, i])
        for i in range(n):
            over_a, over_s = work[DA, i] / work[A, i], work[DA, i] / work[S, i]
            work[DZ, i] -= work[Z, i] * over_a
            work[DW, i] += work[W, i] * over_s
            primal_bits = _larger(_larger(primal_bits, -over_a), over_s)
        for i in range(n):
            da, dz, dw = work[DA, i], work[DZ, i], work[DW, i]
            dual_bits = _larger(_larger(dual_bits, -dz / work[Z, i]), -dw / work[W, i])
            by_primal += da * (work[Z, i] - work[W, i])
            by_dual += work[A, i] * dz + work[S, i] * dw
            by_both += da * (dz - dw)
        primal = caution / max(np.int64(primal_bits).view(np.float64), caution)
        dual = caution / max(np.int64(dual_bits).view(np.float64), caution)
        shrink = 1.0 + (primal * by_primal + dual * by_dual + primal * dual * by_both) / gap
        states[j, DONE] = not abs(shrink) < np.inf
        states[j, PRIMAL], states[j, DUAL] = primal, dual
        states[j, TARGET] = min(max(shrink * shrink * shrink, 0.0), most_kept) * gap / (2 * n)


@reducing_kernel
def add_normal_matrix(Qt: Array, weight: Array, L: Array) -> None:
    """Add Qᵀ diag(weight) Q to the lower triangle of L, in patches of 2×4 entries.

    A patch may overhang: L has spare rows and columns, and the last row of Qᵀ stands in.
    """
    k, n = Qt.shape
    whole = n - n % WIDTH
    for start in range(0, whole, _TILE):
        for i in range(0, k, 2):
            i0, i1 = i * n, min(i + 1, k - 1) * n
            for j in range(0, min(i + 2, k), 4):
                j0, j1 = j * n, min(j + 1, k - 1) * n
                j2, j3 = min(j + 2, k - 1) * n, min(j + 3, k - 1) * n
                u0 = u1 = u2 = u3 = v0 = v1 = v2 = v3 = spread(0.0)
                for row in range(start, min(start + _TILE, whole), WIDTH):
                    u = load(weight, row) * load(Qt, i0 + row)
                    v = load(weight, row) * load(Qt, i1 + row)
                    q0, q1 = load(Qt, j0 + row), load(Qt, j1 + row)
                    q2, q3 = load(Qt, j2 + row), load(Qt, j3 + row)
                    u0, u1, u2, u3 = u0 + u * q0, u1 + u * q1, u2 + u * q2, u3 + u * q3
                    v0, v1, v2, v3 = v0 + v * q0, v1 + v * q1, v2 + v * q2, v3 + v * q3
                for m, (upper, lower) in enumerate(((u0, v0), (u1, v1), (u2, v2), (u3, v3))):
                    L[i, j + m] += lane_total(upper)
                    L[i + 1, j + m] += lane_total(lower)
    for row in range(whole, n):
        for i in range(k):
            for j in range(i + 1):
                L[i, j] += weight[row] * Qt[i, row] * Qt[j, row]
