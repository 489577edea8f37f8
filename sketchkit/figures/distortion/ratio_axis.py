"""The logarithmic axis of sketched length ÷ true length, with a place of its own for 0."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sketchkit.checks import Array
from sketchkit.figures.shared.axes import Axis, log_axis, plain_ticks, round_ticks

_ZERO_AT, _TICKS_FROM = 0.07, 0.18  # shares of the axis; `axis_range` leaves that room


@dataclass(frozen=True)
class RatioAxis:
    limits: tuple[float, float]
    has_zero: bool
    rescale: bool

    def at(self, share: float) -> float:
        """The ratio that lies this share of the way along."""
        low, high = self.limits
        return float(low * (high / low) ** share)

    def placed(self, ratios: ArrayLike) -> Array:
        values = np.asarray(ratios, dtype=float)
        return np.where(values > 0, values, self.at(_ZERO_AT))

    def zero_edges(self) -> list[float]:
        """The two sides of a bar at 0."""
        return [self.at(_ZERO_AT - 0.015), self.at(_ZERO_AT + 0.015)]

    @property
    def name_of_one(self) -> str:
        return "typical length" if self.rescale else "true length"

    def layout(self) -> Axis:
        start = self.at(_TICKS_FROM * self.has_zero)
        ticks = plain_ticks(round_ticks(np.log10(start), np.log10(self.limits[1]), most=7))
        if self.has_zero:
            ticks["tickvals"].insert(0, self.at(_ZERO_AT))
            ticks["ticktext"].insert(0, "0")
        title = "Sketched ÷ true length" + (" ÷ its median" if self.rescale else "")
        return log_axis(title, np.log10(self.limits), **ticks)
