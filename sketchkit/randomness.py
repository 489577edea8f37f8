"""Named random streams. Every random number in the project comes from one.

NumPy's generators may change between releases; these may not, so a link draws the same picture
for good.
"""

import hashlib
import secrets
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from sketchkit.checks import Array, check_integer, check_real
from sketchkit.kernels import variates
from sketchkit.kernels.threads import row_parts, run_parts

Shape = int | tuple[int, ...]
Seed: TypeAlias = int | np.random.Generator | None

_SEED_BITS = 48  # drawn seeds all but never repeat, and survive JSON and JavaScript


def resolve_seed(seed: Seed) -> int:
    """`seed` itself, or a whole number drawn from a Generator, or for None from the system."""
    if seed is None:
        return secrets.randbits(_SEED_BITS)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**_SEED_BITS))
    try:
        return check_integer("seed", seed)
    except ValueError as error:
        raise ValueError(f"{error} It may also be None or a NumPy Generator.") from None


def _digest(seed: int, purpose: tuple[str | int, ...]) -> int:
    text = "/".join(map(str, (check_integer("seed", seed), *purpose)))
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little")


def child_seed(seed: int, *purpose: str | int) -> int:
    """A seed unrelated to `seed` and to its other children, such as one for each of many draws."""
    return _digest(seed, ("child", *purpose)) >> 16


class Stream:
    """An endless sequence fixed by a seed and a purpose, such as `Stream(0, "matrix", "noise")`.

    A stream has no state: each method reads it from position `start`, in C order. Two calls at one
    position read the same bits, so give each use its own purpose.
    """

    def __init__(self, seed: int, *purpose: str | int) -> None:
        self.key = np.uint64(_digest(seed, purpose))

    def _draw(
        self, fill: Callable[..., None], shape: Shape, start: int, *law: Any, dtype: type = float
    ) -> Array:
        out: Array = np.empty(shape, dtype)
        flat = out.reshape(-1)
        run_parts(
            lambda part: fill(self.key, start + part[0], flat[part[0] : part[1]], *law),
            row_parts(flat.size, work_per_row=4),
        )
        return out

    def uniform(self, shape: Shape, *, start: int = 0) -> Array:
        """Uniform on the open interval (0, 1)."""
        return self._draw(variates.fill_uniform, shape, start)

    def signs(self, shape: Shape, *, start: int = 0) -> Array:
        return np.copysign(1.0, self.uniform(shape, start=start) - 0.5)

    def integers(self, bound: int, shape: Shape, *, start: int = 0) -> Array:
        """Uniform on range(bound)."""
        bound = check_integer("bound", bound, 1, 2**32)
        return self._draw(variates.fill_below, shape, start, bound, dtype=np.int64)

    def permutation(self, n: int) -> Array:
        return np.argsort(self.uniform(n), kind="stable")

    def exponential(self, shape: Shape, *, start: int = 0) -> Array:
        return self._draw(variates.fill_exponential, shape, start)

    def laplace(self, shape: Shape, *, start: int = 0) -> Array:
        """Density ½ exp(−|x|)."""
        centred = 2.0 * self.uniform(shape, start=start) - 1.0
        return np.copysign(np.log(np.abs(centred)), centred)

    def normal(self, shape: Shape, *, start: int = 0) -> Array:
        return self._draw(variates.fill_normal, shape, start)

    def cauchy(self, shape: Shape, *, start: int = 0) -> Array:
        return self._draw(variates.fill_cauchy, shape, start)

    def stable(self, p: float, shape: Shape, *, start: int = 0) -> Array:
        """Characteristic function exp(−|t|ᵖ): Cauchy at p = 1, variance 2 at p = 2."""
        return self._draw(variates.fill_stable, shape, start, check_real("p", p, 1, 2))
