"""Shows a figure, by updating the one on the screen.

`st.plotly_chart` throws a changed chart away and then draws the new one twice.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress

import streamlit as st

from pages.ui.assets import PLOTLY_ADDRESS, asset
from pages.ui.panels.finishing import arranged, finished_figure
from pages.ui.panels.settings import Settings
from pages.ui.panels.spec import Panel, View
from pages.ui.panels.wording import slider_position
from pages.ui.render import theme
from pages.ui.render.state import Earlier, visitor
from sketchkit.figures.shared.plain import Spec, axis_names, to_json
from sketchkit.options import Choice, Option

COMPONENT = "sketchkit_chart"


def _slider_value(option: Option, label: str) -> object:
    if isinstance(option, Choice):
        return {text: name for name, text in option.choices.items()}.get(label, label)
    return option.parse(label.replace(",", ""))


def show_figure(
    view: View,
    panel: Panel,
    settings: Settings,
    *,
    count: int,
    earlier: Earlier | None,
    dragged: Option | None,
    slot: Callable[[], AbstractContextManager[object]],
) -> Spec:
    """Draw a panel's view, for the `count`-th time in this run. Returns it for `held_axes`.

    `dragged` follows the figure's slider. Making the `slot` clears the old figure, so it is made
    only once the new one is ready to send.
    """
    me, is_narrow = visitor(), theme.is_narrow()
    drag_label = slider_position(view, settings) if dragged else ""
    axes = arranged(
        view,
        before=earlier.view if earlier else None,
        label=earlier.label if earlier else "",
        held=me.held_axes(panel, settings),
    )
    spec = finished_figure(
        axes,
        settings,
        panel=panel,
        narrow=is_narrow,
        large=me.is_presenting,
        ghost_is=earlier.description if earlier else "",
        dragged=drag_label,
    )
    kind = "slider-" if spec["frames"] else ""
    kind = "stacked-" if is_narrow and len(axis_names(spec)) > 2 else kind
    key = f"chart-{kind}main-{count}"  # see stage.css
    option = view.click_sets
    takes_clicks = option is not None and not me.restrictions.fixes(option.name)

    def take_click() -> None:
        if option and takes_clicks and (value := st.session_state[key].get("click")) is not None:
            me.choose(option, value)

    def take_drag() -> None:
        if dragged and (label := st.session_state[key].get("drag")) is not None:
            with suppress(ValueError):  # an automatic value may lie beyond the control's range
                me.choose(dragged, _slider_value(dragged, str(label)))
                me.drag_start = (panel, settings, view)

    chart = st.components.v2.component(COMPONENT, js=asset("chart.js"), isolate_styles=False)
    data = {
        "figure": to_json(spec),
        "summary": view.meaning.replace("**", ""),
        "name": f"sketchkit-{panel.name}",
        "place": "main",
        "takesClicks": takes_clicks,
        "takesDrags": dragged is not None,
        "plotly": PLOTLY_ADDRESS,
    }
    with slot():
        chart(
            key=key,
            height=spec["layout"]["height"],
            on_click_change=take_click,
            on_drag_change=take_drag,
            data=data,
        )
    return axes
