"""The sparse ℓ₁ and ℓp embeddings: heavy-tailed multipliers, then random buckets."""

from dataclasses import replace

import numpy as np

from sketchkit.checks import Array
from sketchkit.options import Real
from sketchkit.randomness import Stream
from sketchkit.sketches import bounds, breakages
from sketchkit.sketches.hashed import SPARSITY, HashedSketch, fill_distinct, fill_ranges
from sketchkit.sketches.info import SketchInfo, Theory
from sketchkit.sketches.sparse_signs import SpreadSketch

FLOOR = Real(
    "floor",
    "Truncation level",
    0.2,
    "Multipliers smaller than this in size are raised to it. The proof takes it below ¼.",
    low=0.0,
    high=2.0,
    step=0.05,
)


def stable_draws(stream: Stream, p: float, count: int, start: int) -> Array:
    """p-stable numbers, by the cheaper formula where they are Cauchy."""
    return stream.cauchy(count, start=start) if p == 1 else stream.stable(p, count, start=start)


class _StableBuckets(HashedSketch):
    """One non-zero a column. Under one seed the four families share their buckets and draws."""

    def _configure(self) -> None:
        self._index = self.p if self.info.suits(2) else 1.0
        if self._index != 1:
            self._require_stable_law()

    def _stream(self, *purpose: str | int) -> Stream:
        return Stream(self.seed, "sketch", "stable-buckets", *purpose)

    def _fill_slots(self, start: int, rows: Array, values: Array) -> None:
        fill_ranges(self._stream("buckets"), start, (0, self.r), 1.0, rows, values)
        draws = stable_draws(self._stream("values"), self._index, rows.shape[1], start)
        if floor := self.options.get("floor"):
            draws = np.copysign(np.maximum(np.abs(draws), floor), draws)
        values[0] = draws

    def _plain_streams(self) -> tuple[Stream, ...]:
        is_plain = self._index == 1 and not self.options.get("floor")
        return (self._stream("buckets"), self._stream("values")) if is_plain else ()


_SPARSE_THEORY = Theory(
    rows="O(d⁵ log⁵ d)",
    distortion="O(d³ log³ d)",
    sparsity="1",
    log10_rows=bounds.polynomial_rows(5, 5),
    shape=bounds.polynomial_shape(3, 3),
)
_TRUNCATED_THEORY = Theory(
    rows="Õ(d⁴)",
    distortion="Õ(d)",
    sparsity="1",
    log10_rows=bounds.polynomial_rows(4, 5),
    shape=bounds.polynomial_shape(1, 0),
)
_STABLE_LAW = "The law is Cauchy at p = 1 and a Gaussian of variance 2 at p = 2."


class SparseCauchy(_StableBuckets):
    info = SketchInfo(
        name="sparse-cauchy",
        label="Sparse Cauchy",
        source="Meng and Mahoney 2013, Theorem 2",
        norms=(1, 1),
        recipe=(
            "Each row of A is multiplied by a standard Cauchy number "
            "and added to one of r buckets, picked at random."
        ),
        promise=(
            "With r = O(d⁵ log⁵ d) rows, no ℓ₁ length shrinks by more than O(d² log² d) or grows "
            "by more than O(d log d), with constant probability."
        ),
        cost="O(nnz(A))",
        departures="r is a setting, and in practice far below the theorem's d⁵ log⁵ d.",
        theory=_SPARSE_THEORY,
        breakage=breakages.COLLISION,
        is_hashed=True,
    )


class SparseStable(_StableBuckets):
    info = SketchInfo(
        name="sparse-stable",
        label="Sparse p-stable",
        source="Meng and Mahoney 2013, Theorem 4, as corrected in Wang and Woodruff 2022, §1",
        norms=(1, 2),
        recipe=(
            "Each row of A is multiplied by a p-stable number and added to one of r buckets, "
            f"picked at random. {_STABLE_LAW}"
        ),
        promise=(
            "For p below 2, d⁵ rows give ℓp distortion d³, both up to powers of log d, with "
            "constant probability. The O((d log d)^(3/p)) first claimed is retracted: its proof "
            "assumes a basis not known to exist. At p = 1 this is sparse Cauchy."
        ),
        cost="O(nnz(A))",
        departures="r is a setting, far below d⁵ log⁵ d in practice. p = 1 and p = 2 are allowed.",
        theory=replace(
            _SPARSE_THEORY,
            distortion="Õ(d³)",
            shape=lambda size: bounds.polynomial_shape(3, 3)(size) if size.p < 2 else None,
        ),
        breakage=breakages.COLLISION,
        is_hashed=True,
    )


class TruncatedCauchy(_StableBuckets):
    info = SketchInfo(
        name="truncated-cauchy",
        label="Truncated Cauchy",
        source="Wang and Woodruff 2022, Theorem 6.5",
        norms=(1, 1),
        recipe=(
            "Sparse Cauchy, but a multiplier smaller in size than the truncation level is raised "
            "to that level. Large ones are not cut."
        ),
        promise=(
            "With r = O(d⁴ log⁵ d) rows, the ℓ₁ distortion is d times a power of log d, "
            "with constant probability."
        ),
        cost="O(nnz(A))",
        departures="r is a setting, far below d⁴ log⁵ d in practice. The level may exceed ¼.",
        theory=_TRUNCATED_THEORY,
        breakage=breakages.COLLISION,
        options=(FLOOR,),
        is_hashed=True,
    )


class TruncatedStable(_StableBuckets):
    info = SketchInfo(
        name="truncated-stable",
        label="Truncated p-stable",
        source="Wang and Woodruff 2022, Theorem 6.6",
        norms=(1, 2),
        recipe=(
            "Sparse p-stable, but a multiplier smaller in size than the truncation level is raised "
            f"to that level. Large ones are not cut. {_STABLE_LAW}"
        ),
        promise=(
            "For p below 2, d⁴ rows give ℓp distortion d, both up to powers of log d, "
            "with constant probability."
        ),
        cost="O(nnz(A))",
        departures="r is a setting, far below d⁴ in practice. p may be 2, and the level over ¼.",
        theory=_TRUNCATED_THEORY,
        breakage=breakages.COLLISION,
        options=(FLOOR,),
        is_hashed=True,
    )


class Exponential(SpreadSketch):
    info = SketchInfo(
        name="exponential",
        label="Reciprocal exponential",
        source="Woodruff and Zhang 2013, as listed in Wang and Woodruff 2022, Table 1",
        norms=(1, 2),
        recipe=(
            "Each row of A is divided by E^(1/p), for a standard exponential number E of its own. "
            "OSNAP then adds it to s buckets."
        ),
        promise=(
            "At p = 1, d rows give distortion min(d², d^1.5 √(log n)), both up to powers of log d, "
            "with constant probability."
        ),
        cost="O(s · nnz(A))",
        departures="s is a setting, where the theorem takes a power of log d.",
        theory=Theory(
            rows="Õ(d)",
            distortion="min(Õ(d²), Õ(d^1.5) √(log n)) at p = 1",
            sparsity="poly(log d)",
            log10_rows=bounds.polynomial_rows(1, 1),
            shape=lambda size: (
                min(size.d**2, size.d**1.5 * bounds.log(size.n) ** 0.5) if size.p == 1 else None
            ),
        ),
        breakage=breakages.collision(s=1),
        options=(SPARSITY,),
        is_hashed=True,
    )

    def _fill_slots(self, start: int, rows: Array, values: Array) -> None:
        fill_distinct(self._stream("buckets"), start, self.r, rows, values)
        values /= self._stream("values").exponential(rows.shape[1], start=start) ** (1 / self.p)
