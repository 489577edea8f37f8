"""Numbers with a flag after them, as statistical offices mark estimates: 5.0 p, 13.1*, 7 [e]."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sketchkit.checks import Array

# Eurostat writes its letters in alphabetical order, which keeps out units such as "pcs".
LETTERS = "b?c?d?e?f?i?p?r?u?v?z?"
_SIGNS = r"[*#†‡§ᵃᵇᶜᵉᵖʳ]{1,3}"
_BRACKETS = r"\([a-zA-Z]\)|\[(?:[a-zA-Z]|(?:[nN]ote )?\d\d?)\]"
_FLAG = rf" ?(?:{_SIGNS}|{_BRACKETS})| (?:{LETTERS}|[nsEPR])|[eprEPR]"
_FLAGGED = rf"^(?P<number>.*?[\d%])(?P<flag>{_FLAG})$"
_PENCE_OR_CODE = r"^[^.,]*\d[eprEPR]$"  # 50p, 12E
_SURELY_FLAGGED = r"[.,]\d.*[^s]$|\d (?:e|p|[a-z]{2,})$|\d\d [bu]$|[\])]$"
_FLAGGED_CELL, _PENCE_OR_CODE_CELL = re.compile(_FLAGGED), re.compile(_PENCE_OR_CODE)


def without_flag(cell: str) -> str | None:
    found = _FLAGGED_CELL.match(cell)
    return found["number"] if found and not _PENCE_OR_CODE_CELL.match(cell) else None


@dataclass(frozen=True, eq=False)
class Flagged:
    places: Array
    numbers: pa.Array  # still as text
    flags: pa.Array
    is_sure: Array  # 4* and 7 b might be a rating and a class


def split_flags(texts: pa.Array, places: Array) -> Flagged | None:
    """Those of the cells at `places` that end in a flag."""

    def fit(pattern: str) -> Array:
        found = pc.match_substring_regex(texts.take(places), pattern)
        return found.to_numpy(zero_copy_only=False)

    places = places[fit(rf"[\d%](?:{_FLAG})$")]
    if len(places):
        places = places[fit(_FLAGGED) & ~fit(_PENCE_OR_CODE)]
    if not len(places):
        return None
    parts = pc.extract_regex(texts.take(places), _FLAGGED)
    flags = pc.utf8_trim_whitespace(parts.field("flag"))
    return Flagged(np.asarray(places), parts.field("number"), flags, fit(_SURELY_FLAGGED))
