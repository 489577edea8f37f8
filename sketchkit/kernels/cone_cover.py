"""An upper bound on ‖Nx‖ₚ/‖Dx‖ₚ over all x, by covering the directions with simplicial cones.

On a cone with edges vᵢ the numerator is convex, and the denominator is at least gᵀx for any mix g
of its subgradients. So the ratio is at most maxᵢ ‖Nvᵢ‖/gᵀvᵢ, where every gᵀvᵢ > 0. The subgradients
are those at the edges themselves, which many cones share, so most cones read no row at all.

The cones start as the orthants and are halved at midpoints. Coordinates are then short binary
fractions, which are exact, so rounding leaves no crack between cones.

A record of an edge v holds v, a subgradient of ‖Dv‖, an upper bound on ‖Nv‖, and ‖v‖₂.
"""

import math

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import kernel
from sketchkit.kernels.smooth_ascent import log_norm

_GRID = 2.0**40  # every coordinate is a whole multiple of its inverse
_DEEPEST = 400
_CONE_WORK = 40  # of one cone for each d², in the units of `edge_work`


@kernel
def _slot(edge: Array, d: int, slots: int) -> np.int64:
    """Where the table keeps this edge, or −1 if it is too fine to be halved exactly."""
    key = np.uint64(0)
    for k in range(d):
        whole = edge[k] * _GRID
        if whole != math.floor(whole):
            return np.int64(-1)
        key = (key ^ np.uint64(np.int64(whole))) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(32)
    return np.int64((key * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(40)) & np.int64(slots - 1)


@kernel
def _cone_bound(cone: Array, slack: float, target: float, floors: Array, mix: Array) -> float:
    """The bound on one cone. The mix leans toward the worst edge until `target` is met."""
    d = len(cone)
    for i in range(d):
        mix[i] = 0.0
        for j in range(d):
            total = -slack * cone[i, 2 * d + 1]
            for k in range(d):
                total += cone[j, d + k] * cone[i, k]
            floors[j, i] = total / cone[i, 2 * d]
            mix[i] += floors[j, i] / d
    best = 0.0
    for step in range(6 * d):
        worst = 0
        for i in range(d):
            if mix[i] < mix[worst]:
                worst = i
        best = max(best, mix[worst])
        if best * target >= 1.0:
            break
        share = 1.0 / (d + 1 + step)
        for i in range(d):
            mix[i] += share * (floors[worst, i] - mix[i])
    return 1.0 / best if best > 0.0 else math.inf


@kernel
def _widest_pair(cone: Array) -> tuple[int, int]:
    d = len(cone)
    first, second, least = 0, 1, 2.0
    for i in range(d):
        for j in range(i):
            cosine = 0.0
            for k in range(d):
                cosine += cone[i, k] * cone[j, k]
            cosine /= cone[i, 2 * d + 1] * cone[j, 2 * d + 1]
            if cosine < least:
                first, second, least = i, j, cosine
    return first, second


@kernel
def cover(
    N: Array,
    D: Array,
    p: float,
    slacks: tuple[float, float],
    tolerance: float,
    edge_work: float,
    most_work: float,
    table: Array,
    peak: Array,
) -> tuple[float, float]:
    """(bound, work done). The bound is within `tolerance` of the best ratio met, or ∞.

    N and D are stored one column a row. Each norm, and each gᵀx, is trusted only to within its
    slack times ‖x‖₂. `table` remembers records, and starts as zeros. `peak` holds the best
    direction and then its ratio, and is updated.
    """
    d = len(D)
    width = 2 * d + 2
    top, bottom, nothing = np.empty(N.shape[1]), np.empty(D.shape[1]), np.empty(0)
    stack = np.zeros((_DEEPEST + (1 << (d - 1)), d, width))
    floors, mix = np.empty((d, d)), np.empty(d)
    edge, gradient = np.empty(d), np.empty(d)
    height = 1 << (d - 1)  # x and −x have the same ratio, so half of the orthants suffice
    for orthant in range(height):
        for k in range(d):
            stack[orthant, k, k] = 1.0 - 2.0 * ((orthant >> k) & 1)
    bound, work = 0.0, 0.0
    while height:
        cone = stack[height - 1]
        for i in range(d):
            if cone[i, width - 1] != 0.0:
                continue
            slot = _slot(cone[i], d, len(table))
            if slot < 0:
                return math.inf, work
            is_known = True
            for k in range(d):
                edge[k] = cone[i, k]
                is_known &= table[slot, k] == edge[k]
            if not is_known:
                work += edge_work
                length = 0.0
                below = math.exp(log_norm(D, edge, p, bottom, gradient))
                for k in range(d):
                    table[slot, k], table[slot, d + k] = edge[k], gradient[k] * below
                    length += edge[k] * edge[k]
                length = math.sqrt(length)
                above = math.exp(log_norm(N, edge, p, top, nothing)) + slacks[0] * length
                below -= slacks[1] * length
                if not (0.0 < below < math.inf and 0.0 < above < math.inf):
                    return math.inf, work
                table[slot, 2 * d], table[slot, 2 * d + 1] = above, length
                if above > peak[d] * below:
                    for k in range(d):
                        peak[k] = edge[k]
                    peak[d] = above / below
            for k in range(width):
                cone[i, k] = table[slot, k]
        work += _CONE_WORK * d * d
        target = peak[d] * (1.0 + tolerance)
        own = _cone_bound(cone, slacks[1], target, floors, mix)
        if own <= target:
            bound = max(bound, own)
            height -= 1
            continue
        if work > most_work or height == len(stack):
            return math.inf, work
        first, second = _widest_pair(cone)
        half = stack[height]
        for i in range(d):
            for k in range(width):
                half[i, k] = cone[i, k]
        for k in range(d):
            cone[first, k] = half[second, k] = 0.5 * (cone[first, k] + cone[second, k])
        cone[first, width - 1] = half[second, width - 1] = 0.0  # to be looked up
        height += 1
    return bound, work
