"""The pinball loss with its kink spread over a band: row i's is ± band/sharpnessᵢ."""

import numpy as np

from sketchkit.checks import Array
from sketchkit.kernels.compile import inline, reducing_kernel


@inline
def _dual(scaled_residual: float, tau: float) -> float:
    above = scaled_residual if scaled_residual > -0.5 else -0.5
    return (above if above < 0.5 else 0.5) + (tau - 0.5)


@reducing_kernel
def smoothed_duals(residual: Array, sharpness: Array, band: float, tau: float, out: Array) -> None:
    """The derivative of each row's loss."""
    rate = 0.5 / band
    for i in range(residual.size):
        out[i] = _dual(residual[i] * sharpness[i] * rate, tau)


@reducing_kernel
def smoothed_slope(
    residual: Array, change: Array, length: float, sharpness: Array, band: float, tau: float
) -> float:
    """How fast the loss falls along `change`, after a step of this length."""
    rate, total = 0.5 / band, 0.0
    for i in range(residual.size):
        total += change[i] * _dual((residual[i] - length * change[i]) * sharpness[i] * rate, tau)
    return total


@reducing_kernel
def list_within(residual: Array, sharpness: Array, band: float, rows: Array) -> int:
    """List the rows in the band, and count them."""
    count = 0
    for i in range(residual.size):
        rows[np.uint64(count)] = i
        count += abs(residual[i]) * sharpness[i] <= band
    return count
