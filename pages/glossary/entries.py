"""The glossary's entries. Controls, embeddings and matrices bring their own descriptions."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from pages.contents import declared_pages
from pages.ui.panels.settings import family_options
from pages.ui.panels.shared import SHARED
from sketchkit.data.matrices import MATRICES
from sketchkit.options import Option, Vector
from sketchkit.sketches.catalogue import SKETCHES


@dataclass(frozen=True)
class Entry:
    term: str
    meaning: str
    page: str  # where it can be seen
    query: dict[str, str] = field(default_factory=dict)
    other_words: str = ""


def _written() -> dict[str, list[Entry]]:
    sections = tomllib.loads(Path(__file__).with_name("terms.toml").read_text(encoding="utf-8"))

    def entry(term: str, meaning: str, place: str, other_words: str = "") -> Entry:
        page, view = place.split("/")
        return Entry(term, meaning, page, {"view": view}, other_words)

    return {
        section: [entry(term, *parts) for term, parts in terms.items()]
        for section, terms in sections.items()
    }


def _placed_options() -> Iterator[tuple[Option, str, dict[str, str]]]:
    for option in SHARED:
        yield option, "distortion", {}
    for key, names in (("sketch", SKETCHES), ("matrix", MATRICES)):
        for name in names:
            yield from ((option, "distortion", {key: name}) for option in family_options(key, name))
    for page in declared_pages():
        for panel in page.panels:
            yield from ((option, page.address, {"view": panel.name}) for option in panel.options)


def _controls() -> list[Entry]:
    entries: dict[tuple[str, str], Entry] = {}
    for option, page, query in _placed_options():
        if not isinstance(option, Vector):
            entry = Entry(option.label, option.help, page, query, option.name)
            entries.setdefault((option.label, option.help), entry)
    return sorted(entries.values(), key=lambda entry: entry.term.casefold())


@cache
def sections() -> dict[str, list[Entry]]:
    infos = [family.info for family in SKETCHES.values()]
    return _written() | {
        "Controls": _controls(),
        "Embeddings": [
            Entry(info.label, info.recipe, "catalogue", {"sketch": info.name}, info.name)
            for info in infos
        ],
        "Matrices": [
            Entry(info.label, info.description, "distortion", {"matrix": name}, name)
            for name, info in MATRICES.items()
        ],
    }


def _words(text: str) -> list[str]:
    """Folded so that "l1" finds ℓ₁."""
    return re.findall(r"\w+|[^\w\s.,:;()-]", unicodedata.normalize("NFKD", text).casefold())


def _has_all(text: str, wanted: list[str]) -> bool:
    """A single letter is a symbol, so it must stand alone. Longer words match by their start."""
    words = _words(text)
    return all(
        any(word == want or (len(want) > 1 and word.startswith(want)) for word in words)
        for want in wanted
    )


def search(text: str) -> list[Entry]:
    """Entries with every word of `text`: first by their name, then by their meaning."""
    wanted = _words(text)
    entries = [entry for section in sections().values() for entry in section] if wanted else []
    named = [entry for entry in entries if _has_all(f"{entry.term} {entry.other_words}", wanted)]
    named.sort(key=lambda entry: (entry.term != text.strip(), _words(entry.term) != wanted))
    rest = [entry for entry in entries if entry not in named]
    return named + [entry for entry in rest if _has_all(f"{entry.term} {entry.meaning}", wanted)]
