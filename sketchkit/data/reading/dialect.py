"""How a text file parts its cells: the separator, and the kind of quotation mark."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from sketchkit.data.reading import decoding
from sketchkit.data.reading.extent import find_runs, is_plain
from sketchkit.data.reading.layout import SAMPLE_ROWS
from sketchkit.data.reading.sorts import Rows, cell_sort, is_blank, usual_width

ONE_COLUMN = "\x1f"  # a separator that no file has
IN_WORDS = {
    "\t": "separated by tabs",
    ";": "separated by semicolons",
    "|": "separated by bars",
    ",": "separated by commas",
    " ": "separated by spaces",
    ONE_COLUMN: "one column",
}  # when two fit equally well, the earlier wins
_LIBSVM_LINE = re.compile(rb"\s*[-+\d.eE,]+(?:\s+(?:qid|\d+):[-+\d.eE]+)*\s*(?:#.*)?", re.DOTALL)
_NO_TIME_OF_DAY = re.compile(rb"\d:(?!\d\d(?:\s|$))")


@cache
def _quoted_cell(delimiter: str) -> re.Pattern[bytes]:
    """Matches a cell in double quotes, or one in single quotes, whose text is then group 2."""
    mark = " \t" if delimiter == " " else re.escape(delimiter)
    inside, end = r"((?:[^'\r\n]|'')*)", rf"(?= *(?:[{mark}\r\n]|\Z))"
    return re.compile(rf"""(?<![^{mark}\r\n])( ?)(?:"[^"]*"|'{inside}'{end})""".encode())


def _in_double_quotes(cell: re.Match[bytes]) -> bytes:
    if cell[2] is None:
        return cell[0]
    return cell[1] + b'"' + cell[2].replace(b"''", b"'").replace(b'"', b'""') + b'"'


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    has_single_quotes: bool = False

    @classmethod
    def of(cls, lines: Sequence[bytes], delimiter: str) -> "Dialect":
        text = b"".join(lines[:SAMPLE_ROWS])
        cells = _quoted_cell(delimiter).finditer(text) if b"'" in text else ()
        starts = [cell.start() for cell in cells if cell[2] is not None]
        return cls(delimiter, len(starts) > 1 or any(start < len(lines[0]) for start in starts))

    @property
    def is_ragged(self) -> bool:
        return self.delimiter == " "

    def standard(self, raw: bytes) -> bytes:
        """As UTF-8, with double quotes."""
        if self.has_single_quotes:
            raw = _quoted_cell(self.delimiter).sub(_in_double_quotes, raw)
        return decoding.as_utf8(raw)

    def split(self, lines: Iterable[bytes]) -> Iterator[list[str]]:
        texts: Iterable[str] = (self.standard(line).decode() for line in lines)
        if self.is_ragged:
            texts = (text.replace("\t", " ").strip() for text in texts)
        try:
            yield from csv.reader(texts, delimiter=self.delimiter, skipinitialspace=True)
        except csv.Error as error:
            raise ValueError(f"The text cannot be split into cells: {error}.") from None


def _rows(lines: Sequence[bytes], dialect: Dialect) -> Rows:
    try:
        return list(dialect.split(lines))
    except ValueError:
        return []


def _fit(lines: Sequence[bytes], dialect: Dialect) -> float:
    """High when the rows have one length and the cells look like numbers."""
    rows = [row for row in _rows(lines, dialect) if not is_blank(row)]
    body = rows[len(rows) // 2 :]
    width = usual_width(body)
    if not rows or (width < 2 and dialect.delimiter != ONE_COLUMN):
        return 0.0
    sorts = [cell_sort(cell) for row in body[:30] if len(row) == width for cell in row[:100]]
    values = sorts.count("value") / max(1, sorts.count("value") + sorts.count("word"))
    if dialect.delimiter == ONE_COLUMN:  # 1,5 is one number only under a single name
        names = [row[0] for row in rows if cell_sort(row[0]) == "word"]
        if values < 0.8 or any(mark in name for name in names for mark in ",;|\t"):
            return 0.01
    # Lines that the separator does not split at all, such as titles, count only half against it.
    regular = sum(1.0 if len(row) == width else 0.5 * (len(row) == 1) for row in rows) / len(rows)
    # Spaces also occur within cells, so they must do clearly better.
    return regular**2 * (0.5 + values) * (0.8 if dialect.is_ragged else 1.0)


def find_dialect(lines: Sequence[bytes], delimiter: str | None) -> Dialect:
    if delimiter is not None:
        return Dialect.of(lines, delimiter)
    sample = lines[:SAMPLE_ROWS]
    _refuse_libsvm(sample)
    text = b"".join(lines)
    marks = [
        m for m in IN_WORDS if m.encode() in text or m == ONE_COLUMN or (m == " " and b"\t" in text)
    ]
    dialects = [Dialect.of(lines, mark) for mark in marks]
    best = max(dialects, key=lambda dialect: _fit(sample, dialect))
    if is_plain(_rows(sample, best), best.is_ragged):
        return best
    # Prose may outweigh the table, so judge by the largest block of numbers and the line above it.
    runs = {
        dialect: max(found, key=lambda run: run.size)
        for dialect in dialects
        if (found := find_runs(_rows(lines, dialect), dialect.is_ragged))
    }
    largest = max(runs.values(), key=lambda run: run.size, default=None)
    if largest is None or len(largest.rows) < 2 or largest.rows[0] < 2:
        return best
    if best in runs and 2 * len(runs[best].rows) > len(largest.rows) and runs[best].width > 1:
        return best
    block = lines[largest.rows[0] - 1 : largest.rows[-1] + 1][:SAMPLE_ROWS]
    return max(dialects, key=lambda dialect: _fit(block, dialect))


def _refuse_libsvm(lines: Sequence[bytes]) -> None:
    data = [line for line in lines if line.strip() and not line.startswith(b"#")]
    if all(map(_LIBSVM_LINE.fullmatch, data)) and any(map(_NO_TIME_OF_DAY.search, data)):
        raise ValueError(
            "The file is in the sparse LIBSVM (SVMlight) format, with cells such as 3:0.5. Load it "
            "with scikit-learn's load_svmlight_file, or save it as CSV."
        )
