"""Links from one screen to another."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from pages.contents import LABELS


def screen(address: str, draw: Callable[[], None] = lambda: None) -> Any:
    """Streamlit knows a page by its path, so a link to one needs no `draw`."""
    # The default page is served at / whatever its url_path, which only has to be unique.
    is_home = address == "start"
    path = "home" if is_home else address
    return st.Page(draw, title=LABELS[address], url_path=path, default=is_home)


def link_to(address: str, label: str, query: Mapping[str, str] | None = None) -> None:
    st.page_link(screen(address), label=label, icon=":material/arrow_forward:", query_params=query)
