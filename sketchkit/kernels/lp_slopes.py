"""The gradient and the rows' curvatures of Σ (r² + blur)^(p/2) / p, in one reading of Q."""

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import reducing_kernel
from sketchkit.kernels.elementary import exp, log

_TILE = 512


@reducing_kernel
def add_lp_slopes(
    Qt: Array,
    b: Array,
    x: Array,
    scale: float,
    p: float,
    blur: float,
    gradient: Array,
    curvature: Array,
) -> float:
    """At r = (b − Qx)/scale, for blur > 0 and p up to 3. Returns Σ rᵢ·slopeᵢ."""
    slope, height = np.empty(_TILE), 0.0
    for start in range(0, b.size, _TILE):
        part, bend = b[start : start + _TILE], curvature[start : start + _TILE]
        for i in range(part.size):
            slope[i] = part[i]
        for j in range(x.size):
            column, move = Qt[j, start:], x[j]
            for i in range(part.size):
                slope[i] -= move * column[i]
        for i in range(part.size):
            r = slope[i] / scale
            squares = r * r + blur
            weight = exp((p / 2 - 1) * log(squares))
            slope[i], bend[i] = weight * r, weight * ((p - 1) + (2 - p) * blur / squares)
            height += weight * r * r
        for j in range(x.size):
            column, total = Qt[j, start:], 0.0
            for i in range(part.size):
                total += column[i] * slope[i]
            gradient[j] += total
    return height
