"""Find the header and the first row of data, under titles, export details and units."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from sketchkit.data.reading.dates import looks_like_date
from sketchkit.data.reading.extent import as_line, first_table_end, is_plain, table_start
from sketchkit.data.reading.numbered import is_run_of_years, names_positions, names_years
from sketchkit.data.reading.report import Note, counted, quote
from sketchkit.data.reading.sorts import (
    Row,
    Rows,
    cell_sort,
    filled_cells,
    is_blank,
    is_comment,
    is_sentence,
    looks_like_units,
    usual_width,
)
from sketchkit.data.reading.spaced import (
    Span,
    column_spans,
    comment_names_columns,
    lies_over,
    without_lead,
)

SAMPLE_ROWS = 200
SEARCHED_ROWS = 2_000  # for a table under prose


@dataclass(frozen=True)
class Layout:
    header: tuple[str, ...]  # one cell a column; all empty when the table has no header
    first_row: int  # of data, counted from 0
    notes: tuple[Note, ...]
    titles: frozenset[str]  # the lines above the header, which a new page may repeat
    value_columns: tuple[int, ...]


class _Sample:
    """The top of a table. Its lower half is taken to be data, and shows what data looks like."""

    def __init__(self, rows: Rows, is_ragged: bool, lines: Sequence[str]) -> None:
        self.rows = rows
        self.lines = lines or [""] * len(rows)
        self.is_ragged = is_ragged
        self.sorts = [[cell_sort(cell) for cell in row] for row in rows]
        self.filled = [len(row) - row.count("empty") for row in self.sorts]
        self.occupied = [i for i, count in enumerate(self.filled) if count]
        self.plain = [i for i in self.occupied if not is_comment(rows[i], is_ragged)]
        with_values = [i for i in self.plain if "value" in self.sorts[i]] or self.occupied
        self.body = body = with_values[len(with_values) // 2 :]
        self.width = usual_width([rows[i] for i in body])
        if is_ragged:
            self.width = self._width_without_remarks(with_values) or self.width
        self.usual_fill = sorted(self.filled[i] for i in body)[len(body) // 2]
        counts = Counter(pair for i in body for pair in enumerate(self.sorts[i]))
        self.value_columns = [
            j for j in range(self.width) if counts[j, "value"] >= max(1, counts[j, "word"])
        ]
        self._take_dates_as_names()

    def _width_without_remarks(self, data: Sequence[int]) -> int | None:
        """Words such as "Provisional" may follow most rows, but have no name above them."""
        ends = [self.sorts[i].index("word", 1) for i in self.body if "word" in self.sorts[i][1:]]
        if 2 * len(ends) < len(self.body) or len(set(ends)) != 1 or ends[0] < 2:
            return None
        above = {len(without_lead(self.rows[i])) for i in self.occupied if i < data[0]}
        is_optional = any(len(self.rows[i]) == ends[0] for i in data)
        return ends[0] if is_optional and ends[0] in above and self.width not in above else None

    def _take_dates_as_names(self) -> None:
        """Above a column of numbers, 2020-01 or 2020Q1 is a name."""

        def dated(i: int) -> set[int]:
            cells = enumerate(self.rows[i])
            return {
                j
                for j, cell in cells
                if self.sorts[i][j] == "value" and looks_like_date(cell.strip())
            }

        date_columns = set().union(*map(dated, self.body[-3:]))
        is_first = True
        for i in [i for i in self.occupied[:30] if i < self.body[-1]]:
            names = dated(i).intersection(self.value_columns) - date_columns
            if len(names) > (not is_first):  # one date under other rows is a detail of the export
                self.sorts[i] = ["word" if j in names else s for j, s in enumerate(self.sorts[i])]
            is_first = is_first and self.filled[i] < self.usual_fill

    def count(self, i: int, sort: str) -> int:
        row = self.sorts[i]
        return sum(row[j] == sort for j in self.value_columns if j < len(row))

    def spans_table(self, i: int) -> bool:
        cells = len(self.rows[i])
        if self.is_ragged:
            return self._could_be_names(i) or (cells == self.width and self._is_data(i))
        if is_comment(self.rows[i], False):
            is_prose = i + 1 not in self.plain and re.match(r"#+ [A-Z]\S* ", self.rows[i][0])
            if is_prose or self.filled[i] < self.usual_fill:
                return False
        # R leaves out the name above its row labels, and pandas leaves it empty.
        lacks_first_name = self.filled[i] == cells - 1 and self.sorts[i][0] == "empty"
        if cells < self.width - (self.width > 2):
            return False
        filled = self.filled[i] + (lacks_first_name and cells == self.width)
        is_full = filled >= max(min(2, self.usual_fill), 0.6 * self.usual_fill)
        return is_full or (cells >= self.width and is_run_of_years(self.rows[i]))

    def _is_data(self, i: int) -> bool:
        return not is_comment(self.rows[i], True) and self.count(i, "value") > self.count(i, "word")

    def spaced_names(self, i: int) -> Row:
        row = self.rows[i]
        if row[:1] == ["#"] and len(row) == self.width:  # it may head the rows' numbers
            numbers = [str(k) for k in range(1, 1 + len(self._first_cells(i)))]
            if self._first_cells(i) == numbers and self._lines_up(i, row):
                return row
        return without_lead(row)

    def _first_cells(self, top: int) -> list[str]:
        below = (self.rows[k] for k in self.plain if k > top)
        return [row[0].strip() for row in below if len(row) == self.width and row[-1].strip()]

    def lacks_first_name(self, i: int, names: Row) -> bool:
        if len(names) != self.width - 1:
            return False
        is_aligned = self.is_ragged and lies_over(self.lines[i], self._column_spans[1:])
        return (is_aligned and not is_sentence(names)) or _are_row_labels(self._first_cells(i))

    def _could_be_names(self, i: int) -> bool:
        """Of a line split at spaces."""
        words = self.spaced_names(i)
        if not is_comment(self.rows[i], True) or words[:1] == ["#"]:
            if len(words) == self.width:
                return not is_sentence(words)
            return self.width > 2 and self.lacks_first_name(i, words)
        return len(words) == self.width and self._lines_up(i, words)

    def _lines_up(self, i: int, words: Row) -> bool:
        after = (k for k in self.occupied if k > i)
        following = next((k for k in after if not looks_like_units(self._words(k))), i)
        is_last = following in self.plain
        return comment_names_columns(words, self.lines[i], self._column_spans, is_last=is_last)

    @cached_property
    def _column_spans(self) -> list[Span]:
        return column_spans([self.lines[k] for k in self.body], self.width)

    def _words(self, i: int) -> Row:
        return without_lead(self.rows[i]) if self.is_ragged else self.rows[i]

    def is_units(self, i: int) -> bool:
        if "value" in self.sorts[i] or not self.filled[i]:
            return False
        below = {pair for row in self.rows[i + 1 :] for pair in enumerate(row)}
        if any(self.sorts[i][j] == "word" for j, _ in below.intersection(enumerate(self.rows[i]))):
            return False  # "m" is a category if it comes again
        return looks_like_units(self._words(i))

    def is_numbered_header(self, i: int, above: Sequence[int]) -> bool:
        """Whether a row is names such as 0, 1, 2 or 2019, 2020, 2021 rather than data."""
        row, below = self._words(i), [self.rows[k] for k in self.plain if k > i]
        named = (len(set(self.rows[k]) - {""}) >= self.filled[i] for k in above)
        has_rival = bool(row and row[0].strip()) and any(named)
        return names_years(row, below, has_rival=has_rival) or names_positions(row, below)

    def top(self) -> int:
        """The first row after export details, which a blank row parts from the names."""
        start = 0
        for before, i in pairwise(self.occupied[:50]):
            if i == before + 1 or "value" in self.sorts[i] or self.rows[i] in self.rows[:i]:
                continue
            above = sum(self.count(k, "value") > 0 for k in self.occupied if k < i)
            below = sum(self.count(k, "value") > 0 for k in self.occupied if k > i)
            is_spaced_out = (
                before - 1 not in self.occupied and self.filled[before] >= self.usual_fill
            )
            if above > 1 and (is_spaced_out or self.width == 1 or "missing" in self.sorts[i]):
                continue  # only a row of data with a stray word in it
            is_names = self.spans_table(i) and self.count(i, "word") and not self.is_units(i)
            if is_names and above < below:
                start = i
        return start

    def header_row(self) -> int | None:
        start = self.top()
        wide = (i for i in self.occupied if i >= start and self.spans_table(i))
        if not self.value_columns:
            return next(wide, None)
        all_words: list[int] = []
        mixed: list[int] = []  # both above the first row that is mostly numbers
        for i in wide:
            values, words = self.count(i, "value"), self.count(i, "word")
            if values and self.is_numbered_header(i, all_words):
                return i
            if words:  # some names may be numbers, but a word above numbers still marks a header
                (mixed if values else all_words).append(i)
            if values > words:
                break
        return self._best(all_words) if all_words else next(iter(mixed), None)

    def _best(self, candidates: list[int]) -> int:
        def merit(i: int) -> tuple[bool, int, bool, int]:
            names = set(filled_cells(self._words(i)))
            is_units = self.is_units(i) and i != candidates[0]
            # With one numeric column, a lower row of words may be data with a stray word in it.
            place = i if len(self.value_columns) > 1 else -i
            return not is_units, min(len(names), self.width), len(names) <= self.width, place

        return max(candidates, key=merit)

    def first_data_row(self) -> int:
        """Of a table with no header."""
        rows = [i for i in self.plain if len(self.rows[i]) >= self.width]
        if self.is_ragged:
            rows = [i for i in rows if len(self.rows[i]) == self.width and self._is_data(i)]
        return next((i for i in rows if self.count(i, "value")), self.occupied[0])


def _names(row: Sequence[str], width: int) -> tuple[str, ...]:
    cells = list(row)
    if cells and cells[0] == "#" and len(cells) > width:  # as numpy.savetxt writes a header
        del cells[0]
    elif cells and re.match("# (?!of )", cells[0]):
        cells[0] = cells[0][2:]
    while len(cells) > width and not cells[-1].strip():
        cells.pop()
    return tuple(cells)


def _are_row_labels(cells: Sequence[str]) -> bool:
    """Row numbers or distinct names, as R writes them with no name above."""
    if cells and all(cell.isdecimal() and len(cell) < 12 for cell in cells):
        return int(cells[0]) <= 1 and all(int(a) < int(b) for a, b in pairwise(cells))
    return len(set(cells)) == len(cells) > 0 and "value" not in map(cell_sort, cells)


def _above(rows: Rows, top: int, *, is_warning: bool) -> list[Note]:
    lines = [as_line(row) for row in rows[:top] if not is_blank(row)]
    if not lines:
        return []
    text = f"Skipped {counted(len(lines), 'row')} above the table, starting with {quote(lines[0])}."
    return [Note(text, is_warning)]


def find_layout(
    rows: Rows, header: int | None, *, is_ragged: bool = False, lines: Sequence[str] = ()
) -> Layout:
    """The layout of the first table in `rows`.

    `header` is the row of names, counted from 1; 0 for none; None to look for it. `is_ragged`
    says that cells are split at spaces, so that a title is many cells; `lines` then has each row
    as it was written.
    """
    if all(map(is_blank, rows)):
        raise ValueError("The file is empty.")
    if header and header > len(rows):
        raise ValueError(f"The header cannot be row {header}: the file has {len(rows):,}.")
    if header and all(map(is_blank, rows[header - 1 : header + SAMPLE_ROWS])):
        raise ValueError(f"The header cannot be row {header}: it is blank, as are the rows below.")
    start = header - 1 if header else next(i for i, row in enumerate(rows) if not is_blank(row))
    if not header and not is_plain(rows[start : start + SAMPLE_ROWS], is_ragged):
        start += table_start(rows[start : start + SEARCHED_ROWS], is_ragged)
    top_rows = rows[start : start + SAMPLE_ROWS]
    top_rows = top_rows[: first_table_end(top_rows, is_ragged)]
    sample = _Sample(top_rows, is_ragged, lines[start : start + len(top_rows)])
    names_row = sample.header_row() if header is None else (0 if header else None)
    notes = []
    if names_row is None:
        top = first = sample.first_data_row()
        names = ("",) * sample.width
        notes.append(Note("There is no header, so the columns are named by position."))
    else:
        top, first = names_row, names_row + 1
        row = top_rows[top]
        if is_ragged and len(words := sample.spaced_names(top)) == sample.width:
            row = words
        if sample.lacks_first_name(top, row):
            row = ["", *row]
            text = "The header is one name short, so the first column was taken as row labels."
            notes.append(Note(text, is_warning=True))
        names = _names(row, sample.width)
        if header is None and sample.count(top, "value"):
            text = (
                f"Row {start + top + 1} was taken as the column names, though it holds numbers. If "
                "it is data, set header to 0."
            )
            notes.append(Note(text, is_warning=True))
        if sample.value_columns and first < len(top_rows) and sample.is_units(first):
            notes.append(Note(f"Row {start + first + 1} was skipped as units or a rule."))
            first += 1
    is_doubtful = names_row is None or any(
        sample.spans_table(i) for i in sample.occupied if i < top
    )
    notes[:0] = _above(rows, start + top, is_warning=is_doubtful)
    titles = frozenset(map(as_line, rows[max(0, start + top - SAMPLE_ROWS) : start + top]))
    return Layout(names, start + first, tuple(notes), titles, tuple(sample.value_columns))
