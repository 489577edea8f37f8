"""A distortion as it is written on pages and in figures."""

import math

from sketchkit.analysis.shared.distortion import Distortion
from sketchkit.figures.shared.text import format_number


def kappa_text(worst: Distortion, over: float = 1.0) -> str:
    """κ ÷ `over` as a value, as a proved range, or else after "at least"."""
    if worst.exact:
        return format_number(worst.kappa / over)
    if math.isinf(worst.upper):
        return f"at least {format_number(worst.kappa / over)}"
    # Off a whole number, so that both ends get the same digits.
    low = format_number(math.nextafter(worst.kappa / over, math.inf))
    high = format_number(worst.upper / over)
    return low if low == high else f"{low} to {high}"


def is_settled(worst: Distortion) -> bool:
    """Whether κ is known to 1%, which is all that an axis can show."""
    return worst.exact or worst.upper <= 1.01 * worst.kappa
