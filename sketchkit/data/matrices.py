"""The catalogue of matrices: random families and bundled tables, under one set of names."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType

import numpy as np

from sketchkit.checks import Array, check_integer, check_name
from sketchkit.data import families
from sketchkit.data.tables import TABLES, load_table
from sketchkit.options import Option, Real, resolve_options

_CLARKSON = "Clarkson, Drineas, Magdon-Ismail, Mahoney, Meng and Woodruff (2013), §6.1"
_LI = "Li, Woodruff and Yasuda (2021)"


@dataclass(frozen=True)
class MatrixInfo:
    """One entry of `MATRICES`.

    Attributes
    ----------
    name : str
        What `make_matrix` takes.
    label, description : str
        A title, and what makes the matrix easy or hard to sketch.
    source : str
        The paper and section, or the data's origin.
    build : callable
        `build(n, d, seed, **options)`, for arguments that are already checked.
    options : tuple of Option
        The keyword arguments of `make_matrix` for this entry, with their ranges and defaults.
    must_be_tall : bool
        Whether it needs n ≥ d.
    shape : (int, int) or None
        A table's full size; None for a random family.
    terms : str
        A table's terms of use.
    """

    name: str
    label: str
    description: str
    source: str
    build: Callable[..., Array]
    options: tuple[Option, ...] = ()
    must_be_tall: bool = True
    shape: tuple[int, int] | None = None
    terms: str = ""


_FAMILIES = (
    MatrixInfo(
        "gaussian",
        "Gaussian",
        "Independent normal entries. All rows matter about equally: the easy case.",
        "Standard",
        families.gaussian,
        must_be_tall=False,
    ),
    MatrixInfo(
        "laplace",
        "Laplace",
        "Independent entries with exponential tails: a little less even than Gaussian.",
        "Standard",
        families.laplace,
        must_be_tall=False,
    ),
    MatrixInfo(
        "cauchy",
        "Cauchy",
        "Independent Cauchy entries. A few rows are thousands of times larger than the rest.",
        f"{_LI}, §6, at tail index 1",
        families.cauchy,
        must_be_tall=False,
    ),
    MatrixInfo(
        "power-law",
        "Power law",
        "Independent entries with random signs, larger than x in size with probability 1/x to "
        "the power α. The lower the tail index α, the more a few rows dominate.",
        f"{_LI}, §6",
        families.power_law,
        options=(
            Real(
                "alpha",
                "Tail index α",
                1.5,
                "Lower is heavier. Up to 2 the variance is infinite; up to 1 the mean size is too.",
                low=0.2,
                high=6.0,
                step=0.1,
            ),
        ),
        must_be_tall=False,
    ),
    MatrixInfo(
        "sparse",
        "Sparse",
        "Mostly zeros, with normal entries in random places and at least one in each column.",
        "Standard",
        families.sparse,
        options=(
            Real(
                "density",
                "Share of non-zeros",
                0.05,
                "The chance that an entry is not zero.",
                low=0.0001,
                high=1.0,
                log=True,
            ),
        ),
    ),
    MatrixInfo(
        "spiked",
        "Spiked",
        "An identity on top, with small noise or zeros below. Each top row carries a direction "
        "almost alone, so a sketch may neither miss one nor merge two.",
        "Meng and Mahoney (2013), §4, when the noise is zero",
        families.spiked,
        options=(
            Real(
                "background",
                "Noise below the spikes",
                0.001,
                "The standard deviation of the entries under the identity. At 0 they are zeros.",
                low=0.0,
                high=0.1,
                step=0.001,
            ),
        ),
    ),
    MatrixInfo(
        "two-level",
        "Two levels",
        "Each column has √n large entries and many small ones, and the two groups hold equal "
        "ℓ₁ mass. No single sampling rate suits both.",
        f"{_LI}, §1.2.1",
        families.two_level,
    ),
    MatrixInfo(
        "ill-conditioned",
        "Ill-conditioned",
        "Gaussian rows that grow towards the bottom, with directions on very different scales.",
        f"{_CLARKSON}, matrix A₁",
        families.ill_conditioned,
    ),
    MatrixInfo(
        "repeated-row",
        "Repeated row",
        "One row fills nearly the whole matrix. The other d − 1 rows appear once each, and "
        "missing any of them loses a direction.",
        f"{_CLARKSON}, matrix A₂",
        families.repeated_row,
    ),
    MatrixInfo(
        "hard",
        "Hard (lower bound)",
        "Dense, medium and sparse columns together. A short sketch drawn without seeing the "
        "data must stretch some of them or crush others in ℓ₁.",
        "Wang and Woodruff (2022), §3.1",
        families.hard,
    ),
)


def _part_of_table(name: str, n: int, d: int, _seed: int) -> Array:
    A = load_table(name).A
    return np.ascontiguousarray(A[np.arange(n) * len(A) // n, :d])


_TABLES = tuple(
    MatrixInfo(
        name,
        table.label,
        table.description,
        table.source,
        partial(_part_of_table, name),
        must_be_tall=False,
        shape=(table.rows, 1 + len(table.predictors)),
        terms=table.terms,
    )
    for name, table in TABLES.items()
)

MATRICES: Mapping[str, MatrixInfo] = MappingProxyType(
    {info.name: info for info in _FAMILIES + _TABLES}
)
"""The matrices that `make_matrix` builds: a read-only mapping from name to `MatrixInfo`."""


def make_matrix(
    name: str, *, n: int | None = None, d: int | None = None, seed: int = 0, **options: float
) -> Array:
    """Build a test matrix: a draw from a random family, or a bundled table's design matrix.

    Parameters
    ----------
    name : str
        A key of `MATRICES`, such as "gaussian", "spiked" or "engel".
    n, d : int, optional
        The rows and columns, which a random family needs. For a table they are upper limits: at
        most n evenly spaced rows, and the first d columns.
    seed : int
        The same seed gives the same matrix in every release. It has no effect on a table.
    **options : float
        Those in `MATRICES[name].options`, such as `alpha` for "power-law".

    Returns
    -------
    ndarray of float64, shape (n, d)
        A new dense array. A table's is a column of ones, then the predictors.

    Notes
    -----
    "gaussian" is easy for every sketch, so try "spiked", "repeated-row" or "hard" before trusting
    one. `sketchkit.data.tables.load_table` also gives a table's response and names, and
    `read_table` reads a file of your own.

    References
    ----------
    `MATRICES[name].source` names the paper and section of each family.

    Examples
    --------
    >>> make_matrix("power-law", n=1000, d=4, alpha=0.8).shape
    (1000, 4)
    >>> make_matrix("engel").shape
    (235, 2)
    """
    info = MATRICES[check_name("matrix", name, MATRICES)]
    settings = resolve_options(f"The matrix {name!r}", info.options, options)
    seed = check_integer("seed", seed)
    if info.shape is None:
        n, d = check_integer("n", n, 1), check_integer("d", d, 1)
    else:
        rows, columns = info.shape
        n = rows if n is None else min(rows, check_integer("n", n, 1))
        d = columns if d is None else min(columns, check_integer("d", d, 1))
    if info.must_be_tall and n < d:
        raise ValueError(
            f"The matrix {name!r} needs at least as many rows as columns; got n = {n}, d = {d}."
        )
    try:
        return info.build(n, d, seed, **settings)
    except MemoryError:
        raise ValueError(
            f"A matrix with n = {n:,} and d = {d:,} takes {8 * n * d / 1e9:,.0f} GB, which is more "
            "than is free. Lower n or d."
        ) from None
