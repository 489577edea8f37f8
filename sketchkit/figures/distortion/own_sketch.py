"""The Distortion page's figure for sketches of the caller's own."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from sketchkit.analysis.distortion.ratios import growing_probes, sample_with_worst
from sketchkit.analysis.shared.distortion import checked_sketch
from sketchkit.analysis.shared.subspace import Subspace
from sketchkit.checks import MatrixLike, check_integer

if TYPE_CHECKING:
    import plotly.graph_objects as go

_MOST_SKETCHES = 3


def distortion_figure(
    A: MatrixLike,
    SA: MatrixLike | Mapping[str, MatrixLike],
    p: float = 1,
    *,
    rescale: bool = False,
    effort: str = "standard",
    seed: int = 0,
) -> "go.Figure":
    """A histogram of ‖SAx‖ₚ/‖Ax‖ₚ over random directions x, over the two worst directions.

    Parameters
    ----------
    A : array_like or sparse matrix of shape (n, d)
        The matrix.
    SA : array_like or sparse matrix of shape (r, d), or dict
        Its sketch, `S @ A`, for any S. A dict of up to three, by name, overlays them.
    p : float, default 1
        The norm, from 1 to 2.
    rescale : bool, default False
        Divide each sketch's ratios by their median, to compare sketches of different scales.
    effort : {"quick", "standard", "thorough"}, default "standard"
        As for `distortion`.
    seed : int, default 0
        Fixes the random directions.

    Returns
    -------
    plotly.graph_objects.Figure
        Its labels give each κ. `show()` opens it, and `write_html(path)` saves it.

    Notes
    -----
    For the numbers alone, or for many draws of S, call `distortion`.

    References
    ----------
    Wang and Woodruff (2022). Tight bounds for ℓ₁ oblivious subspace embeddings, §1.
    """
    # Here, so that `from sketchkit import *` does not load Plotly.
    from sketchkit.figures.distortion.ratios import directions_figure
    from sketchkit.figures.shared.kappa import kappa_text
    from sketchkit.figures.shared.text import plain_label

    sketches = SA if isinstance(SA, Mapping) else {"Your sketch": SA}
    if not 1 <= len(sketches) <= _MOST_SKETCHES:
        raise ValueError(f"The figure holds 1 to {_MOST_SKETCHES} sketches; got {len(sketches)}.")
    space = Subspace(A, p)
    *_, probe = growing_probes(space, check_integer("seed", seed))
    samples = [
        sample_with_worst(plain_label(str(name)), probe, space, checked_sketch(space, own), effort)
        for name, own in sketches.items()
    ]
    figure = directions_figure(samples, rescale=rescale)
    for sample, bars in zip(samples, figure.data, strict=False):
        if sample.worst:
            bars.name = f"{sample.embedding}: κ is {kappa_text(sample.worst)}"
    return figure.update_layout(template="plotly_white")  # outside the app nothing themes it
