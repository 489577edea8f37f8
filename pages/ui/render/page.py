"""Lays out a declared page: question, panels, controls, result, presets and the folded parts."""

from functools import cache
from typing import Any

import streamlit as st

from pages.contents import find_page
from pages.ui.panels import budget
from pages.ui.panels.links import write_link
from pages.ui.panels.settings import Settings, gather
from pages.ui.panels.spec import Jump, Page, Panel, View
from pages.ui.render import controls, picker, theme
from pages.ui.render.inert import plain_markdown
from pages.ui.render.navigation import link_to
from pages.ui.render.result import (
    show_headlines,
    show_pinned_sentence,
    show_result,
    show_small_print,
)
from pages.ui.render.state import visitor
from pages.ui.render.toolbar import show_toolbar
from pages.ui.serving import startup
from sketchkit.options import Option


def show_notices() -> None:
    if notices := visitor().notices:
        st.warning("  \n".join(map(plain_markdown, notices)), icon=":material/link_off:")


def jump_query(jump: Jump, settings: Settings) -> dict[str, str]:
    """The link of a jump: its changes, then this view's shared settings, then what is kept."""
    me = visitor()
    page = find_page(jump.page) if jump.view or jump.changes else None
    if page is None:
        changes = {name: str(value) for name, value in jump.changes.items()}
        return changes | me.presenting_query() if changes else {}
    panel = page.panel(jump.view) if jump.view else page.panels[0]

    def value_of(option: Option) -> Any:
        if option.name in jump.changes:
            return option.check(jump.changes[option.name])
        return settings[option.name] if option in settings.options else me.value_of(option)

    target = gather(panel.options, value_of, me.upload)
    return write_link(panel, target) | me.presenting_query()


def _jumps(view: View, settings: Settings) -> None:
    with st.container(horizontal=True):
        for jump in view.jumps:
            if not jump.is_main:
                link_to(jump.page, jump.label, jump_query(jump, settings))


def _appendix(panel: Panel, view: View | None) -> None:
    # Both are drawn only once they are unfolded.
    mathematics = st.expander("The mathematics", key="mathematics", on_change="rerun")
    if mathematics.open:
        mathematics.markdown(panel.mathematics)
    if view is not None:
        python = st.expander("Python that gives these numbers", key="python", on_change="rerun")
        if python.open:
            names = ", ".join(headline.name for headline in view.headlines)
            python.code(f"{view.python.rstrip()}\nprint({names})")


def _show_head(page: Page, panel: Panel, settings: Settings, title: Any) -> None:
    """On a phone and a slide, only what the figure cannot do without."""
    me, is_narrow = visitor(), theme.is_narrow()
    title.title(panel.question or page.question, anchor=False)
    if not me.is_presenting:
        if page.introduction:
            st.markdown(page.introduction)
        if picker.has_choice(page) and not picker.is_alone_in_sight(page, panel):
            is_listed = is_narrow and not panel.is_hands_on
            (picker.view_list if is_listed else picker.view_row)(page, panel)
        if not panel.is_hands_on and not is_narrow:
            st.markdown(panel.look_at)
            controls.panel_controls(panel, settings, with_shared=not page.has_sidebar)
            if page.has_sidebar:
                with st.sidebar:
                    controls.shared_controls(panel, settings)
    show_notices()


def _show_bar(page: Page, panel: Panel, settings: Settings) -> None:
    """The main controls, and a button for the rest that opens without moving the figure."""
    is_presenting = visitor().is_presenting
    if not panel.is_hands_on:
        controls.main_controls(panel, settings)
    elif not is_presenting:
        return
    popover = st.popover("Settings", icon=":material/tune:", key="settings")
    with popover.container(key="other-settings"):
        if is_presenting and picker.has_choice(page):
            picker.view_list(page, panel)
        if not panel.is_hands_on:
            controls.other_controls(panel, settings)
        if is_presenting:
            picker.presets(panel)


def _show_tail(page: Page, panel: Panel, settings: Settings, view: View | None) -> None:
    if view is not None and any(not jump.is_main for jump in view.jumps):
        _jumps(view, settings)
    picker.presets(panel)
    with st.container(horizontal=True):
        show_toolbar(page, panel, settings, view)
        if picker.has_choice(page) and picker.is_alone_in_sight(page, panel):
            picker.more_views(page, panel)
    _appendix(panel, view)


def _bar() -> Any:
    return st.container(
        key="bar", horizontal=True, vertical_alignment="bottom", wrap=False, gap="xsmall"
    )


def show_page(page: Page) -> None:
    me, is_narrow = visitor(), theme.is_narrow()
    panel, settings = me.open(page)
    earlier = me.earlier(panel, settings)
    # Every part has a fixed place, so that the browser updates it rather than rebuilding it.
    stage, under, tail = st.container(key="stage"), st.container(), st.container()
    if me.is_presenting:
        theme.apply_presenter_view()
    with stage:
        head = st.container(key="head")
        title = head.container(horizontal=True, vertical_alignment="center", gap="xsmall")
        bar = _bar() if is_narrow and not me.is_presenting and not panel.is_hands_on else None

    @cache
    def show_controls() -> None:
        me.show_in_address(page.address, write_link(panel, settings))
        with head:
            _show_head(page, panel, settings, title)
        if bar is not None:
            with bar:
                _show_bar(page, panel, settings)
        me.shown_panel = panel

    # A slot is emptied when it is made, so the old numbers stay until there are new ones.
    numbers = cache(lambda: (under if is_narrow else stage).container(key="numbers").empty())
    small_print = cache(lambda: under.empty())

    def reading(view: View) -> None:
        is_ghosted = panel.is_hands_on and earlier and earlier.description
        st.markdown(view.meaning + (" *Dashed: pinned.*" if is_ghosted else ""))
        if me.is_presenting:
            return
        with numbers().container():
            show_headlines(view, earlier if earlier and earlier.description else None)
        with small_print().container():
            if is_narrow and not panel.is_hands_on:
                st.markdown(panel.look_at)
            if earlier:
                show_pinned_sentence(earlier)
            show_small_print(view)

    # Controls that are already on the screen can wait for a quick figure.
    if me.shown_panel is not panel or budget.is_large(settings) or not startup.is_warm():
        show_controls()
    with stage:
        view = show_result(
            panel,
            settings,
            reading=reading,
            earlier=earlier,
            has_controls=True,
            meanwhile=show_controls,
        )
    show_controls()
    if view is None and not me.is_presenting:
        numbers().empty()
        small_print().empty()
    for jump in view.jumps if view else ():
        if jump.is_main:
            with title, st.container(key="main-jump", width="content"):
                link_to(jump.page, jump.label, jump_query(jump, settings))
    if me.is_presenting:
        with stage, _bar():
            _show_bar(page, panel, settings)
            show_toolbar(page, panel, settings, view)
    else:
        with tail:
            _show_tail(page, panel, settings, view)
