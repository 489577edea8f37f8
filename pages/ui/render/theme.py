"""The style sheet, and the little script that works the buttons and reports a narrow window."""

import streamlit as st

from pages.ui.assets import asset


def apply() -> None:
    # A named icon would be fetched from a font service.
    st.set_page_config(page_icon=asset("icon.svg"), layout="wide")
    sheets = map(asset, ("theme.css", "scenes/scene.css", "stage.css"))
    st.html(f"<style>{''.join(sheets)}</style>")


def start_script() -> None:
    """Call after `st.navigation`: a phone's report would otherwise rerun the default page."""
    script = st.components.v2.component("sketchkit_browser", js=asset("browser.js"))
    script(
        key="browser", data=is_narrow(), default={"narrow": False}, on_narrow_change=lambda: None
    )


def is_narrow() -> bool:
    """Whether the visitor's window is too narrow for plots side by side."""
    return bool(st.session_state.get("browser", {}).get("narrow"))


def apply_presenter_view() -> None:
    st.html(f"<style>{asset('presenter.css')}</style>")
