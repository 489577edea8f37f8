"""The two results of the page, as panels, so that they queue and are cached like any other."""

from functools import partial

import numpy as np

from pages.ui.panels.settings import Settings
from pages.ui.panels.spec import Headline, Panel, Steps, View
from pages.ui.render.inert import plain_markdown
from pages.your_data.quantiles import quantiles_panel
from pages.your_data.work import Problem
from sketchkit.analysis.your_data.table_fits import Comparison, TableFit, fit_table, influence
from sketchkit.checks import Array
from sketchkit.data.reading.report import counted, listed, quote
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.figures.your_data.table_fits import fit_names, fits_figure, influence_figure
from sketchkit.options import Real

QUANTILE = Real(
    "quantile",
    "Quantile",
    0.9,
    "The quantile fit leaves this share of the rows on or below it. At 0.5 it is the ℓ₁ fit.",
    low=0.001,
    high=0.999,
    step=0.05,
)
_LISTED_ROWS = 10
_STANDS_OUT = 10

_FITS_MATHEMATICS = r"""
With residuals $e = b - Ax$, least squares minimises $\sum_i e_i^2$ and the ℓ₁ fit minimises
$\sum_i |e_i|$. The fit at quantile $\tau$ minimises $\sum_i \max(\tau e_i, (\tau - 1) e_i)$
(Koenker and Bassett, 1978). All three are exact optima over every usable row. Ties in the data can
leave several ℓ₁ fits with the same loss; one of them is shown.

Moving a response further from the ℓ₁ fit does not move that fit at all. A wild *predictor* can
still move it: look for high leverage under Influential rows.
"""
_INFLUENCE_MATHEMATICS = r"""
The leverage of row $i$ is $h_i = a_i^\top (A^\top A)^{+} a_i$, between 0 and 1. Cook's distance
(Cook, 1977) is
$$D_i = \frac{e_i^2}{k s^2} \, \frac{h_i}{(1 - h_i)^2},$$
where $e$ is the least-squares residual, $k$ is the rank of $A$ and $s^2 = \|e\|_2^2 / (n - k)$.
It is the squared change in all fitted values when row $i$ is removed, divided by $k s^2$.
"""


def _fits_meaning(comparison: Comparison) -> str:
    j = comparison.most_disputed
    squares, l1 = (format_number(fit.fit.coef[j]) for fit in comparison.fits[:2])
    name = plain_markdown(quote(comparison.table.columns[j]))
    if squares == l1:
        return f"Least squares and ℓ₁ agree to three digits: both give {name} the coefficient {l1}."
    return (
        f"Least squares gives {name} the coefficient **{squares}**, and ℓ₁ **{l1}**. Least "
        "squares follows the mean, which a few far rows can drag; ℓ₁ follows the median."
    )


def _fits_python(quantile: float, is_weighted: bool) -> str:
    fitting, median, mean = "", "np.median({})", "np.mean({})"
    if is_weighted:
        fitting = ", sample_weight=table.weights"
        median = 'np.quantile({}, 0.5, weights=table.weights, method="inverted_cdf")'
        mean = "np.average({}, weights=table.weights)"
    return (
        f"squares, l1 = sk.fit(A, b, p=2{fitting}).coef, sk.fit(A, b, p=1{fitting}).coef\n"
        f"at_quantile = sk.fit(A, b, quantile={quantile!r}{fitting}).coef\n"
        "rows = len(b)\n"
        f"miss_squares = {median.format('abs(b - A @ squares)')}\n"
        f"miss_l1 = {median.format('abs(b - A @ l1)')}\n"
        f"share_below = {mean.format('b - A @ at_quantile <= 1e-9 * abs(b)')}\n"
    )


