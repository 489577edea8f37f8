"""The regression problem that the page's panels share, and how a fit of it is asked for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pages.ui.panels import budget
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import MATRIX, SEED, SKETCH, D, N, P, R
from sketchkit.checks import Array
from sketchkit.conditioning.basis import conditioning_sketch
from sketchkit.data.problems import NOISE_LAWS, make_response
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.options import Choice, Real
from sketchkit.regression.catalogue import METHODS

OUTLIERS = Real(
    "outliers",
    "Share of outliers",
    0.15,
    "This share of the responses is pushed far up, by 10 to 30 times a typical response.",
    low=0,
    high=0.7,
    step=0.01,
)
NOISE = Choice(
    "noise",
    "Noise law",
    "laplace",
    "The error added to every response. All laws have the same typical size; their tails differ.",
    choices=NOISE_LAWS,
)
METHOD = Choice(
    "method",
    "Method",
    "sample",
    "How the large problem is made small. Sampling keeps some rows; a sketch mixes all of them.",
    choices={name: method.label for name, method in METHODS.items()},
)
RESPONSE = (OUTLIERS, NOISE)
SIDEBAR = (SKETCH, MATRIX, N, D, R, P, SEED)

# The papers' named algorithms come with their own sketch, and keep it.
_USE_THE_EMBEDDING = ("sample", "sketch", "precondition")
_PROJECT = ("fast-cauchy", "fast-cauchy-optimized", "fast-lp", "meng-mahoney", "meng-mahoney-2")
_PROJECTIONS_WORK = 2000  # nanoseconds a row


def _is_simulated(settings: Settings) -> bool:
    return settings.table is None


def uses_embedding(settings: Settings) -> bool:
    return settings["method"] in _USE_THE_EMBEDDING


WHEN_SIMULATED: Mapping[str, Callable[[Settings], bool]] = {
    option.name: _is_simulated for option in RESPONSE
}


@dataclass(frozen=True)
class Problem:
    A: Array
    b: Array
    columns: tuple[str, ...]
    response: str


def response_arguments(settings: Settings) -> dict[str, Any]:
    return {name: settings[name] for name in ("noise", "outliers", "seed") if name in settings}


def make_problem(settings: Settings) -> Problem:
    """A table as it is. A random matrix gains an intercept, and a simulated response."""
    if (table := settings.table) is not None:
        return Problem(table.A, table.b, table.columns, table.response)
    A = np.insert(settings.make_matrix(), 0, 1.0, axis=1)
    columns = ("Intercept", *(f"Column {j + 1} of A" for j in range(settings.d)))
    return Problem(A, make_response(A, **response_arguments(settings)).b, columns, "Response b")


def problem_python(settings: Settings, *imports: str) -> str:
    """The opening lines of a view's Python: the imports, A and b."""
    if settings.is_private:
        return settings.matrix_python(*imports)
    if settings.table is not None:
        opening = settings.matrix_python(*imports, "from sketchkit.data.tables import load_table")
        return f'{opening}b = load_table("{settings.matrix}").b\n'
    opening = settings.matrix_python(*imports, "from sketchkit.data.problems import make_response")
    return (
        f"import numpy as np\n{opening}A = np.insert(A, 0, 1.0, axis=1)  # the intercept\n"
        f"b = make_response(A{keywords(response_arguments(settings))}).b\n"
    )


def embedding_arguments(settings: Settings, method: str) -> dict[str, Any]:
    """The chosen embedding and its settings, as far as `method` takes them."""
    if method not in _USE_THE_EMBEDDING or "sketch" not in settings:
        return {}
    options = settings.sketch_options() if METHODS[method].takes_options else {}
    return {"sketch": settings.sketch, **options}


def fit_arguments(settings: Settings, method: str) -> dict[str, Any]:
    sizes = {"method": method, "r": settings.r, "seed": settings.seed}
    return sizes | embedding_arguments(settings, method)


def width_of(settings: Settings) -> int:
    """The number of columns of [A b]."""
    return settings.d + (1 if settings.table else 2)


def fit_work(settings: Settings, method: str, r: int) -> float:
    """Roughly the nanoseconds that one fit takes. A sketch that is too large is refused."""
    n, width = settings.n, width_of(settings)
    if settings.table is None:
        budget.check_matrix(n, settings.d)
    # The passes over all rows, and some twenty Newton steps on r of them.
    per_row = width * (6 + width / 4) + (_PROJECTIONS_WORK if method in _PROJECT else 0)
    work = n * per_row + 20 * min(r, n) * (30 + width**2 / 4)
    if arguments := embedding_arguments(settings, method):
        name = arguments.pop("sketch")
        height = None if method == "sample" else r  # a conditioner has its own
        S = conditioning_sketch(name, n=n, d=width, p=settings.get("p", 2), r=height, **arguments)
        budget.check_sketch(S, width)
        work += S.estimate(width).work
    return work


def check_fits(settings: Settings, method: str, *, times: int = 1) -> None:
    work = times * fit_work(settings, method, settings.r)
    budget.check_work(work, f"{METHODS[method].label} on {settings.n:,} rows", "Lower n, d or r.")


def format_excess(excess: float) -> str:
    if excess == np.inf:
        return "failed"
    if np.isnan(excess):
        return "not tried"
    return format_share(excess) if excess < 100 else f"{format_number(excess)}×"
