"""Draws a panel's result as it comes: the figure, the headline numbers and what they mean."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import cache

import streamlit as st

from pages.ui.panels.hands_on import HandsOn
from pages.ui.panels.settings import Settings
from pages.ui.panels.spec import Panel, View
from pages.ui.panels.wording import phrases
from pages.ui.render.chart import show_figure
from pages.ui.render.inert import plain_markdown
from pages.ui.render.scene import show_hands_on
from pages.ui.render.state import Earlier, pinned_as_earlier, visitor
from pages.ui.serving import startup
from pages.ui.serving.crowd import door
from pages.ui.serving.jobs import Job, shared_jobs, turns
from sketchkit.options import Option

_SECONDS_BEFORE_PROGRESS = 0.3
_SECONDS_BETWEEN_PROGRESS = 0.15
_FIGURE_HEAD_START = 0.1  # seconds; a browser draws the figure sooner if it comes alone
_QUEUED = "Waiting for a turn: others are running large jobs."


def show_headlines(view: View, earlier: Earlier | None = None) -> None:
    if isinstance(view.figure, HandsOn):
        return  # the scene shows them, and they follow the hand
    old = earlier.view.headlines if earlier else ()
    were = {h.name: f"{earlier.label}: {h.shown}" for h in old if earlier}
    with st.container(horizontal=True):
        for headline in view.headlines:
            st.metric(
                headline.label,
                headline.shown,
                were.get(headline.name),
                delta_color="off",
                delta_arrow="off",
                help=headline.help,
            )


def show_reading(view: View) -> None:
    """All that goes under the figure."""
    st.markdown(view.meaning)
    show_headlines(view)
    show_small_print(view)


def show_small_print(view: View) -> None:
    if view.notes:
        st.caption("  \n".join(view.notes))
    if view.table:
        st.dataframe(dict(view.table), hide_index=True)
    if view.details:
        st.markdown(view.details)


def _status(job: Job) -> str:
    if job.is_queued:
        return _QUEUED
    return f"Working: {job.progress:.0%}. Change a setting to stop."


@contextmanager
def in_turn(*, is_slow: bool) -> Iterator[None]:
    """Queue work that is no panel, such as reading an upload, as one step of a slow job."""
    notice, who = st.empty(), object()
    with turns.leaving(who):
        for _ in turns.wait(who, is_slow=True) if is_slow else ():
            notice.caption(_QUEUED)  # drawing also lets Streamlit stop the script
        notice.empty()
        yield


def _dragged_option(view: View, settings: Settings) -> Option | None:
    named = (option for option in settings.options if option.name == view.drag_sets)
    return next((o for o in named if not visitor().restrictions.fixes(o.name)), None)


def show_result(
    panel: Panel,
    settings: Settings,
    *,
    reading: Callable[[View], None] = show_reading,
    earlier: Earlier | None = None,
    has_controls: bool = False,
    meanwhile: Callable[[], object] = lambda: None,
) -> View | None:
    """Run a panel and draw each view that it yields. Returns the last, or None after a refusal.

    `has_controls`: the settings are the visitor's own, so the figure's slider may change one.
    `earlier` is drawn as a ghost. `meanwhile` is called at each figure, and during a wait.
    """
    # A slot is emptied when it is made, so the old figure stays until there is a new one.
    figure_slot = cache(st.container(key="figure").empty)
    reading_slot = cache(st.container(key="conclusion").empty)
    status = st.container(key="status")
    bar = status.empty()
    jobs = visitor().private_jobs if settings.is_private else shared_jobs
    drawn: View | None = None
    earlier = earlier if earlier and earlier.description else None  # nothing has changed yet
    count, axes = 0, None
    report_at = time.monotonic() + _SECONDS_BEFORE_PROGRESS
    with (
        status.spinner("Computing…" if startup.is_warm() else startup.COMPILING),
        closing(jobs.watch(panel, settings)) as updates,
    ):
        for job in updates:
            if (view := job.view) is not None and view is not drawn:
                drawn, count = view, count + 1
                dragged = _dragged_option(view, settings) if has_controls else None
                if panel.is_hands_on:
                    free = settings.options if has_controls else ()
                    show_hands_on(
                        view,
                        panel.name,
                        place="main",
                        free=free,
                        before=earlier.view if earlier else None,
                        caption=" · ".join(phrases(panel, settings)),
                        slot=figure_slot,
                    )
                else:
                    axes = show_figure(
                        view,
                        panel,
                        settings,
                        count=count,
                        earlier=earlier,
                        dragged=dragged,
                        slot=figure_slot,
                    )
                if count == 1 and not door.is_crowded:
                    time.sleep(_FIGURE_HEAD_START)
                with reading_slot().container():
                    reading(view)
                    if view.drag_sets and dragged is None:
                        st.caption("Here the figure's slider moves the picture, not the numbers.")
                meanwhile()
            if not job.is_done and time.monotonic() >= report_at:
                meanwhile()
                # Streamlit can stop a script only when it draws, so this also heeds a change.
                bar.progress(job.progress, text=_status(job))
                report_at = time.monotonic() + _SECONDS_BETWEEN_PROGRESS
    bar.empty()
    if job.error is not None:
        figure_slot().warning(plain_markdown(job.error), icon=":material/info:")
        reading_slot().empty()
        return None
    visitor().last_drawn = (panel, settings, axes) if axes else None
    return drawn


def show_beside(
    pinned: View,
    panel: Panel,
    settings: Settings,
    *,
    was: str,
    now: str,
    reading: Callable[[View], None] = show_reading,
) -> View | None:
    """The panel's result over the ghost of a pinned view. `was` and `now` say what differs."""
    earlier = pinned_as_earlier(pinned, was)
    view = show_result(panel, settings, reading=reading, earlier=earlier, has_controls=True)
    show_pinned_sentence(earlier)
    if now:
        st.caption(f"**Now** {plain_markdown(now)}")
    return view


def show_pinned_sentence(earlier: Earlier) -> None:
    if earlier.description:
        st.caption(f"**{plain_markdown(earlier.description)}.** {earlier.view.meaning}")
    else:
        st.caption("Pinned. Change a setting to compare.")
