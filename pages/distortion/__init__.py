"""Distortion: how far a sketch bends lengths, over directions, over draws and over r."""

from pages.distortion import directions, draws, picture, rows
from pages.ui.panels.spec import Opening, Page

PAGE = Page(
    "distortion",
    "How much does a sketch distort lengths?",
    (directions.PANEL, draws.PANEL, rows.PANEL, picture.PANEL),
    opening=Opening("directions", {"sketch": "gaussian", "p": 2.0}),
    in_sight=("directions", "rows", "draws", "picture"),
)
