"""Limits: what no oblivious sketch can do in ℓ₁."""

from pages.limits.bounds import ENTRYWISE, ROWS
from pages.limits.hard_matrix import COLUMN_NORMS, GROWTH, HARD
from pages.ui.panels.spec import Opening, Page

PAGE = Page(
    "limits",
    "Can one sketch suit every kind of column?",
    (HARD, GROWTH, ROWS, COLUMN_NORMS, ENTRYWISE),
    opening=Opening("hard", elsewhere={"column-norms": {"compare": ("countsketch",)}}),
)
