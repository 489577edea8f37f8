"""CSV and its relatives: split chunks of text into cells."""

import codecs
import re
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, islice

import pyarrow as pa
import pyarrow.csv

from sketchkit.data.reading import decoding
from sketchkit.data.reading.blocks import Part, RawBlock, RawTable
from sketchkit.data.reading.dialect import IN_WORDS, Dialect, find_dialect
from sketchkit.data.reading.extent import is_plain
from sketchkit.data.reading.layout import SAMPLE_ROWS, SEARCHED_ROWS, Layout, find_layout
from sketchkit.data.reading.origin import Origin
from sketchkit.data.reading.report import Note
from sketchkit.data.reading.screening import ended_early, from_rows, may_hold_a_break, screen
from sketchkit.data.reading.settings import DELIMITERS, Limits, ReadOptions
from sketchkit.data.reading.sorts import is_sentence, usual_width

_SAMPLE_BYTES = 1 << 18


def _parse(raw: bytes, dialect: Dialect, width: int) -> RawBlock:
    chunk, delimiter = dialect.standard(raw), dialect.delimiter
    has_quotes = b'"' in chunk
    if delimiter == " " and not has_quotes:
        chunk = b"".join([b" ".join(line.split()) + b"\n" for line in chunk.splitlines()])
    # Arrow is many times faster, but needs rows of one length and no space before a quote.
    if not (has_quotes and (delimiter == " " or f'{delimiter} "'.encode() in chunk)):
        names = [str(j) for j in range(width)]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(chunk),
                pyarrow.csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(chunk) + 1
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=delimiter, newlines_in_values=has_quotes, ignore_empty_lines=False
                ),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
            return RawBlock.whole([column.combine_chunks() for column in table.columns])
        except pa.ArrowInvalid:
            pass
    rows = list(Dialect(delimiter).split(chunk.splitlines(keepends=True)))
    return from_rows(rows, width, is_ragged=dialect.is_ragged)


@dataclass(frozen=True)
class _Text:
    """How to read a file's data rows, which begin `start` bytes into its unpacked text."""

    origin: Origin
    encoding: str | None
    dialect: Dialect
    layout: Layout
    start: int

    def chunks(self) -> Iterator[tuple[bytes, bool]]:
        with self.origin.open() as file:
            pieces = decoding.pieces(file, self.encoding)
            first = b""
            while len(first) <= self.start and (piece := next(pieces, None)) is not None:
                first += piece
            rest = chain([first[self.start :]], pieces)
            yield from decoding.chunks(rest, self.dialect.delimiter)

    def block(self, chunk: bytes, is_last: bool) -> RawBlock:
        header = self.layout.header
        block = screen(_parse(chunk, self.dialect, len(header)), header, is_last=is_last)
        if not may_hold_a_break(block, self.layout):
            return block
        rows = list(self.dialect.split(chunk.splitlines(keepends=True)))
        return ended_early(rows, self.layout, is_ragged=self.dialect.is_ragged) or block

    def blocks(self) -> Iterator[RawBlock]:
        return (self.block(*chunk) for chunk in self.chunks())


@dataclass(frozen=True)
class _ByteRange:
    """A chunk of a plain file, which can be read without the chunks before it."""

    text: _Text
    start: int
    size: int
    is_last: bool

    def blocks(self) -> Iterator[RawBlock]:
        with self.text.origin.open_raw() as file:
            file.seek(self.start)
            chunk = file.read(self.size)
        yield self.text.block(chunk, self.is_last)


def _parts(text: _Text) -> tuple[Sequence[Part], bool]:
    """The parts, and whether the data rows are all UTF-8 or of a known encoding."""
    if text.encoding:
        return [text], True
    ranges, start, is_utf8 = [], text.start, True
    for chunk, is_last in text.chunks():
        ranges.append(_ByteRange(text, start, len(chunk), is_last))
        start += len(chunk)
        is_utf8 = is_utf8 and decoding.is_utf8(chunk)
    return [text] if text.origin.is_packed else ranges, is_utf8


