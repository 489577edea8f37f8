"""The look that all figures share. Every colour reads on a light and on a dark background."""

import zlib
from dataclasses import dataclass
from typing import Any

from sketchkit.analysis.shared.embeddings import EMBEDDINGS

# From the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol.
BLUE = "#1482D2"  # lighter than theirs, which is dim on a dark page
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PINK = "#CC79A7"
SKY = "#56B4E9"
PURPLE = "#AA4499"
OLIVE = "#999933"
TEAL = "#44AA99"
ROSE = "#CC6677"
GREY = "#7F8590"  # the original, the truth, theory and guide lines
SIGNED_SCALE = ((0, BLUE), (0.5, "#E0E0E0"), (1, RED))  # negative, zero, positive

_COLOURS = (BLUE, ORANGE, GREEN, RED, PINK, SKY, PURPLE, OLIVE, TEAL, ROSE)
_DASHES = ("solid", "dash", "dashdot", "longdash", "dot")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "star", "triangle-down", "cross")
_PATTERNS = ("", "/", "\\", "x", ".", "-", "|", "+")

# Embeddings that are often compared get different colours; the rest differ in dash and marker.
_EMBEDDING_ORDER = (
    *("gaussian", "countsketch", "osnap", "sparse-cauchy", "uniform"),
    *("cauchy", "random-boundary", "fct1", "lewis-sampling", "srht"),
    *("ww-countsketch", "fct2", "ww-osnap", "sparse-stable", "rademacher"),
    *("stable", "sparse-jl", "leverage-sampling", "m-sketch", "exponential"),
    *("truncated-cauchy", "truncated-stable", "ww-sampled"),
)


@dataclass(frozen=True)
class Look:
    """A colour, and the cues that stand in for it."""

    colour: str
    dash: str = "solid"
    symbol: str = "circle"
    pattern: str = ""

    def line(self, width: float = 2.5) -> dict[str, Any]:
        return {"color": self.colour, "dash": self.dash, "width": width}

    def marker(self, size: Any = 8) -> dict[str, Any]:
        return {"color": self.colour, "symbol": self.symbol, "size": size}

    def bar(self) -> dict[str, Any]:
        pattern = {"shape": self.pattern, "fillmode": "overlay", "size": 6, "solidity": 0.25}
        return {"color": self.colour, "pattern": pattern}

    def tint(self, opacity: float = 0.18) -> str:
        red, green, blue = bytes.fromhex(self.colour[1:])
        return f"rgba({red},{green},{blue},{opacity})"


REFERENCE = Look(GREY, "dot", "circle-open")


def series_look(index: int) -> Look:
    """The look of the index-th series of a figure."""
    turn = index + index // len(_COLOURS)
    return Look(
        _COLOURS[index % len(_COLOURS)],
        _DASHES[turn % len(_DASHES)],
        _SYMBOLS[index % len(_SYMBOLS)],
        _PATTERNS[index % len(_PATTERNS)],
    )


def embedding_look(name: str) -> Look:
    """The look that an embedding keeps on every page."""
    known = name in _EMBEDDING_ORDER
    return series_look(_EMBEDDING_ORDER.index(name) if known else zlib.crc32(name.encode()))


def embedding_label(name: str) -> str:
    embedding = EMBEDDINGS[name]
    return embedding.label + (" (has seen the data)" if embedding.has_seen_data else "")
