"""Workbooks: choose the sheet. Its cells then go the way that text does."""

import io
import re
import zipfile
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext

from sketchkit.data.reading.blocks import LoadedPart, RawTable
from sketchkit.data.reading.books import Book, book_apart
from sketchkit.data.reading.failures import explained
from sketchkit.data.reading.layout import SAMPLE_ROWS, find_layout
from sketchkit.data.reading.names import tidy
from sketchkit.data.reading.origin import Origin
from sketchkit.data.reading.report import Note, listed, quote
from sketchkit.data.reading.screening import ended_early, from_rows, may_hold_a_break, screen
from sketchkit.data.reading.settings import Limits, ReadOptions, TooLargeError
from sketchkit.data.reading.sorts import cell_sort

_MOST_CELLS = 100_000_000  # calamine takes 32 bytes for each, filled or not
_FILLED_CELL = re.compile(
    rb"<(?:\w+:)?c\s(?:[^<>]*?\s)?r\s*=\s*[\"']([A-Za-z]+)(\d+)[\"'][^<>]*+(?<!/)>"
)
_ROW = re.compile(rb"<(?:\w+:)?row\s(?:[^<>]*?\s)?r\s*=\s*[\"'](\d+)[\"'][^<>]*+>\s*<(?:\w+:)?c>")
# As a date, a number below -10¹¹ makes calamine panic.
_FAR_BELOW_ZERO = re.compile(rb"v>-(?:\d{11}|[\d.]+[eE]\+?\d|[iI])")
_SHARED_STRING = re.compile(rb"<(?:\w+:)?si[ >/]")
_STRING_USE = re.compile(rb"t=[\"']s[\"'][^<>]*+>\s*<(?:\w+:)?v>(\d{1,9})<")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters.upper())))


def _check_sheet(xml: bytes, limits: Limits) -> None:
    """One far-off cell would make calamine fill in the whole rectangle, and abort the process."""
    letters, height = {b"A"}, max(map(int, _ROW.findall(xml)), default=0)
    for found in _FILLED_CELL.finditer(xml):
        letters.add(found[1])
        height = max(height, int(found[2]))
    width = max(map(_column_number, letters))
    limits.check("columns", width, "A sheet")
    limits.check("cells", width * height, "A sheet")
    if width * height > _MOST_CELLS:
        raise TooLargeError(
            f"A sheet spans {height:,} rows and {width:,} columns. Clear its far-off cells, or "
            "save it as CSV."
        )


def _members(content: bytes, limits: Limits) -> list[bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        limits.check("unpacked_bytes", sum(member.file_size for member in members))
        # Reading to the stated size also exposes a false one: the checksum then fails.
        return [archive.open(member).read(member.file_size + 1) for member in members]


def _check_xlsx(contents: list[bytes], limits: Limits) -> None:
    for xml in contents:
        _check_sheet(xml, limits)
    if limits.unpacked_bytes < float("inf"):  # a long text is stored once, and copied to each use
        lengths = [len(text) for xml in contents for text in _SHARED_STRING.split(xml)[1:]]
        uses = (int(place) for xml in contents for place in _STRING_USE.findall(xml))
        limits.check("unpacked_bytes", sum(lengths[k] for k in uses if k < len(lengths)))


def _opened(content: bytes, kind: str, limits: Limits) -> AbstractContextManager[Book]:
    contents = [] if kind == "xls" else _members(content, limits)
    if kind == "xlsx":
        _check_xlsx(contents, limits)
        if not any(map(_FAR_BELOW_ZERO.search, contents)):
            return nullcontext(Book(content))
    return book_apart(content, memory=5e8 + 150 * min(limits.cells, _MOST_CELLS))


def _looks_like_table(rows: Iterable[list[str]]) -> bool:
    sorts = [[cell_sort(cell) for cell in row] for row in rows if any(row)]
    with_values = sum("value" in row and len(row) - row.count("empty") > 1 for row in sorts)
    return with_values >= max(2, len(sorts) / 2)


def _choose_sheet(book: Book, wanted: str | None, limits: Limits) -> str:
    """The sheet asked for, or else the first visible one that holds a table."""
    names = book.names()
    if wanted is not None:
        for name in names:
            if tidy(name).casefold() == tidy(str(wanted)).casefold():
                return name
        raise ValueError(f"There is no sheet {quote(str(wanted))}. There are {listed(names)}.")
    fallback = None
    for name in names:
        rows = _rows(book, name, limits, SAMPLE_ROWS)
        if _looks_like_table(rows):
            return name
        if fallback is None and rows:
            fallback = name
    if fallback is None:
        raise ValueError("The workbook is empty.")
    return fallback


def _rows(book: Book, name: str, limits: Limits, most: int | None = None) -> list[list[str]]:
    height, width = book.turn_to(name)
    limits.check("columns", width, "A sheet")
    limits.check("cells", width * height, "A sheet")
    return book.rows(most)


def open_workbook(origin: Origin, options: ReadOptions, limits: Limits, *, kind: str) -> RawTable:
    content = origin.head(-1)
    if kind == "xls" and "EncryptedPackage".encode("utf-16-le") in content:
        raise ValueError("The workbook is locked with a password. Save a copy without one.")
    with explained("The workbook is damaged or locked"), _opened(content, kind, limits) as book:
        sheet = _choose_sheet(book, options.sheet, limits)
        rows = _rows(book, sheet, limits)
        others = [name for name in book.names() if name != sheet]
    layout = find_layout(rows, options.header)
    rows = rows[layout.first_row :]
    block = screen(from_rows(rows, len(layout.header)), layout.header, is_last=True)
    if may_hold_a_break(block, layout):
        block = ended_early(rows, layout) or block
    notes = list(layout.notes)
    if others:
        text = f"Read the sheet {quote(sheet)}. The workbook also has {listed(others)}."
        notes.insert(0, Note(text))
    parts = [LoadedPart(block)]
    return RawTable(f"Workbook ({kind})", layout.header, parts, layout.first_row + 1, notes)
