"""A small copy of S, with one column read aloud."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from sketchkit.checks import Array
from sketchkit.figures.shared.guides import corner_notes, shaded_band
from sketchkit.figures.shared.layout import CAPTION
from sketchkit.figures.shared.sketch_picture import sketch_picture
from sketchkit.figures.shared.style import GREY


def entry_figure(S: Array, parts: Mapping[str, slice]) -> go.Figure:
    figure, counts = sketch_picture(S, parts), np.count_nonzero(S, axis=0)
    column = int(np.argmax(counts > 0))
    words = (
        f"<b>Row {column + 1} of A (shaded) goes to {counts[column]} of {len(S)} rows.</b>",
        "A small copy of S. Weights: ● plus, ◆ minus",
    )
    (note,) = corner_notes(words, right=False)
    figure.add_annotation(note | {"name": CAPTION, "yanchor": "bottom", "yshift": 5})
    figure.add_shape(shaded_band("x", column + 0.4, column + 1.6, GREY))
    figure.update_traces(marker_sizemin=2.5)  # a phone shrinks the marks
    return figure.update_layout(showlegend=False)
