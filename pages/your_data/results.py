"""A panel's result for the visitor's table, with the tools that every page has."""

from functools import partial

import streamlit as st

from pages.contents import LABELS
from pages.ui.panels.settings import Settings
from pages.ui.panels.spec import Panel, View
from pages.ui.render import theme
from pages.ui.render.controls import control, synced
from pages.ui.render.navigation import link_to
from pages.ui.render.result import show_beside, show_headlines, show_result
from pages.ui.render.state import Earlier, pinned_as_earlier, visitor
from pages.ui.render.toolbar import download_button, pin_button, presenter_button
from pages.your_data.downloads import private_settings
from pages.your_data.quantiles import ERRORS, MOST_SHOWN
from pages.your_data.reading import show_table
from pages.your_data.work import Pinned, Problem, Work
from sketchkit.data.reader import Reading
from sketchkit.data.reading.report import listed


def _below_figure(view: View, earlier: Earlier | None = None) -> None:
    st.markdown(view.meaning)
    show_headlines(view, earlier)
    show_table("Results", view.table or {})
    if view.notes:
        st.caption("  \n".join(view.notes))


def _choices(
    work: Work, reading: Reading, settings: Settings, names: tuple[str, ...]
) -> dict[str, str]:
    choices = {
        "response": listed([work.chosen_target(reading) or ""]),
        "predictors": listed(work.chosen_predictors(reading)) or "none",
        "intercept": "on" if work.intercept else "off",
        "weights": listed([weights]) if (weights := work.chosen_weights(reading)) else "none",
    }
    if "quantile" in settings:
        choices["quantile"] = f"{settings['quantile']:g}"
    if "shown" in settings:
        choices["standard errors"] = settings["se"]
        choices["drawn"] = listed(names[int(j)] for j in settings["shown"])
    return choices


def _quantile_controls(work: Work, problem: Problem, panel: Panel) -> Settings:
    """The coefficients are remembered by name, so that they outlast a change of predictors."""
    *common, shown = panel.options
    names = problem.table.columns
    drawn = [name for name in work.shown or () if name in names]
    drawn = drawn or [names[int(j)] for j in shown.default]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.multiselect(
            shown.label,
            names,
            max_selections=MOST_SHOWN,
            help=shown.help,
            width=420,
            **synced("shown", drawn, partial(setattr, work, "shown")),
        )
        control(ERRORS, visitor().value_of(ERRORS), width=230)
    places = tuple(str(names.index(name)) for name in drawn)
    return private_settings(problem, *common, given={shown: places})


def _differences(these: dict[str, str], those: dict[str, str]) -> str:
    return "; ".join(f"{name}: {text}" for name, text in these.items() if those[name] != text)


def show_panel(work: Work, reading: Reading, problem: Problem, panel: Panel) -> None:
    if ERRORS in panel.options:
        settings = _quantile_controls(work, problem, panel)
    else:
        settings = private_settings(problem, *panel.options)
    choices = _choices(work, reading, settings, problem.table.columns)
    pin = work.pinned if work.pinned and work.pinned.panel == panel.name else None

    def keep(view: View | None) -> None:
        work.pinned = None if view is None else Pinned(panel.name, choices, view)

    st.markdown(panel.look_at)
    with st.container():
        if pin is None:
            view = show_result(panel, settings, reading=_below_figure)
        else:
            was, now = _differences(pin.choices, choices), _differences(choices, pin.choices)
            below = partial(
                _below_figure, earlier=pinned_as_earlier(pin.view, was) if was else None
            )
            view = show_beside(pin.view, panel, settings, was=was, now=now, reading=below)
    with st.container(horizontal=True, vertical_alignment="center"):
        unweighted = "" if problem.table.weights is None else ", without its weights,"
        st.markdown(f"**Sketch this table{unweighted} on**", width="content")
        for address in ("distortion", "heavy-light", "regression"):
            link_to(address, LABELS[address])
    with st.container(horizontal=True):
        download_button(view, f"your-data-{panel.name}", is_private=True)
        pin_button(view, keep, is_pinned=pin is not None)
        presenter_button()
    if visitor().is_presenting:  # only here: the other views need the sidebar
        theme.apply_presenter_view()
    with st.expander("The mathematics"):
        st.markdown(panel.mathematics)
    if view is not None:
        with st.expander("Python that gives these numbers"):
            names = ", ".join(headline.name for headline in view.headlines)
            st.code(f"{view.python}print({names})")
