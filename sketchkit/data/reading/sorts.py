"""What single cells and rows look like. The search for a table's layout is built on these."""

import re
from collections import Counter
from collections.abc import Sequence

from sketchkit.data.reading.cells import MISSING
from sketchkit.data.reading.dates import looks_like_date
from sketchkit.data.reading.numerals import looks_numeric

Row = Sequence[str]
Rows = Sequence[Row]

_PLAIN_NUMBER = re.compile(r"-?\d+(?:\.\d+)?", re.ASCII)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-–:=_ ]*|[%$€£¥]|(?:°|deg)[CF]?|[kcmµn]?(?:m|g|s|l)[²³23]?(?:/\w+)?|h|min|kwh?"
    r"|lbs?|ft|usd|eur|gbp|chf|units?|count|(?:year|month|day|hour|minute|second|dollar|euro)s"
    r"|yr|hr|sec|[hk]pa|n?mi|\d+[sdn]",  # the last is how the USGS gives a column's type
    re.IGNORECASE,
)
COMMENT_MARK = re.compile(r"#+|%+|//|!|;+")
_SMALL_WORDS = frozenset({"the", "of", "and", "is", "are", "was", "were", "with", "for", "by"})
_PREPOSITIONS = frozenset({"from", "to", "in", "at", "on"})


def cell_sort(cell: str) -> str:
    """One of "empty", "missing", "value" (a number or a date) and "word"."""
    cell = cell.strip()
    if not cell:
        return "empty"
    if cell.lower() in MISSING:
        return "missing"
    # Long cells are no numbers, and the patterns backtrack on them.
    is_value = len(cell) <= 64 and (
        _PLAIN_NUMBER.fullmatch(cell) or looks_numeric(cell) or looks_like_date(cell)
    )
    return "value" if is_value else "word"


def filled_cells(row: Row) -> list[str]:
    return [cell.strip() for cell in row if cell.strip()]


def is_blank(row: Row) -> bool:
    return not "".join(row).strip()


def usual_width(rows: Rows) -> int:
    """The commonest number of cells in a row; the larger, when counts tie."""
    counts = Counter(len(row) for row in rows if not is_blank(row))
    return max(counts, key=lambda width: (counts[width], width), default=0)


def looks_like_units(row: Row) -> bool:
    cells = filled_cells(row)
    units = sum(len(cell) < 40 and _UNIT.fullmatch(cell) is not None for cell in cells)
    return 2 * units >= len(cells)


def is_comment(row: Row, is_ragged: bool) -> bool:
    """Between commas, a cell such as "#1" or "# of items" is no comment."""
    if not row or not row[0].startswith(("#", "%", "/", "!", ";")):
        return False
    if is_ragged:
        return COMMENT_MARK.fullmatch(row[0]) is not None or re.match(r"#\D", row[0]) is not None
    return re.match(r"#+ (?!of )", row[0]) is not None or len(row) == 1


def is_sentence(words: Row) -> bool:
    if len(words) < 3:
        return False
    starts_one = words[0].istitle() and len(words[0]) > 1 and words[1].islower()
    small = _SMALL_WORDS | _PREPOSITIONS if starts_one else _SMALL_WORDS
    return not small.isdisjoint(words[1:-1]) or (starts_one and words[-1].endswith((".", ":")))
