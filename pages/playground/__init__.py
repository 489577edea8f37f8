"""Playground: each idea at a size that can be checked, and changed, by hand."""

from pages.playground import buckets, cauchy, directions, levels, outliers, spreading
from pages.ui.panels.spec import Page

PAGE = Page(
    "playground",
    "What happens inside a sketch?",
    (
        buckets.PANEL,
        directions.PANEL,
        outliers.PANEL,
        levels.PANEL,
        cauchy.PANEL,
        spreading.PANEL,
    ),
    has_sidebar=False,
)
