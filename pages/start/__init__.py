"""Start: what a sketch is."""

from pages.start import mixing, picture
from pages.ui.panels.spec import Opening, Page

PAGE = Page(
    "start",
    "Can a short table stand in for a tall one?",
    (picture.PANEL, mixing.PANEL),
    has_sidebar=False,
    opening=Opening("mixing"),
    in_sight=("mixing",),
)
