"""Every family of sketches, by name. The pages, the command and the contract tests read this."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from sketchkit.checks import check_name
from sketchkit.randomness import Seed
from sketchkit.sketches import (
    dense,
    fast_cauchy,
    hadamard,
    multilevel,
    sparse_signs,
    sparse_stable,
    two_part,
    uniform,
)
from sketchkit.sketches.base import Sketch

_FAMILIES: tuple[type[Sketch], ...] = (
    dense.Gaussian,
    dense.Rademacher,
    hadamard.Srht,
    sparse_signs.CountSketch,
    sparse_signs.Osnap,
    sparse_signs.SparseJl,
    uniform.Uniform,
    dense.Cauchy,
    dense.Stable,
    sparse_stable.SparseCauchy,
    sparse_stable.SparseStable,
    sparse_stable.TruncatedCauchy,
    sparse_stable.TruncatedStable,
    sparse_stable.Exponential,
    fast_cauchy.Fct1,
    fast_cauchy.Fct2,
    two_part.WwCountSketch,
    two_part.WwOsnap,
    two_part.WwSampled,
    multilevel.MSketch,
    multilevel.RandomBoundary,
)

SKETCHES: Mapping[str, type[Sketch]] = MappingProxyType(
    {family.info.name: family for family in _FAMILIES}
)
"""Every family of sketches: a read-only mapping from the name for `make_sketch` to its class.

`SKETCHES[name].info` holds the family's `label`, `recipe`, `promise`, `cost`, `source`, the
`norms` that it is built for, its own `options`, and a `breakage`: settings under which it fails.
"""


def make_sketch(
    name: str,
    *,
    r: int,
    n: int,
    d: int | None = None,
    seed: Seed = 0,
    p: float | None = None,
    **options: Any,
) -> Sketch:
    """An r×n random matrix S of the family `name`, to be applied as `S @ A`.

    Nothing is allocated: the columns of S are recomputed from the seed when they are needed.

    Parameters
    ----------
    name : str
        A key of `SKETCHES`, such as "gaussian", "countsketch", "osnap" or "sparse-cauchy".
    r : int
        The rows of S, below 2³¹. It may be below d or above n. A family with several non-zeros a
        column, parts or levels needs a row for each, and its error names the least r.
    n : int
        The columns of S, which are the rows of A. At most 2⁴⁸.
    d : int, optional
        The columns of A. The "ww-" families need it for their scale. "fct1" and "fct2" size their
        blocks by it, or else by the d for which r = 2d ln d. The others ignore it.
    seed : int, numpy.random.Generator or None, default 0
        A whole number of at least 0 fixes S in every release. One is drawn from a Generator, or
        for None from the operating system, and is kept as `S.seed`.
    p : float, default 1
        The norm. The ℓp families use it, and those that draw p-stable numbers refuse p > 2. The
        others ignore it.
    **options
        The family's own settings, such as `s`, the non-zeros a column of "osnap". They are listed
        in `SKETCHES[name].info.options`.

    Returns
    -------
    Sketch

    Notes
    -----
    In ℓ₂, "osnap" is a good first choice. "countsketch" is faster, but needs about d² rows on the
    worst matrix; "gaussian" needs the fewest rows and the most time. In ℓ₁, a sketch drawn without
    seeing A distorts by a factor that grows with d: if A can be read twice, `coreset` does better.

    References
    ----------
    `SKETCHES[name].info.source` names each family's paper and theorem.

    Examples
    --------
    >>> S = make_sketch("osnap", r=128, n=4096, s=2)
    >>> S.shape
    (128, 4096)
    """
    family = SKETCHES[check_name("sketch", name, SKETCHES)]
    return family(r=r, n=n, d=d, seed=seed, p=p, **options)