def _first_lines(origin: Origin, encoding: str | None, header: int) -> tuple[int, list[bytes]]:
    """The length of the byte-order mark, if any, and whole lines to well below row `header`."""
    head, size = b"", _SAMPLE_BYTES
    with origin.open() as file:
        for piece in decoding.pieces(file, encoding):
            head += piece
            if header > 8:
                size = _SAMPLE_BYTES + sum(map(len, head.splitlines(keepends=True)[:header]))
            if len(head) > size:
                break
    lines = head.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
    if len(head) > size and len(lines) > 1:
        ends = list(accumulate(map(len, lines[:-1])))  # the last line may be cut
        lines = lines[: min(len(ends), max(8, bisect(ends, size)))]
    return 3 * head.startswith(codecs.BOM_UTF8), lines[: header + SEARCHED_ROWS]


def _without_open_quote(line: bytes) -> bytes:
    """In prose above a table, a quotation left open would swallow the rows below it."""
    is_open = line.count(b'"') == 1 and re.search(rb'[^,;|] "\w', line)
    is_prose = is_open and is_sentence(line.decode(errors="replace").split())
    return line.replace(b'"', b"`") if is_prose or (is_open and line.startswith(b"#")) else line


def _layout(lines: Sequence[bytes], dialect: Dialect, header: int | None, limits: Limits) -> Layout:
    unread = dialect.split(lines)
    rows = list(islice(unread, (header or 0) + SAMPLE_ROWS))
    limits.check("columns", usual_width(rows))
    if not is_plain(rows, dialect.is_ragged):
        rows += unread
    written = lines[: len(rows)] if dialect.is_ragged else []
    texts = [decoding.as_utf8(line).decode() for line in written]
    return find_layout(rows, header, is_ragged=dialect.is_ragged, lines=texts)


def _length_of_rows(lines: Sequence[bytes], dialect: Dialect, count: int) -> int:
    """The bytes that the first `count` rows take. A row may be several lines."""
    unread = iter(lines)
    for _ in islice(dialect.split(unread), count):
        pass
    return sum(map(len, lines)) - sum(map(len, unread))


def open_text(origin: Origin, options: ReadOptions, limits: Limits) -> RawTable:
    encoding = options.encoding or decoding.wide_encoding(origin.head(4096))
    start, lines = _first_lines(origin, encoding, options.header or 0)
    delimiter = DELIMITERS.get(options.delimiter or "")
    if lines and (declared := re.fullmatch(rb'"?sep=([,;|\t])"?\s*', lines[0])):
        delimiter = delimiter or declared[1].decode()  # Excel obeys this line, and hides it
        start += len(lines.pop(0))
    lines = [_without_open_quote(line) if b'"' in line else line for line in lines]
    dialect = find_dialect(lines[max(0, (options.header or 0) - 1) :] or lines, delimiter)
    layout = _layout(lines, dialect, options.header, limits)
    limits.check("columns", len(layout.header))
    start += _length_of_rows(lines, dialect, layout.first_row)
    parts, is_utf8 = _parts(_Text(origin, encoding, dialect, layout, start))

    notes = list(layout.notes)
    if not (is_utf8 and all(map(decoding.is_utf8, lines))):
        encoding = "Windows-1252"
        text = (
            "The file is not UTF-8, so it was read as Windows-1252. If its words look wrong, name "
            "the encoding, such as cp1251."
        )
        notes.insert(0, Note(text, is_warning=True))
    details = [*origin.packings, (encoding or "utf-8").replace("utf", "UTF")]
    return RawTable(
        f"Text ({', '.join(details)}, {IN_WORDS[dialect.delimiter]})",
        layout.header,
        parts,
        layout.first_row + 1,
        notes,
        suggests_comma=dialect.delimiter == ";",
    )
