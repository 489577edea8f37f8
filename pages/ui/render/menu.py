"""The menu, and the screen that the address names."""

import logging
from functools import partial

import streamlit as st

from pages.contents import LABELS, MENUS, screen_module
from pages.ui.render import theme
from pages.ui.render.navigation import screen
from pages.ui.render.page import show_page
from pages.ui.render.state import visitor
from pages.ui.serving.jobs import FAULT

_log = logging.getLogger("sketchkit")


def _show(address: str) -> None:
    st.set_page_config(page_title=f"{LABELS[address]} · sketchkit")
    try:
        module = screen_module(address)
        with visitor().drawing(address, is_narrow=theme.is_narrow()):
            if hasattr(module, "PAGE"):
                show_page(module.PAGE)
            else:
                module.show()
    except Exception:
        _log.exception("The page %r failed", address)
        st.error(FAULT)


def run() -> None:
    menus = {
        name: [screen(address, partial(_show, address)) for address in menu]
        for name, menu in MENUS.items()
    }
    alias = st.Page(partial(_show, "start"), title="Start", url_path="start", visibility="hidden")
    menus[""].append(alias)
    chosen = st.navigation(menus, position="top")
    theme.start_script()
    chosen.run()
