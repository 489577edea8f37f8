"""Level sets, in both senses: entries grouped by size, and the curves of equal length."""

from pages.level_sets import classes, geometry, grid
from pages.ui.panels.spec import Opening, Page

PAGE = Page(
    "level-sets",
    "Which sizes of entry survive a sketch?",
    (classes.PANEL, grid.PANEL, geometry.PANEL),
    opening=Opening("classes", {"sketch": "countsketch", "p": 2.0}, {"grid": grid.OPENING}),
    in_sight=("classes", "grid", "geometry"),
)
