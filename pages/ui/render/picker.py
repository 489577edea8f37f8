"""The choice of view, and the presets."""

from typing import Any

import streamlit as st

from pages.ui.panels.settings import settings_from
from pages.ui.panels.spec import Page, Panel, Preset
from pages.ui.render.controls import synced
from pages.ui.render.state import visitor


def _switch(page: Page, name: str) -> None:
    me = visitor()
    me.panels[page] = page.panel(name)
    me.touch()


def _common(page: Page) -> dict[str, Any]:
    return {
        "format_func": lambda name: page.panel(name).label,
        "disabled": visitor().restrictions.fixes("view"),
    }


def _names(page: Page, *first: Panel) -> list[str]:
    return [each.name for each in dict.fromkeys((*page.panels_in_sight, *first))]


def has_choice(page: Page) -> bool:
    return len(page.panels) > 1 and not visitor().restrictions.hides("view")


def is_alone_in_sight(page: Page, panel: Panel) -> bool:
    return len(_names(page, panel)) == 1


def more_views(page: Page, panel: Panel) -> None:
    if more := [each.name for each in page.panels if each.name not in _names(page, panel)]:
        st.menu_button(
            "More views",
            more,
            key="more-views",
            type="tertiary",
            on_click=lambda: _switch(page, st.session_state["more-views"]),
            **_common(page),
        )


def view_row(page: Page, panel: Panel) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="views"):
        st.segmented_control(
            "View",
            _names(page, panel),
            required=True,
            label_visibility="collapsed",
            wrap=True,
            **synced(f"view-{page.address}", panel.name, lambda name: _switch(page, name)),
            **_common(page),
        )
        more_views(page, panel)


def view_list(page: Page, panel: Panel) -> None:
    """Every view in one box, where a row of them would not fit."""
    st.selectbox(
        "View",
        _names(page, *page.panels),
        label_visibility="collapsed",
        filter_mode=None,  # or a phone would open its keyboard
        **synced(f"views-{page.address}", panel.name, lambda name: _switch(page, name)),
        **_common(page),
    )


def _apply_preset(panel: Panel, preset: Preset) -> None:
    visitor().choose_all(settings_from(panel.options, preset.changes))


def presets(panel: Panel) -> None:
    if visitor().restrictions.query():
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Try this**", width="content")
        for index, preset in enumerate(panel.presets):
            st.button(
                preset.label,
                key=f"preset-{index}",
                icon=":material/bolt:" if preset.breaks else None,
                help="This one breaks the method." if preset.breaks else None,
                on_click=_apply_preset,
                args=(panel, preset),
            )