def _fits(problem: Problem, settings: Settings) -> Steps:
    table, quantile = problem.table, settings["quantile"]
    fits: list[TableFit] = []
    for arguments in ({"p": 2}, {"p": 1}, {"quantile": quantile}):
        yield len(fits) / 3
        fits.append(fit_table(table, **arguments))
    comparison = Comparison(table, quantile, *fits)
    squares, l1, at_quantile = fits
    miss = "Half of the rows are closer to this fit than that, in the response's units."
    headlines = (
        Headline("rows", "Rows fitted", len(table.b), "The rows that have every chosen column."),
        Headline("miss_squares", "Median miss, least squares", squares.typical_miss, miss),
        Headline("miss_l1", "Median miss, ℓ₁", l1.typical_miss, miss),
        Headline(
            "share_below",
            f"On or below quantile {quantile:g}",
            at_quantile.share_below,
            "The share of rows. With an intercept it is at least the quantile.",
            text=format_share(at_quantile.share_below),
        ),
    )
    notes = [] if table.weights is None else ["The medians and the share count rows by weight."]
    if dependent := [table.columns[int(j)] for j in l1.fit.dependent]:
        notes.append(
            plain_markdown(f"Explained by earlier columns, so given 0: {listed(dependent)}.")
        )
    coefficients = {name: fit.fit.coef for name, fit in zip(fit_names(quantile), fits, strict=True)}
    yield View(
        fits_figure(comparison, problem.row_numbers),
        headlines,
        _fits_meaning(comparison),
        settings.matrix_python("import numpy as np")
        + _fits_python(quantile, table.weights is not None),
        notes=tuple(notes),
        table={"Coefficient": list(table.columns)} | coefficients,
    )


def _verdict(distances: Array) -> str:
    """From Cook's distances, largest first.

    One wild response inflates s², which divides its own distance, so it can stay under 1.
    """
    if distances[0] > 1:
        return "Check it in your file."
    if len(distances) > 1 and distances[0] > _STANDS_OUT * distances[1]:
        return f"Its distance is over {_STANDS_OUT} times any other row's. Check it in your file."
    return "No row has a distance above 1, the usual sign of trouble."


def _influence(problem: Problem, settings: Settings) -> View:
    table = problem.table
    found = influence(table)
    top = found.top(_LISTED_ROWS)
    largest, row = float(found.distances[top[0]]), int(problem.row_numbers[top[0]])
    large = int(np.sum(found.distances > 1))
    headlines = (
        Headline(
            "largest_distance",
            "Largest Cook's distance",
            largest,
            "How far least squares moves when one row is removed. Above 1 counts as large.",
        ),
        Headline("large_rows", "Rows above 1", large, "The rows whose Cook's distance is over 1."),
        Headline(
            "largest_leverage",
            "Largest leverage",
            float(found.leverage.max()),
            "At 1, a row settles some coefficient alone. A sample must not miss such rows.",
        ),
    )
    verdict = _verdict(found.distances[top])
    notes = []
    if found.lone_rows:
        notes.append(
            f"{counted(found.lone_rows, 'row')} with leverage 1, such as the only row of a "
            "category: every fit passes through them, and their distance is given as 0."
        )
    return View(
        influence_figure(found, problem.row_numbers, table.response),
        headlines,
        f"Removing **row {row}** would move least squares the most. {verdict}",
        settings.matrix_python("from sketchkit.analysis.your_data.table_fits import influence")
        + "found = influence(table)\n"
        + "largest_distance, large_rows = found.distances.max(), (found.distances > 1).sum()\n"
        + "largest_leverage = found.leverage.max()\n",
        notes=tuple(notes),
        table={
            "Row of the file": problem.row_numbers[top],
            "Response": table.b[top],
            "Least-squares residual": found.residuals[top],
            "Leverage": found.leverage[top],
            "Cook's distance": found.distances[top],
        },
    )


def make_panels(problem: Problem) -> dict[str, Panel]:
    fits = Panel(
        "fits",
        "Three fits",
        "Compare the three fits. If least squares and ℓ₁ disagree, a few rows are pulling, "
        "or the response is skewed.",
        partial(_fits, problem),
        (QUANTILE,),
        (),
        _FITS_MATHEMATICS,
    )
    rows = Panel(
        "influence",
        "Influential rows",
        "A row sways least squares when the fit misses it badly (far above or below 0), and more "
        "so when its predictors are unusual (to the right).",
        partial(_influence, problem),
        (),
        (),
        _INFLUENCE_MATHEMATICS,
    )
    return {panel.name: panel for panel in (fits, quantiles_panel(problem, QUANTILE), rows)}
