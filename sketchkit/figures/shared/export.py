"""The numbers that a figure draws, as columns."""

import re
from typing import Any

import numpy as np
import plotly.graph_objects as go

_DRAWN = ("x", "y", "z", "base", "q1", "median", "q3", "lowerfence", "upperfence", "values")


def drawn_data(figure: go.Figure) -> dict[str, Any]:
    """One column for each coordinate of each series; one for each row of a heat map."""
    columns: dict[str, Any] = {}
    for number, trace in enumerate(figure.data, start=1):
        series = re.sub(r"<[^>]*>", "", trace.name or f"series {number}")
        if any(name.startswith(f"{series}: ") for name in columns):
            series += f" ({number})"
        for part in _DRAWN:
            values = getattr(trace, part, None)
            if values is None:
                continue
            array = np.atleast_1d(values)
            if array.ndim == 1:
                columns[f"{series}: {part}"] = array
            else:
                columns |= {f"{series}: {part} row {i}": row for i, row in enumerate(array, 1)}
    return columns
