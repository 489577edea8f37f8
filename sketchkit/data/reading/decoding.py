"""Bytes to text: the encoding, and chunks that end where a row ends."""

import codecs
import re
from collections.abc import Iterator
from functools import cache
from typing import IO

from sketchkit.data.reading.extent import BREAK_ROWS
from sketchkit.data.reading.formats import FORMATS_IN_WORDS
from sketchkit.data.reading.report import quote

CHUNK_BYTES = 1 << 22
_LONGEST_ROW = 1 << 24
_BREAK_BYTES = 1 << 14
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What `surrogateescape` makes of each byte above 127, to that byte's Windows-1252 character.
_WINDOWS = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or "�" for b in range(128, 256)}
_CONTROLS = bytes([*range(9), *range(14, 26)])


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if the file starts so. None means one byte for each ASCII character."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    if len(head) - len(head.translate(None, _CONTROLS)) > max(8, len(head) / 20):
        raise ValueError(f"The file is not a table in a known format: {FORMATS_IN_WORDS}.")
    return None


def is_utf8(raw: bytes) -> bool:
    try:
        return raw.isascii() or bool(raw.decode())
    except UnicodeDecodeError:
        return False


def as_utf8(raw: bytes) -> bytes:
    """Bytes that are not UTF-8 are taken as Windows-1252, one by one: files do mix the two."""
    if is_utf8(raw):
        return raw
    return raw.decode(errors="surrogateescape").translate(_WINDOWS).encode()


def pieces(file: IO[bytes], encoding: str | None) -> Iterator[bytes]:
    """The file in pieces, recoded to UTF-8 if its encoding is known."""
    decoder = None if encoding is None else codecs.getincrementaldecoder(encoding)()
    try:
        while piece := file.read(CHUNK_BYTES):
            yield piece if decoder is None else decoder.decode(piece).encode()
        if decoder:
            yield decoder.decode(b"", final=True).encode()
    except UnicodeError as error:
        reason = getattr(error, "reason", error)
        raise ValueError(f"The file is not valid {encoding}: {reason}.") from None


@cache
def _closed_text(delimiter: str) -> re.Pattern[bytes]:
    """Matches as far as the first quoted cell that does not close properly."""
    mark = " \t" if delimiter == " " else re.escape(delimiter)
    at_cell_start = rf"(?:(?<![^{mark}\r\n])|(?<=[{mark}] ))"
    # Each possessive group may match nothing: before Python 3.11.5, a failed round lost its place.
    on_one_line = r'"(?:[^"\r\n]++|""|)*+"'
    on_several = rf'"(?:[^"]++|""|)*+"(?= *(?:[{mark}\r\n]|\Z))'
    quoted = rf"{at_cell_start}(?:{on_one_line}|{on_several})"
    return re.compile(rf'(?:[^"]++|{quoted}|(?!{at_cell_start})"|)*+'.encode())


def _closed_length(text: bytes, delimiter: str, end: int) -> int:
    found = _closed_text(delimiter).match(text, 0, end) if b'"' in text else None
    return end if found is None else found.end()


def _clear_of_gaps(text: bytes, end: int) -> int:
    """Move back from a blank line, so that a break between two tables lies within one chunk."""
    for _ in range(4):
        lines = text[max(0, end - _BREAK_BYTES) : end].splitlines(keepends=True)
        if all(line.strip(b' \t\r\n,;|"') for line in lines[-BREAK_ROWS - 1 : -1]):
            break
        end -= sum(map(len, lines[-2 * BREAK_ROWS :]))
    return end


def _last_row_end(text: bytes, delimiter: str) -> int:
    # A carriage return at the very end may be half of a line end.
    end = _clear_of_gaps(text, len(text) - 1)
    while True:
        end = max(text.rfind(b"\n", 0, end), text.rfind(b"\r", 0, end)) + 1
        end += text[end - 1 : end + 1] == b"\r\n"
        closed = _closed_length(text, delimiter, end)
        if closed == end:
            return end
        end = closed


def _require_closed(text: bytes, delimiter: str) -> None:
    closed = _closed_length(text, delimiter, len(text))
    if closed < len(text):
        line = as_utf8(text[closed : closed + 200]).decode().splitlines()[0]
        raise ValueError(f"The quotation mark at {quote(line)} is never closed.")


def chunks(source: Iterator[bytes], delimiter: str) -> Iterator[tuple[bytes, bool]]:
    """Runs of whole rows, each with whether it is the last. A quoted cell may hold line ends."""
    text = b""
    for piece in source:
        # A short last piece joins the chunk before it, so that footers are seen in their context.
        is_long = len(piece) > CHUNK_BYTES // 2
        if is_long and text and (end := _last_row_end(text, delimiter)):
            yield text[:end], False
            text = text[end:]
        elif len(text) > _LONGEST_ROW:
            _require_closed(text, delimiter)
            raise ValueError(f"The file has a row longer than {_LONGEST_ROW:,} bytes.")
        text += piece
    _require_closed(text, delimiter)
    yield text, True
