"""A figure that keeps its animation frames as plain dicts.

Plotly checks and copies every property of every frame, which took most of a redraw.
"""

import base64
import copy
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

_TYPED_ARRAYS = {np.dtype("<f4"): "f4", np.dtype("<f8"): "f8"}


def encoded(value: Any) -> Any:
    """A copy of `value`, with its arrays as Plotly sends them to a browser."""
    if isinstance(value, Mapping):
        return {key: encoded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [encoded(item) for item in value]
    if not isinstance(value, np.ndarray):
        return value
    if value.ndim != 1 or not value.size or value.dtype not in _TYPED_ARRAYS:
        return value.tolist()
    return {
        "dtype": _TYPED_ARRAYS[value.dtype],
        "bdata": base64.b64encode(value.tobytes()).decode(),
    }


class FramedFigure(go.Figure):
    _plain_frames: Sequence[Mapping[str, Any]] = ()

    @property
    def plain_frames(self) -> Sequence[Mapping[str, Any]]:
        return self._plain_frames

    @property
    def frames(self) -> tuple[go.Frame, ...]:
        """Checked copies: to change the frames, assign new ones."""
        return tuple(map(go.Frame, copy.deepcopy(self._plain_frames)))  # Plotly edits its input

    @frames.setter
    def frames(self, frames: Sequence[Any]) -> None:
        self._plain_frames = [f if isinstance(f, Mapping) else f.to_plotly_json() for f in frames]

    def to_dict(self) -> dict[str, Any]:
        frames = {"frames": encoded(self._plain_frames)} if self._plain_frames else {}
        return super().to_dict() | frames
