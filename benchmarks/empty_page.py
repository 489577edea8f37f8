"""The yardstick for `benchmarks.app`: one button and one chart.

The chart is trivial, unless `?figure=ADDRESS` asks for that page's figure, computed beforehand.
"""

import gc

import plotly.graph_objects as go
import streamlit as st


@st.cache_resource
def figures_of(address):
    from pages.contents import find_page
    from pages.ui.panels.settings import settings_from
    from pages.ui.panels.spec import final_view

    page = find_page(address)
    panel, changes = page.opening_panel, page.opening.changes if page.opening else {}
    draws = [settings_from(panel.options, {**changes, "seed": seed}) for seed in (0, 1)]
    views = [final_view(panel, settings) for settings in draws]
    gc.freeze()
    return [view.figure for view in views]


st.title("Empty")
if "draws" not in st.session_state:
    st.session_state.draws = 0
    gc.freeze()  # as the app does, so that the yardstick is at its best
st.session_state.draws += st.button("Draw again")
if address := st.query_params.get("figure"):
    figure = figures_of(address)[st.session_state.draws % 2]
else:
    bars = go.Bar(y=[1, 2, st.session_state.draws])
    figure = go.Figure(bars, layout={"template": {"layout": {"colorway": ["blue"]}}})
with st.container(key="figure"):
    st.plotly_chart(figure)
