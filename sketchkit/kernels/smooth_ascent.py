"""Local maxima of ‖Nx‖ₚ/‖Dx‖ₚ, by BFGS on the logarithm of the ratio.

The line search asks for the weak Wolfe conditions only, which keeps BFGS working as p nears 1 and
the norms grow corners (Lewis and Overton 2013).
"""

import math

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import kernel, reducing_kernel
from sketchkit.kernels.powers import combine, correlate, dot, slope_power


@reducing_kernel
def log_norm(columns: Array, x: Array, p: float, image: Array, gradient: Array) -> float:
    """The logarithm of ‖x @ columns‖ₚ. Its gradient goes in `gradient`, which may be empty."""
    combine(columns, x, image)
    total = 0.0
    if p == 1.0:
        for i in range(image.size):
            total += abs(image[i])
            image[i] = math.copysign(1.0, image[i])
    else:
        for i in range(image.size):
            y = image[i]
            slope = math.copysign(slope_power(y, p), y)
            total += slope * y
            image[i] = slope
    correlate(columns, image, gradient)
    for k in range(gradient.size):
        gradient[k] /= total
    return math.log(total) / p


@kernel
def _update_inverse_hessian(H: Array, move: Array, change: Array, scratch: Array) -> None:
    curvature = dot(move, change)
    if not curvature > 0.0:
        return
    correlate(H, change, scratch)
    stretch = 1.0 + dot(change, scratch) / curvature
    for j in range(move.size):
        for k in range(move.size):
            term = stretch * move[j] * move[k] - move[j] * scratch[k] - scratch[j] * move[k]
            H[j, k] += term / curvature


@kernel
def climb_smoothly(
    N: Array, D: Array, p: float, points: Array, most_steps: int, tolerance: float, stride: float
) -> None:
    """Move each unit row of `points` uphill until three steps running gain under `tolerance`.

    N and D are stored one column a row. The first step is `stride` times the slope.
    """
    d = len(D)
    top, bottom = np.empty(N.shape[1]), np.empty(D.shape[1])
    H = np.empty((d, d))
    slope, new_slope, scratch = np.empty(d), np.empty(d), np.empty(d)
    heading, trial = np.empty(d), np.empty(d)
    for start in range(len(points)):
        x = points[start]
        height = log_norm(N, x, p, top, slope) - log_norm(D, x, p, bottom, scratch)
        for j in range(d):
            slope[j] -= scratch[j]
            for k in range(d):
                H[j, k] = stride * (j == k)
        stalled = 0
        for _ in range(most_steps):
            correlate(H, slope, heading)
            rise = dot(heading, slope)
            if stalled == 3 or not rise > 1e-15:
                break
            short, long, gain = 0.0, math.inf, 0.0
            step = min(1.0, math.sqrt(dot(x, x) / dot(heading, heading)))
            for attempt in range(20):
                for k in range(d):
                    trial[k] = x[k] + step * heading[k]
                gain = log_norm(N, trial, p, top, new_slope) - height
                gain -= log_norm(D, trial, p, bottom, scratch)
                for k in range(d):
                    new_slope[k] -= scratch[k]
                if not gain > 1e-4 * step * rise:
                    long = step
                elif dot(heading, new_slope) > 0.9 * rise and attempt < 12:
                    short = step
                else:
                    break
                step = 3.0 * step if long == math.inf else short + 0.35 * (long - short)
            if not gain > 0.0:
                break
            for k in range(d):
                heading[k], x[k] = trial[k] - x[k], trial[k]
                trial[k], slope[k] = slope[k] - new_slope[k], new_slope[k]
            _update_inverse_hessian(H, heading, trial, scratch)
            height += gain
            stalled = stalled + 1 if gain < tolerance else 0
