"""Point sets: pairwise distances under sparse Johnson–Lindenstrauss sketches."""

from pages.point_sets.distances import HEAD_AND_TAIL, PAIRS
from pages.point_sets.sparsity import BOUNDS, PEAKS, SPARSITY
from pages.ui.panels.spec import Page

PAGE = Page(
    address="point-sets",
    question="How sparse can a sketch be and still keep all distances?",
    panels=(PAIRS, SPARSITY, PEAKS, HEAD_AND_TAIL, BOUNDS),
    in_sight=("pairs", "sparsity", "peaks", "bounds"),
)
