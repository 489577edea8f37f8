"""The settings that pages share, and keep from one page to the next."""

from sketchkit.data.matrices import MATRICES
from sketchkit.options import Choice, Integer, Real
from sketchkit.sketches.catalogue import SKETCHES

UPLOAD = "upload"  # the matrix name of the visitor's own table

SKETCH = Choice(
    "sketch",
    "Embedding",
    "sparse-cauchy",
    "The recipe for the random matrix S that shrinks A. The Catalogue page describes each one.",
    choices={name: family.info.label for name, family in SKETCHES.items()},
)
MATRIX = Choice(
    "matrix",
    "Matrix",
    "cauchy",
    "The tall matrix A: a random family, a real table, or your own from the Your data page.",
    choices={name: info.label for name, info in MATRICES.items()} | {UPLOAD: "Your data"},
)
N = Integer("n", "Rows of A, n", 4096, "How tall the matrix is.", low=4, high=2**22, log=True)
D = Integer(
    "d",
    "Columns of A, d",
    8,
    "The dimension of the space of vectors Ax that the sketch must preserve.",
    low=1,
    high=128,
    log=True,
)
R = Integer(
    "r",
    "Rows kept, r",
    128,
    "The height of the sketch SA. Fewer rows are cheaper and less accurate.",
    low=1,
    high=2**16,
    log=True,
)
P = Real(
    "p",
    "Norm, p",
    1.0,
    "How length is measured: 1 adds absolute values, and 2 is the ordinary Euclidean length.",
    low=1,
    high=2,
    step=0.05,
)
SEED = Integer(
    "seed",
    "Seed",
    0,
    "Fixes every random choice: the same seed always gives the same picture.",
    low=0,
    high=2**31 - 1,
)

SHARED = (SKETCH, MATRIX, N, D, R, P, SEED)
SHARED_NAMES = frozenset(option.name for option in SHARED)
