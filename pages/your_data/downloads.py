"""The files that a visitor can take away."""

import io
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import MATRIX, SEED, SKETCH, UPLOAD, R
from pages.ui.panels.spec import Panel, final_view
from pages.ui.render.controls import control_row
from pages.ui.render.inert import csv_bytes
from pages.ui.render.result import in_turn
from pages.ui.render.state import visitor
from pages.ui.serving.private import private_download
from pages.your_data.work import Problem, Work
from sketchkit.data.reading.names import unique_names
from sketchkit.options import Option
from sketchkit.regression.fit import coreset
from sketchkit.streams.saved import save_sketch


def private_settings(
    problem: Problem, *options: Option, given: Mapping[Option, Any] | None = None
) -> Settings:
    chosen = {option: visitor().value_of(option) for option in options}
    return Settings({**chosen, **(given or {}), MATRIX: UPLOAD}, problem.table)


def coefficients_csv(fits: Panel, settings: Settings) -> bytes:
    return csv_bytes(final_view(fits, settings).table or {})


def coreset_csv(problem: Problem, settings: Mapping[str, Any]) -> bytes:
    table = problem.table
    kept = coreset(
        table.A, table.b, r=settings["r"], seed=settings["seed"], sample_weight=table.weights
    )
    names, _ = unique_names(["row", "weight", *table.columns, table.response])
    columns = [problem.row_numbers[kept.rows], kept.weights, *kept.A.T, kept.b]
    return csv_bytes(dict(zip(names, columns, strict=True)))


def sketch_file(problem: Problem, settings: Settings) -> bytes:
    sketch = settings.make_sketch(d=settings.d + 1)  # it has to preserve b as well
    table, file = problem.table, io.BytesIO()
    save_sketch(file, sketch, table.A, table.b, columns=table.columns, response=table.response)
    return file.getvalue()


def _queued(make: Callable[..., bytes], *arguments: Any) -> bytes:
    with st.spinner("Making the file…"), in_turn(is_slow=True):
        return make(*arguments)


def show_downloads(work: Work, problem: Problem, fits: Panel) -> None:
    st.markdown("**The three fits**, by coefficient name.")
    private_download(
        "Coefficients as CSV",
        partial(_queued, coefficients_csv, fits, private_settings(problem, *fits.options)),
        "sketchkit-coefficients.csv",
        help="Least squares, ℓ₁ and the chosen quantile, at full precision.",
    )
    st.markdown(
        "**A short stand-in for the table.** The coreset is r of your own rows, each with a "
        "weight, and a weighted ℓ₁ fit to them is close to the fit to all. The sketch is r random "
        "mixtures of rows, made by the embedding that you choose."
    )
    settings = private_settings(problem, R, SEED, SKETCH)
    control_row([R, SEED, SKETCH], settings, with_draw_again=False)
    if problem.table.weights is not None:
        st.caption("The coreset's weights include yours. The sketch is of the unweighted rows.")
    if settings.r >= settings.n:
        st.caption(f"The table has only {settings.n:,} rows, so this r reduces nothing.")
    private_download(
        "Coreset as CSV",
        partial(_queued, coreset_csv, problem, settings),
        "sketchkit-coreset.csv",
        help="Each row's number in your file, its weight, its predictors and its response.",
    )
    private_download(
        "Sketch as npz",
        partial(_queued, sketch_file, problem, settings),
        "sketchkit-sketch.npz",
        help="SA, Sb and the recipe for S. Open it with sketchkit.load_sketch or numpy.load.",
    )
    if work.is_example:
        private_download(
            "The example file", lambda: work.content, work.name, help="The shown Python reads it."
        )
