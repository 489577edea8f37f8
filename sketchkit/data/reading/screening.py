"""Set aside the rows of a text block that are not data, each with its reason."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sketchkit.checks import Array
from sketchkit.data.reading.blocks import RawBlock
from sketchkit.data.reading.cells import MISSING, is_in, trimmed
from sketchkit.data.reading.extent import BREAK_ROWS, next_table
from sketchkit.data.reading.layout import Layout
from sketchkit.data.reading.numerals import matching
from sketchkit.data.reading.sorts import Row, Rows, cell_sort, is_comment, is_sentence

BLANK = "blank"
REMARK = "a remark, not a row of the table"
TOO_LONG = "more cells than the header"
TOO_SHORT = "too few cells to tell which is missing"
REPEATED_HEADER = "the header again"
TOTALS = "totals below the table"

_TOTAL_WORDS = frozenset(
    {"total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal", "итого"}
)
_AVERAGE_WORDS = frozenset({"average", "mean", "median"})
_FOOTER_ROWS = 20


def from_rows(rows: Sequence[Sequence[str]], width: int, *, is_ragged: bool = False) -> RawBlock:
    """Rows of any lengths as columns. With `is_ragged`, a gap may be anywhere in a short row."""
    kept, offsets, padded, annotated = [], [], [], []
    left_out: dict[str, list[int]] = {}
    for offset, row in enumerate(rows):
        if is_ragged and len(row) > width and len(joined := _with_flags_joined(row)) == width:
            row = joined
        elif is_ragged and len(row) > width and _ends_in_remark(row, width):
            annotated.append(offset)
            row = row[:width]
        elif len(row) != width:
            if reason := _misfit(row, width, is_ragged):
                left_out.setdefault(reason, []).append(offset)
                continue
            if len(row) < width:
                padded.append(offset)
            row = [*row[:width], *[""] * (width - len(row))]
        kept.append(row)
        offsets.append(offset)
    cells = zip(*kept, strict=True) if kept else [()] * width
    columns = [pa.array(column, pa.string()) for column in cells]
    reasons = {reason: np.array(places) for reason, places in left_out.items()}
    places = np.array(offsets, dtype=np.int64)
    return RawBlock(columns, places, len(rows), reasons, padded, annotated)


def _with_flags_joined(row: Row) -> Row:
    """Between spaces, "5.0 p" was split in two."""
    cells: list[str] = []
    for cell in row:
        if (
            cells
            and cell_sort(cell) == "word"
            and cell_sort(f"{cells[-1]} {cell}") in ("value", "missing")
        ):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return cells


def _ends_in_remark(row: Row, width: int) -> bool:
    """Whether a whole row of numbers, after at most one label, goes on in words."""
    if is_comment(row, True) or cell_sort(row[width]) != "word":
        return False
    sorts = [cell_sort(cell) for cell in row]
    is_remark = is_comment(row[width:], True) or "value" not in sorts[width:]
    return is_remark and "word" not in sorts[width > 2 : width] and "value" in sorts[:width]


def _misfit(row: Sequence[str], width: int, is_ragged: bool) -> str | None:
    if not any(cell.strip(" \t\x00\x1a") for cell in row):
        return BLANK
    is_prose = (len(row) == 1 or is_ragged) and cell_sort(row[0]) == "word"
    if row[0].startswith("#") or (is_prose and "value" not in map(cell_sort, row)):
        return REMARK
    if is_ragged and (is_comment(row, True) or (is_prose and is_sentence(row))):
        return REMARK
    if len(row) > width:
        return TOO_LONG if any(cell.strip() for cell in row[width:]) else None
    return TOO_SHORT if is_ragged else None


def _rows_equal_to(columns: Sequence[pa.Array], wanted: Sequence[str]) -> Array:
    """Few rows match in the first column, so the other columns cost next to nothing."""
    places = None
    for column, cell in zip(columns, wanted, strict=True):
        cells = column if places is None else column.take(places)
        same = pc.equal(trimmed(cells), cell.strip()).to_numpy(zero_copy_only=False)
        places = np.flatnonzero(same) if places is None else places[same]
    assert places is not None
    return places


def _is_footnote(cells: Row, data: Row) -> bool:
    """A lone remark, or a sentence that starts where the row of `data` has only numbers."""
    if not cells or cell_sort(cells[0]) != "word":
        return not cells
    words = sum(cell_sort(cell) == "word" for cell in cells)
    return len(cells) == 1 or (words > 2 and "word" not in map(cell_sort, data))


def _footers(block: RawBlock, blank: Array) -> dict[str, Array]:
    """Totals, and remarks under a blank row, at the very end of a table."""
    places = np.setdiff1d(np.arange(len(block.offsets)), blank, assume_unique=True)
    places = places[-_FOOTER_ROWS:]
    rows = list(zip(*(column.take(places).to_pylist() for column in block.columns), strict=True))
    filled = [[cell.strip() for cell in row if cell.strip()] for row in rows]
    end = len(rows)
    if len(block.columns) > 1:
        for i in reversed(range(1, len(rows))):
            if not _is_footnote(filled[i], filled[0]):
                break
            if block.offsets[places[i]] > block.offsets[places[i - 1]] + 1:
                end = i
    found = {REMARK: places[end:]}
    labels = [row[0].casefold().rstrip(": ") if row else "" for row in filled[:end]]
    start = end
    while start and labels[start - 1] in _TOTAL_WORDS | _AVERAGE_WORDS:
        start -= 1
    # "Average" alone may be a rating, and a label that occurs higher up is a category.
    summaries = set(labels[start:])
    if summaries & _TOTAL_WORDS and all(labels.count(label) == 1 for label in summaries):
        found[TOTALS] = places[start:end]
    return found


def screen(block: RawBlock, header: Sequence[str], *, is_last: bool) -> RawBlock:
    """The block without blank rows and repeats of the header, and if last, without footers."""
    found = {BLANK: _rows_equal_to(block.columns, [""] * len(header))}
    if any(cell_sort(name) == "word" for name in header):
        found[REPEATED_HEADER] = _rows_equal_to(block.columns, header)
    if is_last:
        found |= _footers(block, found[BLANK])
    keep = np.ones(len(block.offsets), dtype=bool)
    left_out = dict(block.left_out)
    for reason, places in found.items():
        if len(places):
            keep[places] = False
            earlier = left_out.get(reason, places[:0])
            left_out[reason] = np.union1d(earlier, block.offsets[places])
    if keep.all():
        return block
    columns = [column.filter(keep) for column in block.columns]
    return replace(block, columns=columns, offsets=block.offsets[keep], left_out=left_out)


def may_hold_a_break(block: RawBlock, layout: Layout) -> bool:
    """A quick test of a screened block: whether anything but data closely follows a blank row."""
    data = (block.offsets, *(block.left_out.get(reason, ()) for reason in (TOO_LONG, TOO_SHORT)))
    gaps = np.asarray(block.left_out.get(BLANK, ()), dtype=np.int64)
    gaps = gaps[gaps < max((np.max(rows) for rows in data if len(rows)), default=0)]
    if not len(gaps) or not layout.value_columns:
        return False
    follows = np.zeros(block.span + BREAK_ROWS, dtype=bool)
    for step in range(1, BREAK_ROWS):
        follows[gaps + step] = True
    odd = [rows for reason, rows in block.left_out.items() if reason != BLANK]
    if any(follows[list(rows)].any() for rows in (*odd, block.padded, block.annotated)):
        return True
    places = np.flatnonzero(follows[block.offsets])
    lacks_values = np.ones(len(places), dtype=bool)
    for j in layout.value_columns[-3:]:
        if j < len(block.columns):
            cells = trimmed(block.columns[j].take(places))
            if (matching(cells, r"^\pL") & ~is_in(cells, MISSING)).any():
                return True
            lacks_values &= ~matching(cells, r"\d")
    return bool(lacks_values.any())


def ended_early(rows: Rows, layout: Layout, *, is_ragged: bool = False) -> RawBlock | None:
    """The screened rows up to another table, if one begins among them."""
    found = next_table(rows, layout.header, layout.titles, is_ragged)
    if found is None:
        return None
    block = from_rows(rows[: found.gap], len(layout.header), is_ragged=is_ragged)
    return replace(screen(block, layout.header, is_last=True), next_header=found.header)
