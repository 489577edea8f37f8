"""The Lessons page. It keeps the address; view/ lays the lesson out, from records.py."""

from collections.abc import Mapping
from dataclasses import asdict, replace

import streamlit as st

from pages.lessons.address import Place, read_place
from pages.lessons.library import current_library
from pages.lessons.model import step_names
from pages.ui.assets import PLOTLY_ADDRESS, asset, script_address
from pages.ui.panels.links import read_restrictions
from pages.ui.panels.shared import SEED
from pages.ui.render import theme
from pages.ui.render.navigation import link_to
from pages.ui.render.page import show_notices
from pages.ui.render.state import visitor
from pages.ui.render.toolbar import ask_restrictions, presenter_button, share_button, show_link
from pages.ui.serving import startup

COMPONENT = "sketchkit_lesson"

_ADDRESS = "lessons"
_STYLES = ("../lessons/view/lesson.css", "../room/view/lead.css")


def _go(query: Mapping[str, str]) -> None:
    me = visitor()
    place, me.notices = read_place(query, current_library().lessons)
    st.session_state["place"], me.values[SEED] = place, place.seed


def _take_move() -> None:
    if isinstance(move := st.session_state["lesson"].get("go"), Mapping):
        visitor().touch()
        _go({key: str(value) for key, value in move.items() if value is not None})


def _open() -> Place:
    """Follow a link if there is a new one, then put the place in the address."""
    me, lessons = visitor(), current_library().lessons
    if (query := me.new_query(_ADDRESS)) is not None:
        _go(query)
        me.restrictions = read_restrictions(query)
    place = replace(st.session_state.get("place", Place(None, "1", 0)), seed=me.value_of(SEED))
    # The teacher may have changed the file since the last visit.
    if place.lesson not in lessons:
        place = replace(place, lesson=None)
    elif place.step not in step_names(lessons[place.lesson]):
        place = replace(place, step="1")
    me.show_in_address(_ADDRESS, place.query())
    return place


def _share(place: Place) -> None:
    labels = {"all": "Every control", "step": "The choice of step", "seed": "Draw again"}
    if lesson := current_library().lessons.get(place.lesson or ""):
        labels |= {option.name: option.label for option in lesson.scene(place.step).controls}
    show_link(place.query() | (ask_restrictions(labels).query() if lesson else {}))


def show() -> None:
    me, place = visitor(), _open()
    head, body, tail = st.container(), st.container(key="lesson-body"), st.container()
    with head:
        show_notices()
        st.html(f"<style>{''.join(map(asset, _STYLES))}</style>")
        if me.is_presenting:
            theme.apply_presenter_view()
    component = st.components.v2.component(
        COMPONENT, js=asset("../lessons/view/component.js"), isolate_styles=False
    )
    at = asdict(place) | asdict(me.restrictions) | {"isPresenting": me.is_presenting}
    data = {
        "at": at,
        "scripts": script_address(""),
        "plotly": PLOTLY_ADDRESS,
        "waiting": "Working…" if startup.is_warm() else startup.COMPILING,
    }
    with body:
        component(key="lesson", data=data, on_go_change=_take_move)
    with tail.container(horizontal=True, vertical_alignment="center", key="lesson-tools"):
        share_button(lambda: _share(place))
        presenter_button()
        st.html('<button class="sk-button" data-room="true">Open a room</button>', width="content")
        link_to("glossary", "Look up a word")
