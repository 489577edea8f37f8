"""Every screen of the app. A screen's module is named after its address and loads on first use.

A module offers either `PAGE`, for the shared renderer, or `show()`, to draw itself.
"""

from collections.abc import Iterator
from importlib import import_module
from types import ModuleType

from pages.ui.panels.spec import Page

# Menu, then address to label. Addresses are in users' links, so they never change.
MENUS = {
    "": {
        "start": "Start",
        "playground": "Playground",
        "lessons": "Lessons",
        "distortion": "Distortion",
        "level-sets": "Level sets",
        "heavy-light": "Heavy and light",
        "regression": "Regression",
        "uses": "Uses",
    },
    "More": {
        "tradeoffs": "Trade-offs",
        "catalogue": "Catalogue",
        "conditioning": "Conditioning",
        "point-sets": "Point sets",
        "heavy-tails": "Heavy tails",
        "limits": "Limits",
        "streams": "Streams",
        "your-data": "Your data",
        "glossary": "Glossary",
    },
}
LABELS = {address: label for menu in MENUS.values() for address, label in menu.items()}


def screen_module(address: str) -> ModuleType:
    return import_module(f"pages.{address.replace('-', '_')}")


def find_page(address: str) -> Page | None:
    """The declared page at an address, or None if that screen draws itself."""
    return getattr(screen_module(address), "PAGE", None)


def declared_pages() -> Iterator[Page]:
    return filter(None, map(find_page, LABELS))
