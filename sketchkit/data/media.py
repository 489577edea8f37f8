"""The photograph and the book's word counts that are shipped with the package."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from types import MappingProxyType

import numpy as np

from sketchkit.checks import Array

PHOTOGRAPH_CREDIT = (
    "Astronaut Eileen Collins, by NASA, in grey. Public domain; from scikit-image's sample data."
)
BOOK_CREDIT = (
    "Pride and Prejudice, by Jane Austen (1813). Public domain; counted in Project Gutenberg's "
    "text, from Julia Silge's R package janeaustenr."
)


@dataclass(frozen=True, eq=False)
class WordCounts:
    """Every different word of a book, in lower case and commonest first."""

    words: tuple[str, ...]
    counts: Array
    places: Mapping[str, int]  # of each word in `words`


def _stored(name: str) -> dict[str, Array]:
    path = files("sketchkit.data") / "bundled" / f"{name}.npz"
    with path.open("rb") as file, np.load(file) as stored:
        return dict(stored)


@cache
def load_photograph() -> Array:
    """A read-only 512×512 matrix of brightness, from 0 for black to 255 for white."""
    photograph = _stored("photograph")["grey"].astype(np.float64)
    photograph.setflags(write=False)
    return photograph


@cache
def load_word_counts() -> WordCounts:
    stored = _stored("word-counts")
    words, counts = tuple(stored["words"].tolist()), stored["counts"].astype(np.float64)
    counts.setflags(write=False)
    return WordCounts(words, counts, MappingProxyType({w: i for i, w in enumerate(words)}))
