"""The conditioning experiment of Clarkson et al. (2013, §6.1): its settings and its results."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from sketchkit.analysis.conditioning.basis_quality import BasisQuality, Recipe, measure_bases
from sketchkit.checks import check_integer
from sketchkit.conditioning.basis import paper_rows
from sketchkit.data.matrices import make_matrix
from sketchkit.randomness import child_seed
from sketchkit.sketches.fast_cauchy import BLOCK

Interval = tuple[float, float]

# Our sketch's name to the paper's.
TRANSFORMS = {"cauchy": "CT", "fct1": "FCT1", "fct2": "FCT2", "gaussian": "GT", "srht": "FJLT"}
TEST_MATRICES = {"ill-conditioned": "A₁", "repeated-row": "A₂"}
PAPER_DRAWS = 50


@dataclass(frozen=True)
class PublishedTable:
    """First and third quartiles of κ̄₁, by matrix and then in the order of `TRANSFORMS`."""

    number: int
    n: int
    d: int
    unconditioned: Mapping[str, float]
    columns: Mapping[str, tuple[Interval, ...]]

    def quartiles(self, matrix: str, method: str) -> Interval:
        return self.columns[matrix][list(TRANSFORMS).index(method)]


# By number of columns. A₃ is the paper's SNP matrix and A₄ its matrix of images.
PUBLISHED = {
    4: PublishedTable(
        number=2,
        n=2**18,
        d=4,
        unconditioned={"A₁": 1.93e4, "A₂": 7.67e5, "A₃": 8.58, "A₄": 112},
        columns={
            "A₁": ((10.8, 39.1), (9.36, 21.2), (12.3, 32.1), (6.1, 8.81), (5.45, 6.29)),
            "A₂": ((10.4, 41.7), (15.4, 58.6), (17.3, 76.1), (855, 1470), (658, 989)),
            "A₃": ((10.2, 33), (10.9, 38.9), (10.9, 43), (5.89, 8.29), (5.52, 6.62)),
            "A₄": ((8.89, 42.8), (11.3, 40.8), (11.3, 42.1), (6.9, 9.17), (6.18, 7.53)),
        },
    ),
    16: PublishedTable(
        number=3,
        n=2**16,
        d=16,
        unconditioned={"A₁": 4.21e5, "A₂": 2.39e6, "A₃": 36.5, "A₄": 484},
        columns={
            "A₁": ((90.2, 423), (113, 473), (134, 585), (27.4, 31), (19.9, 21.2)),
            "A₂": ((386, 1440), (198, 1100), (237, 866), (678, 959), (403, 481)),
            "A₃": ((110, 633), (114, 765), (106, 429), (28.8, 32.3), (21.4, 23.1)),
            "A₄": ((150, 1000), (127, 684), (104, 589), (29.4, 33.5), (21.8, 23.2)),
        },
    ),
}


def paper_recipes(d: int) -> list[Recipe]:
    """The five transforms for d columns, with the settings of §6.1.

    The text gives FCT1 a t, which only FCT2 has, so we read the two as swapped. FCT2's t = 2d² is
    raised to a power of two, as a Hadamard transform needs; for d = 4 and 16 it is one already.
    """
    r = paper_rows(check_integer("d", d, 2))
    block = min(int(BLOCK.high), 2 ** math.ceil(2 * math.log2(2 * d * math.log(d))))
    arguments = {
        "cauchy": {"r": r},
        "fct1": {"r": r, "block": block},
        "fct2": {"r": r, "block_rows": r, "block": 2 ** math.ceil(math.log2(2 * d * d))},
        "gaussian": {"r": 2 * d},
        "srht": {"r": r},
    }
    return [Recipe(name, label, arguments[name]) for name, label in TRANSFORMS.items()]


def overlap(ours: Interval, theirs: Interval) -> bool:
    return bool(ours[0] <= theirs[1] and theirs[0] <= ours[1])


@dataclass(frozen=True)
class TableRerun:
    n: int
    published: PublishedTable
    ours: Mapping[str, BasisQuality]  # by the paper's name for the matrix

    @property
    def done(self) -> float:
        return min(quality.done for quality in self.ours.values())

    def quartiles(self, matrix: str, method: str) -> Interval:
        lower, _, upper = self.ours[matrix].quartiles(method)
        return float(lower), float(upper)

    def agrees(self, matrix: str, method: str) -> bool:
        return overlap(self.quartiles(matrix, method), self.published.quartiles(matrix, method))

    @property
    def agreements(self) -> int:
        return sum(self.agrees(matrix, method) for matrix in self.ours for method in TRANSFORMS)


def rerun_table(
    d: int, *, n: int | None = None, draws: int = PAPER_DRAWS, seed: int = 0
) -> Iterator[TableRerun]:
    """Table 2 (d = 4) or 3 (d = 16) on A₁ and A₂, ever fuller. n defaults to the paper's."""
    if d not in PUBLISHED:
        raise ValueError(f"The paper has tables for d = 4 and d = 16; got d = {d!r}.")
    published = PUBLISHED[d]
    n = published.n if n is None else n
    runs = [
        measure_bases(
            make_matrix(name, n=n, d=d, seed=seed),
            paper_recipes(d),
            draws=draws,
            seed=child_seed(seed, name),
        )
        for name in TEST_MATRICES
    ]
    for qualities in zip(*runs, strict=True):
        yield TableRerun(n, published, dict(zip(TEST_MATRICES.values(), qualities, strict=True)))
