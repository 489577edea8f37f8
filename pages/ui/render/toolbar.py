"""Share, pin, download and present."""

import html
import io
from collections.abc import Callable, Mapping
from functools import partial
from urllib.parse import urlencode, urlsplit

import segno
import streamlit as st

from pages.ui.panels.links import Restrictions, shortened, write_link
from pages.ui.panels.settings import Settings
from pages.ui.panels.spec import Page, Panel, View
from pages.ui.render.inert import csv_bytes
from pages.ui.render.state import Pin, visitor
from pages.ui.serving.private import private_download
from sketchkit.figures.shared.export import drawn_data
from sketchkit.network import is_loopback


def _draw_dialog() -> None:
    st.session_state["dialog"]()


def dialog_button(label: str, icon: str, draw: Callable[[], None]) -> None:
    """Not a popover: one that is filled after it opens gets the room of an empty one, or none."""
    if st.button(label, icon=icon, key=label.lower()):
        # `draw` may hold an upload, and Streamlit's own copy of a function can outlive a visitor.
        st.session_state["dialog"] = draw
        st.dialog(label, icon=icon, width="medium")(_draw_dialog)()


def share_button(draw: Callable[[], None]) -> None:
    dialog_button("Share", ":material/link:", draw)


def _address(query: Mapping[str, str]) -> str:
    return f"{st.context.url or ''}?{urlencode(query, safe=',')}"


def show_link(query: Mapping[str, str], short: Mapping[str, str] | None = None) -> None:
    """This screen's address with `query`, to read and copy, and a QR code of it or of `short`."""
    url = _address(query)
    text, code = st.columns(2)
    text.code(url, language=None, wrap_lines=True)
    text.html(f'<button class="sk-button" data-copy="{html.escape(url)}">Copy link</button>')
    if is_loopback(urlsplit(url).hostname or ""):
        text.caption(
            "This address works only on a computer that runs sketchkit itself. To serve a room, "
            "start it with `sketchkit --host ADDRESS` and open the address that it prints."
        )
    picture = io.BytesIO()
    try:
        segno.make_qr(_address(short or query), error="l").save(picture, kind="png", scale=8)
    except segno.DataOverflowError:
        code.caption("This link is too long for a QR code.")
    else:
        code.image(picture.getvalue(), width="stretch", alt="QR code of the link")
        code.html('<button class="sk-button" data-enlarge="true">Fill the screen</button>')


def ask_restrictions(labels: Mapping[str, str]) -> Restrictions:
    """Which of these controls, by name and label, a link should hide or lock."""
    me = visitor()
    with st.container(horizontal=True):
        hidden, locked = (
            st.multiselect(
                f"{verb} in the link",
                list(labels),
                default=[name for name in current if name in labels],
                format_func=labels.__getitem__,
                placeholder="Nothing",
                select_all=False,
                help=f"{verb} controls, to keep a class on one question. It is not a password.",
            )
            for verb, current in (
                ("Hide", me.restrictions.hidden),
                ("Lock", me.restrictions.locked),
            )
        )
    return Restrictions(tuple(hidden), tuple(locked))


def _share(panel: Panel, settings: Settings) -> None:
    labels = {"all": "Every control", "view": "The choice of view"}
    limits = ask_restrictions(labels | {o.name: o.label for o in settings.options}).query()
    if settings.is_private:
        st.warning("Your data is not included in this link. Whoever opens it sees another matrix.")
    show_link(write_link(panel, settings) | limits, shortened(panel, settings) | limits)


def _downloads(view: View, name: str, is_private: bool) -> None:
    label, file_name, hint = "Data as CSV", f"sketchkit-{name}.csv", "The numbers in the figure."

    def make() -> bytes:
        return csv_bytes(view.data or drawn_data(view.figure))

    with st.container(horizontal=True):
        for kind in ("svg", "png"):
            text = f"Figure as {kind.upper()}"
            st.html(
                f'<button class="sk-button" data-save="{kind}">{text}</button>', width="content"
            )
        if is_private:
            private_download(label, make, file_name, help=hint)
        else:
            st.download_button(label, make, file_name, "text/csv", help=hint, on_click="ignore")


def download_button(view: View | None, name: str, *, is_private: bool) -> None:
    if view is not None:
        save = partial(_downloads, view, name, is_private)
        dialog_button("Download", ":material/download:", save)


def pin_button(view: View | None, keep: Callable[[View | None], None], *, is_pinned: bool) -> None:
    """`keep` is handed the view to pin, or None to unpin."""
    st.button(
        "Unpin" if is_pinned else "Pin",
        key="pin",
        icon=":material/keep_off:" if is_pinned else ":material/keep:",
        help="Keep this result as a ghost, then change a setting to compare.",
        disabled=view is None and not is_pinned,
        on_click=keep,
        args=(None if is_pinned else view,),
    )


def presenter_button() -> None:
    me = visitor()

    def switch() -> None:
        me.is_presenting = not me.is_presenting
        me.touch()

    st.button(
        "Stop presenting" if me.is_presenting else "Present",
        key="present",
        icon=":material/co_present:",
        help="Back to the whole page." if me.is_presenting else "A slide, for a projector.",
        on_click=switch,
    )


def show_toolbar(page: Page, panel: Panel, settings: Settings, view: View | None) -> None:
    me = visitor()

    def keep(pinned: View | None) -> None:
        me.pin = None if pinned is None else Pin(panel, settings, pinned)
        me.last_drawn = None  # or the axes would stay wide for a ghost that has gone

    share_button(partial(_share, panel, settings))
    if not me.is_presenting:
        download_button(view, f"{page.address}-{panel.name}", is_private=settings.is_private)
    pin_button(view, keep, is_pinned=me.pin is not None and me.pin.panel is panel)
    presenter_button()
