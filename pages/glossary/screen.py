"""The Glossary page."""

from urllib.parse import urlencode

import streamlit as st

from pages.contents import LABELS
from pages.glossary.entries import Entry, search, sections
from pages.ui.panels.links import VERSION, stray_notices, version_notices
from pages.ui.render import controls, theme
from pages.ui.render.inert import plain_markdown
from pages.ui.render.page import show_notices
from pages.ui.render.state import visitor

_ADDRESS = "glossary"
_KEYS = {"v", "search", "present", "embed", "embed_options"}
_LONGEST_SEARCH = 60


def _line(entry: Entry) -> str:
    # Relative, so that it also works behind a proxy that adds a prefix. Start is the root.
    path = "" if entry.page == "start" else entry.page
    link = f"[See it in {LABELS[entry.page]}](./{path}?{urlencode({'v': VERSION} | entry.query)})"
    return f"**{plain_markdown(entry.term)}**  \n{plain_markdown(entry.meaning)} {link}"


def _show_entries(entries: list[Entry]) -> None:
    half = (len(entries) + 1) // 2
    for column, part in zip(
        st.columns(2, gap="large"), (entries[:half], entries[half:]), strict=True
    ):
        column.markdown("\n\n".join(map(_line, part)))


def _keep_search(text: str) -> None:
    st.session_state["searched"] = text.strip()[:_LONGEST_SEARCH]
    visitor().touch()


def show() -> None:
    me = visitor()
    if (query := me.new_query(_ADDRESS)) is not None:
        _keep_search(query.get("search", ""))
        me.notices = version_notices(query) + stray_notices(query.keys() - _KEYS)
    text = st.session_state.get("searched", "")
    me.show_in_address(_ADDRESS, {"v": VERSION} | ({"search": text} if text else {}))
    st.title("Glossary", anchor=False)
    st.text_input(
        "Search for a word or a symbol",
        placeholder="For example: kappa, l1, leverage. Then press Enter.",
        max_chars=_LONGEST_SEARCH,
        width=520,
        **controls.synced("search", text, _keep_search),
    )
    show_notices()
    if me.is_presenting:
        theme.apply_presenter_view()
    if not text:
        section = st.segmented_control(
            "Section",
            list(sections()),
            default="Symbols",
            required=True,
            label_visibility="collapsed",
        )
        _show_entries(sections()[section])
    elif found := search(text):
        st.caption(f"Found: {len(found)}. Clear the box to see everything.")
        _show_entries(found)
    else:
        st.info(f"Nothing matches “{plain_markdown(text)}”. Try a shorter word, or clear the box.")
