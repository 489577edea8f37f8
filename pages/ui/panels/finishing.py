"""From a view and its settings to the figure as it is shown, on a page or anywhere else."""

from collections.abc import Collection

import plotly.graph_objects as go

from pages.ui.panels.settings import Settings
from pages.ui.panels.spec import Panel, View
from pages.ui.panels.wording import mismatch, phrases
from sketchkit.figures.shared.captions import add_caption
from sketchkit.figures.shared.comparison import compared, has_ghost, leave_ghost_on_drag
from sketchkit.figures.shared.extents import fix_ranges
from sketchkit.figures.shared.overlays import tell_apart
from sketchkit.figures.shared.plain import Spec, plain
from sketchkit.figures.shared.screens import refit, without_slider
from sketchkit.figures.shared.shared_axes import hold_axes
from sketchkit.figures.shared.text import plain_label


def _drawn(view: View) -> Spec:
    assert isinstance(view.figure, go.Figure)
    spec = fix_ranges(plain(view.figure))
    tell_apart(spec)
    return spec


def arranged(
    view: View, *, before: View | None = None, label: str = "Before", held: Spec | None = None
) -> Spec:
    """A view's figure with a ghost of `before`, on the axes of the `held` draw if it fits them."""
    spec = _drawn(view)
    if held is not None:
        hold_axes(spec, plain(held))
    return spec if before is None else compared(_drawn(before), spec, plain_label(label))[1]


def reveal(before: View, after: View, label: str = "Before") -> tuple[Spec, Spec]:
    """Both figures on shared axes, the second with a ghost of the first."""
    return compared(_drawn(before), _drawn(after), plain_label(label))


def finished_figure(
    figure: View | Spec,
    settings: Settings,
    *,
    panel: Panel | None = None,
    narrow: bool = False,
    large: bool = False,
    across: float = 1.0,
    still: bool = False,
    omit: Collection[str] = (),
    ghost_is: str = "",
    dragged: str = "",
    lead: str = "",
) -> Spec:
    """A view, or what `arranged` or `reveal` made of it, with its settings written under it.

    `panel` knows which settings do not apply, and `omit` names more to leave unsaid. `narrow` is
    for a phone and `large` for a projector; `still` takes the slider out. `ghost_is` says how the
    ghost differs, or else `lead` stands first. `dragged` labels the ghost that the slider leaves
    behind. `across` is the figure's share of a wide window.
    """
    spec = arranged(figure) if isinstance(figure, View) else plain(figure)
    words = phrases(panel, settings, omit)
    if ghost_is:
        lead = ghost_is if has_ghost(spec) else f"{ghost_is} (not drawn: same marks or other axes)"
    elif dragged and spec["frames"] and not still:
        leave_ghost_on_drag(spec, plain_label(dragged))
    if still:
        without_slider(spec)
    refit(spec, narrow=narrow, large=large)
    warning = "" if {"sketch", "p"} & set(omit) else mismatch(panel, settings)
    add_caption(spec, words, warning, narrow=narrow, large=large, across=across, lead=lead)
    return spec
