"""The correlations of a real table, from a few of its rows."""

from functools import lru_cache

from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Headline, Panel, Preset, Steps, View
from sketchkit.analysis.uses.product import METHODS, flight_correlations
from sketchkit.checks import Array
from sketchkit.data.tables import TABLES
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.figures.uses.product import product_figure
from sketchkit.options import Choice, Integer

_ROWS = tuple(2**power for power in range(4, 14))
_DRAWS = {"length": 40, "uniform": 40, "countsketch": 10}  # CountSketch reads every row each time

METHOD = Choice(
    "method",
    "How rows are kept",
    "length",
    "By length, a row's chance is in proportion to its squared length. CountSketch adds every "
    "row, with a random sign, to one of r buckets.",
    choices=METHODS,
)
ROWS = Integer(
    "r", "Rows kept, r", 512, "The height of the sketch.", low=_ROWS[0], high=_ROWS[-1], log=True
)


@lru_cache(maxsize=32)
def _measured(method: str, rows: tuple[int, ...], seed: int) -> Array:
    return flight_correlations().measured_errors(method, rows, _DRAWS[method], seed)


def _compute(settings: Settings) -> Steps:
    product, method, r = flight_correlations(), settings["method"], settings.r
    rows, measured = tuple(sorted({*_ROWS, r})), {}
    for name in dict.fromkeys(("uniform", "length", method)):
        measured[name] = _measured(name, rows, settings.seed)
        yield len(measured) / 4
    estimates = dict(zip(rows, product.estimates(method, rows, settings.seed), strict=True))
    error, expected = product.error(estimates[r]), product.expected_error(method, r)
    factor = (product.expected_error("uniform", r) / product.expected_error("length", r)) ** 2
    flights = TABLES["flights"]
    yield View(
        product_figure(product, estimates, measured, method=method, r=r),
        (
            Headline(
                "error",
                "Error of this draw",
                error,
                "The size of the difference, as a share of the size of the exact matrix.",
                format_share(error),
            ),
            Headline(
                "expected",
                "Expected error",
                expected,
                "The root of the mean squared error over all draws, from an exact formula.",
                format_share(expected),
            ),
            Headline(
                "uniform_factor",
                "Rows that uniform needs",
                factor,
                "For the expected error of sampling by length, as a multiple of its rows.",
                f"{format_number(factor)}×",
            ),
        ),
        f"{METHODS[method]} shrinks {flights.rows:,} flights to {r:,} rows, and misses their "
        f"correlations by **{format_share(error)}**. Four times the rows halve the expected error.",
        f"""\
from sketchkit.analysis.uses.product import flight_correlations

product = flight_correlations()
[estimate] = product.estimates("{method}", [{r}], seed={settings.seed})
error, expected = product.error(estimate), product.expected_error("{method}", {r})
uniform_factor = (product.expected_error("uniform", 1) / product.expected_error("length", 1)) ** 2
""",
        notes=(
            f"Lines are exact expected errors, dots are measured over {_DRAWS['length']} draws "
            f"({_DRAWS['countsketch']} for CountSketch), and the ring is the draw shown. "
            "Uniform sampling's dots tend to lie low: its mean owes much to rare, huge errors.",
            "Columns are centred and scaled on the whole table first. Each entry is then estimated "
            "as a product, so it can exceed 1.",
            f"{flights.label}: {flights.source} ({flights.terms}).",
        ),
        drag_sets=ROWS.name,
    )


PANEL = Panel(
    name="product",
    label="Matrix product",
    question="Can a few rows give a table's correlations?",
    look_at="Drag the rows, and watch the difference fade. Does it matter which rows are kept?",
    compute=_compute,
    options=(METHOD, ROWS, SEED),
    applies={ROWS.name: lambda settings: False},  # the figure's slider is its control
    presets=(
        Preset("Four times the rows", {"r": 2048}),
        Preset("Without knowing the lengths", {"method": "countsketch"}),
        Preset("A small uniform sample", {"method": "uniform", "r": 32}, breaks=True),
    ),
    mathematics=r"""
Centre each column of the table and scale it to length 1, giving $Z$. The correlations are the
product $C = Z^\top Z = \sum_i z_i z_i^\top$, a sum over the rows. Draw $r$ rows, row $i$ with
probability $p_i$, and average $z_i z_i^\top / p_i$. The estimate $\hat C$ is unbiased, and

$$
\mathbb{E}\,\|\hat C - C\|_F^2 = \frac1r \Bigl( \sum_i \frac{\|z_i\|^4}{p_i} - \|C\|_F^2 \Bigr).
$$

So the error falls like $1/\sqrt r$. The sum is least when $p_i \propto \|z_i\|^2$, and is then
$\|Z\|_F^4$. Uniform sampling pays for the few very late flights: it usually misses them, and now
and then counts one far too heavily. CountSketch needs no lengths, and has
$\|Z\|_F^4 + \|C\|_F^2 - 2\sum_i \|z_i\|^4$ in the bracket.

Sampling by length is from Drineas, Kannan and Mahoney (2006), which is not among the five papers
behind the other pages. It works for any product $A^\top B$, with
$p_i \propto \|a_i\|\,\|b_i\|$.
""",
)
