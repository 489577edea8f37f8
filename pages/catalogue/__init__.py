"""Catalogue: each embedding's recipe and theorem, and all of them measured side by side."""

from pages.catalogue import entry, tables
from pages.ui.panels.spec import Page

PAGE = Page(
    "catalogue",
    "How is each embedding made?",
    (entry.PANEL, tables.DISTORTION, tables.CONDITIONING),
)
