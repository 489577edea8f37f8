"""One sketch after another."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import scipy.sparse

from sketchkit.checks import Array
from sketchkit.sketches.base import Estimate, Sketch
from sketchkit.sketches.info import Theory
from sketchkit.sketches.operands import Operand
from sketchkit.sketches.operator import ImplicitMatrix, check_size

_NO_THEORY = Theory(
    rows="the outer sketch's",
    distortion="at most the product of the two",
    sparsity="at most the product of the two",
    log10_rows=None,
    shape=None,
)


class Composition(Sketch):
    """S = outer · inner. Its seed, d and p are the inner sketch's."""

    def __init__(self, outer: Sketch, inner: Sketch) -> None:
        self.outer, self.inner = outer, inner
        self.r, self.n = outer.r, inner.n
        ImplicitMatrix.__init__(self, self.r, self.n)
        self.d, self.seed, self.p, self.options = inner.d, inner.seed, inner.p, {}
        first, second = inner.info, outer.info
        self.info = replace(  # type: ignore[misc]  # a composition's entry depends on its factors
            first,
            name=f"{second.name} after {first.name}",
            label=f"{first.label}, then {second.label}",
            source="Li, Woodruff and Yasuda 2021, Corollary 3.2",
            norms=(max(first.norms[0], second.norms[0]), min(first.norms[1], second.norms[1])),
            recipe=f"First: {first.recipe} Then: {second.recipe}",
            promise="The distortion is at most the product of the two distortions.",
            cost=f"{first.cost}, then {second.cost} on the result",
            departures=f"First: {first.departures} Then: {second.departures}",
            theory=_NO_THEORY,
            options=(),
            is_hashed=False,
        )

    @property
    def parts(self) -> Mapping[str, slice]:
        return self.outer.parts

    def estimate(self, d: int) -> Estimate:
        first, second = self.inner.estimate(d), self.outer.estimate(d)
        return Estimate(first.work + second.work, first.memory + second.memory)

    def __repr__(self) -> str:
        return f"compose({self.outer!r}, {self.inner!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Composition, (self.outer, self.inner)

    def _product(self, operand: Operand, start: int) -> Array:
        self.inner._check_size("The inner sketch of A", operand.shape[1])
        return self.outer._product(self.inner._product(operand, start), 0)

    def _transposed_product(self, Y: Operand) -> Array:
        check_size("The outer sketch's transpose times Y", self.inner.r, Y.shape[1])
        return self.inner._transposed_product(self.outer._transposed_product(Y))

    def tocsr(self) -> scipy.sparse.csr_array:
        if self.outer.info.is_hashed and self.inner.info.is_hashed:
            return self.outer.tocsr() @ self.inner.tocsr()
        return super().tocsr()

    def _add_product(self, block: Operand, start: int, out: Array) -> None:
        out += self._product(block, start)

    def _work_per_row(self, d: float) -> float:
        return self.estimate(math.ceil(d)).work / self.n


def compose(outer: Sketch, inner: Sketch) -> Sketch:
    """The sketch outer · inner, so that `compose(T, S) @ A` is `T @ (S @ A)`.

    Parameters
    ----------
    outer : Sketch of shape (r, m)
        Applied second.
    inner : Sketch of shape (m, n)
        Applied first. Two sketches of one family are independent only if their seeds differ.

    Returns
    -------
    Sketch of shape (r, n)
        Its seed, d and p are the inner sketch's.

    Notes
    -----
    Its distortion is at most the product of the two. Compose when no one family is both fast and
    short: a CountSketch reads A once but needs about d² rows, and a Gaussian sketch of that result
    needs only about d. If one sketch is short enough, use it alone.

    References
    ----------
    Li, Woodruff and Yasuda (2021), Exponentially improved dimensionality reduction for ℓ₁,
    Corollary 3.2: a dense Cauchy sketch and then a random-boundary one make r independent of n.

    Examples
    --------
    >>> from sketchkit import make_sketch
    >>> S = make_sketch("countsketch", r=1024, n=100_000)
    >>> compose(make_sketch("gaussian", r=64, n=1024), S).shape
    (64, 100000)
    """
    for name, factor in (("outer", outer), ("inner", inner)):
        if not isinstance(factor, Sketch):
            raise ValueError(f"{name} must come from make_sketch; got {type(factor).__name__}.")
    if outer.n != inner.r:
        raise ValueError(
            f"The outer sketch takes n = {outer.n:,} rows, but the inner one gives r = {inner.r:,}."
        )
    return Composition(outer, inner)
