"""The layout of the page."""

from functools import partial

import streamlit as st

from pages.ui.panels.spec import Panel
from pages.ui.render.controls import synced
from pages.ui.render.inert import plain_markdown
from pages.ui.render.result import in_turn
from pages.ui.render.state import visitor
from pages.ui.render.upload import set_upload
from pages.ui.serving.private import free_after_leaving, take
from pages.your_data import reading as account
from pages.your_data.downloads import show_downloads
from pages.your_data.examples import EXAMPLES
from pages.your_data.panels import QUANTILE, make_panels
from pages.your_data.results import show_panel
from pages.your_data.work import DESIGN_LIMITS, FILE_LIMITS, Problem, Work
from sketchkit.data.reader import Reading
from sketchkit.data.reading.formats import FORMATS_IN_WORDS

ADDRESS = "your-data"
_VIEWS = {
    "fits": "Three fits",
    "quantiles": "Every quantile",
    "influence": "Influential rows",
    "reading": "How it was read",
    "downloads": "Downloads",
}
_PRIVACY = (
    "Your file stays in the memory of the computer that runs this app. It is never written to "
    "disk, no other visitor can reach it, and it is freed about a minute after you leave. A link "
    "does not include it, and reloading the page forgets it."
)
_LIMITS = (
    f"Limits: {FILE_LIMITS.file_bytes / 1e6:.0f} MB, or {FILE_LIMITS.unpacked_bytes / 1e6:.0f} MB "
    f"unpacked; {FILE_LIMITS.columns} columns and {FILE_LIMITS.cells:,} cells; "
    f"{DESIGN_LIMITS.categories} categories in a predictor and {DESIGN_LIMITS.columns} "
    "coefficients. The command `sketchkit fit` takes larger files."
)


def _begin(work: Work | None) -> None:
    state = st.session_state
    if work is not None and state.get("work") is not None:
        work.follow(state["work"])
    state["work"], state["panels"] = work, None
    set_upload(None)


def _uploader(label: str) -> None:
    # A new key empties the widget, so the same file can be given again once it has changed.
    key = f"upload-{st.session_state.get('uploads', 0)}"

    def receive() -> None:
        if (file := st.session_state.pop(key)) is not None:
            st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1
            free_after_leaving()
            _begin(Work(file.name, take(file)))

    st.file_uploader(
        label,
        key=key,
        on_change=receive,
        max_upload_size=int(FILE_LIMITS.file_bytes / 1e6),
        help=f"{FORMATS_IN_WORDS}.",
    )


def _examples() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Try this**", width="content")
        for example in EXAMPLES:
            st.button(
                example.label,
                help=example.help,
                icon=":material/bolt:" if example.breaks else None,
                on_click=lambda make=example.make: _begin(make()),
            )


def _welcome() -> None:
    st.markdown(
        f"Give a table with a column for each quantity: {FORMATS_IN_WORDS}. You will see how it "
        "was read, and least squares beside fits that outliers cannot drag. It then joins the "
        "matrix picker of every page."
    )
    _uploader("Your table")
    _examples()
    st.markdown(_PRIVACY)
    st.caption(_LIMITS)


def _sidebar(work: Work) -> None:
    st.markdown(f"**{plain_markdown(work.name[:80])}**")
    if isinstance(work.reading, Reading):
        st.caption(account.summary(work.reading))
    st.button("Forget this table", icon=":material/delete:", on_click=_begin, args=(None,))
    _uploader("Another table")
    with st.expander("Read it differently"):
        account.show_options(work)
    st.caption(_PRIVACY)
    st.caption(_LIMITS)


def _model_controls(work: Work, reading: Reading) -> None:
    me = visitor()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Response",
            work.response_choices(reading),
            help="The column to predict.",
            width=190,
            **synced("target", work.chosen_target(reading), lambda name: work.choose(target=name)),
        )
        st.multiselect(
            "Predictors",
            work.predictor_choices(reading),
            placeholder="None",
            help="A column of text becomes an indicator for each category; a date becomes days.",
            **synced(
                "predictors",
                work.chosen_predictors(reading),
                lambda names: work.choose(predictors=names),
            ),
        )
        st.selectbox(
            "Weights",
            work.weight_choices(reading),
            index=None,
            placeholder="None",
            help="A column that says how many times each row counts, such as survey weights.",
            width=150,
            **synced(
                "weights", work.chosen_weights(reading), lambda name: work.choose(weights=name)
            ),
        )
        st.number_input(
            QUANTILE.label,
            min_value=QUANTILE.low,
            max_value=QUANTILE.high,
            step=QUANTILE.step,
            format="%g",
            help=QUANTILE.help,
            width=140,
            **synced("quantile", me.value_of(QUANTILE), partial(me.choose, QUANTILE)),
        )
        st.toggle(
            "Intercept",
            help="Add a constant term, so that the fit need not pass through zero.",
            **synced("intercept", work.intercept, lambda on: work.choose(intercept=on)),
        )


def _panels(problem: Problem) -> dict[str, Panel]:
    """Made once for each problem, which is then also handed to the other pages."""
    kept = st.session_state.get("panels")
    if kept is None or kept[0] is not problem:
        kept = st.session_state["panels"] = (problem, make_panels(problem))
        set_upload(problem.table)
    return kept[1]


def _show_warnings(reading: Reading, problem: Problem) -> None:
    notes = [note for note in (*reading.report.notes, *problem.design.notes) if note.is_warning]
    if notes:
        lines = account.note_lines(notes, most=3)
        st.warning("  \n".join(lines) + " See *How it was read*." * (len(notes) > 3))


def _show_work(work: Work) -> None:
    with st.spinner("Reading the table…"), in_turn(is_slow=work.has_slow_work_left):
        reading, problem = work.reading, work.problem
    with st.sidebar:
        _sidebar(work)
    if isinstance(problem, str):
        st.session_state["panels"] = None
        set_upload(None)
    if isinstance(reading, str):
        st.warning(plain_markdown(reading), icon=":material/info:")
        return
    _model_controls(work, reading)
    if guesses := work.guesses(reading):
        st.caption(plain_markdown(guesses))
    if isinstance(problem, str):
        account.ask_doubts(work, reading)
        st.info(plain_markdown(problem))
        account.show_account(reading, ())
        return
    panels = _panels(problem)
    view = st.session_state.get("data-view", "fits")
    st.segmented_control(
        "View",
        _VIEWS,
        format_func=_VIEWS.__getitem__,
        required=True,
        label_visibility="collapsed",
        **synced("view-your-data", view, partial(st.session_state.__setitem__, "data-view")),
    )
    if view == "reading":
        account.show_account(reading, problem.design.notes)
    elif view == "downloads":
        show_downloads(work, problem, panels["fits"])
    else:
        _show_warnings(reading, problem)
        show_panel(work, reading, problem, panels[view])


def show() -> None:
    me = visitor()
    me.new_query(ADDRESS)  # a link can only ask for the presenter view
    me.show_in_address(ADDRESS, {"v": "1"})
    st.title("What does a robust fit say about your table?", anchor=False)
    work = st.session_state.get("work")
    if work is None:
        _welcome()
    else:
        _show_work(work)
        if work.is_example:
            _examples()
