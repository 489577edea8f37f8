"""The view of each coefficient against the quantile, with standard errors."""

import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np

from pages.ui.panels.settings import Settings
from pages.ui.panels.spec import Headline, Panel, Steps, View
from pages.ui.render.inert import plain_markdown
from pages.your_data.work import Problem
from sketchkit.data.reading.report import quote
from sketchkit.data.tables import Table
from sketchkit.figures.shared.text import format_number
from sketchkit.figures.your_data.quantiles import quantiles_figure
from sketchkit.options import Choice, Choices, Real
from sketchkit.regression.fit import fit
from sketchkit.regression.results import Fit

# A fit's warnings are its notes too, which the view shows. The server's log must not get them.
warnings.filterwarnings("ignore", category=UserWarning, module=__name__)

ERRORS = Choice(
    "se",
    "Standard errors",
    "nid",
    "How the band is estimated. All three allow unequal variances.",
    choices={"nid": "Nearby quantiles (nid)", "ker": "Kernel (ker)", "boot": "Bootstrap (boot)"},
)
MOST_SHOWN = 3
_MOST_CELLS_FOR_FINE_STEPS = 100_000
_MOST_CELLS_FOR_BOOTSTRAP = 50_000
_HEADINGS = ("Estimate", "Standard error", "t", "p-value", "95% lower", "95% upper")

_MATHEMATICS = r"""
The fit at quantile $\tau$ minimises $\sum_i w_i \max(\tau e_i, (\tau - 1) e_i)$, with $w_i = 1$
unless you choose weights. Its covariance is estimated as $\tau(1 - \tau) H^{-1} J H^{-1}$, where
$J = \sum_i w_i^2 a_i a_i^\top$, $H = \sum_i w_i f_i a_i a_i^\top$, and $f_i$ is the density of row
$i$'s response at its quantile (Koenker, 2005, §3.4). *nid* reads $f_i$ from two nearby quantiles,
and *ker* from the residuals. The bootstrap refits under 200 sets of random weights instead.

The band is a 95% interval at each $\tau$ by itself, not for the whole curve. It assumes many
independent rows.
"""


def _meaning(fits: Sequence[Fit], chosen: Fit, j: int, name: str) -> str:
    first, last = (
        f"**{format_number(f.coef[j])}** at τ = {f.quantile:g}" for f in (fits[0], fits[-1])
    )
    course = f"The coefficient of {plain_markdown(quote(name))} is {first} and {last}."
    lower, upper = chosen.intervals()[j]
    if np.isnan(lower):
        return f"{course} At τ = {chosen.quantile:g} it has no standard error: see the notes."
    ends = f"{format_number(lower)} to {format_number(upper)}"
    return f"{course} At τ = {chosen.quantile:g} its 95% interval is {ends}."


def _notes(fits: Sequence[Fit], chosen: Fit) -> tuple[str, ...]:
    notes = [f"The table is for τ = {chosen.quantile:g}.", *chosen.notes]
    if chosen.dependent:
        notes.append("A column that earlier ones explain has coefficient 0, and no standard error.")
    if others := [one for one in fits if one.notes and one is not chosen]:
        taus = ", ".join(f"{one.quantile:g}" for one in others)
        notes.append(f"The band is missing or rough at τ = {taus}. Set Quantile there to see why.")
    return tuple(map(plain_markdown, notes))


class _Fits:
    """A table's fits, kept so that looking at other coefficients costs nothing."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._found: dict[tuple[float, str], Fit] = {}

    def at(self, tau: float, se: str) -> Fit:
        if (tau, se) not in self._found:
            A, b, weights = self.table.A, self.table.b, self.table.weights
            self._found[tau, se] = fit(A, b, quantile=tau, se=se, sample_weight=weights)
        return self._found[tau, se]


def _quantiles(kept: _Fits, settings: Settings) -> Steps:
    table, tau, se = kept.table, settings["quantile"], settings["se"]
    if se == "boot" and table.A.size > _MOST_CELLS_FOR_BOOTSTRAP:
        raise ValueError(
            f"The bootstrap would take too long on over {_MOST_CELLS_FOR_BOOTSTRAP:,} cells. "
            "Choose other standard errors, or run sketchkit fit with --se boot."
        )
    steps = 20 if se != "boot" and table.A.size <= _MOST_CELLS_FOR_FINE_STEPS else 10
    taus = sorted({tau, *(k / steps for k in range(1, steps) if abs(k / steps - tau) > 1e-9)})
    fits: list[Fit] = []
    for each in taus:
        yield len(fits) / len(taus)
        fits.append(kept.at(each, se))
    chosen, shown = kept.at(tau, se), [int(j) for j in settings["shown"]]
    j, summary = shown[0], chosen.summary()
    error = float(summary["std_error"].iloc[j])
    about = f"For the first coefficient drawn, at τ = {tau:g}."
    headlines = (
        Headline("estimate", f"Coefficient at τ = {tau:g}", float(chosen.coef[j]), about),
        Headline("error", "Its standard error", error, about, "none" if np.isnan(error) else None),
    )
    squares = fit(table.A, table.b, p=2, sample_weight=table.weights).coef
    yield View(
        quantiles_figure(fits, squares, table.columns, shown),
        headlines,
        _meaning(fits, chosen, j, table.columns[j]),
        settings.matrix_python()
        + f"chosen = sk.fit(A, b, quantile={tau!r}, se={se!r}, sample_weight=table.weights)\n"
        + "summary = chosen.summary()  # sk.fit_quantiles gives several quantiles at once\n"
        + f"estimate, error = chosen.coef[{j}], chosen.standard_errors[{j}]\n",
        notes=_notes(fits, chosen),
        table={"Coefficient": list(table.columns)}
        | dict(zip(_HEADINGS, summary.to_numpy().T, strict=True)),
    )


def quantiles_panel(problem: Problem, quantile: Real) -> Panel:
    table = problem.table
    places = [str(j) for j in range(len(table.columns))]
    start = int(problem.design.encoding.model.intercept)
    shown = Choices(
        "shown",
        "Coefficients drawn",
        tuple((places[start:] + places[:start])[:MOST_SHOWN]),
        f"Up to {MOST_SHOWN} at a time. The table has them all.",
        choices=dict(zip(places, table.columns, strict=True)),
        most=MOST_SHOWN,
    )
    return Panel(
        "quantiles",
        "Every quantile",
        "If a curve is level within its band, that predictor moves low and high responses alike. "
        "If it slopes, the predictor changes their spread too.",
        partial(_quantiles, _Fits(table)),
        (quantile, ERRORS, shown),
        (),
        _MATHEMATICS,
        applies={"shown": lambda settings: False},  # a file's names stay out of the caption
    )
