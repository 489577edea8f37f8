"""Where a table starts under pages of prose, and where it ends if another follows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from sketchkit.data.reading.numbered import is_run_of_years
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

BREAK_ROWS = 12  # a gap, titles and a header take no more than this
_MOST_HEADING_ROWS = 6
_NEW_PAGE = re.compile(r"\f|\b(?:page|seite) +\d|\bcontinued\b|\bcont(?:\.|'?d\b)", re.IGNORECASE)


@dataclass(frozen=True)
class Run:
    """Rows of data with one length, and nothing but blank rows between them."""

    rows: Sequence[int]
    width: int
    value_columns: frozenset[int]

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.value_columns)


def _value_columns(row: Row, is_ragged: bool) -> frozenset[int]:
    """None at all, unless the row looks like data."""
    if is_comment(row, is_ragged):
        return frozenset()
    sorts = [cell_sort(cell) for cell in row]
    if is_ragged and 2 * sorts.count("word") > len(row):
        return frozenset()
    if len(row) > 1 and sorts.count("empty") == len(row) - 1:
        return frozenset()  # a title that is a year
    return frozenset(j for j, sort in enumerate(sorts) if sort == "value")


def find_runs(rows: Rows, is_ragged: bool) -> list[Run]:
    found = {i: _value_columns(row, is_ragged) for i, row in enumerate(rows) if not is_blank(row)}
    runs = []
    for width, group in groupby(found, key=lambda i: len(rows[i]) if found[i] else 0):
        places = list(group)
        if width:
            runs.append(Run(places, width, max((found[i] for i in places), key=len)))
    return runs


def is_plain(rows: Rows, is_ragged: bool) -> bool:
    """Whether these rows are a table nearly from the top, so that no search is needed."""
    rows = [row for row in rows if not is_blank(row)]
    width = usual_width(rows)
    full = [row for row in rows if len(row) == width and not is_comment(row, is_ragged)]
    if is_ragged or width == 1 or any(len(filled_cells(row)) < 2 for row in full[:30]):
        full = [row for row in full if "value" in map(cell_sort, row)]
    return len(rows) - len(full) <= 1 + (0 if is_ragged else len(rows) // 20)


def _heading_start(rows: Rows, first: int, is_ragged: bool) -> int:
    """The top of the paragraph above a table's first row, which holds its names if it has any."""
    start, plain_rows, has_words = first, 0, False
    for i in reversed(range(max(0, first - 40), first)):
        if is_blank(rows[i]):
            if has_words:
                break
            continue
        plain_rows += not is_comment(rows[i], is_ragged)
        if plain_rows > _MOST_HEADING_ROWS or (has_words and _value_columns(rows[i], is_ragged)):
            break
        has_words = has_words or not looks_like_units(rows[i])
        start = i
    return start


def table_start(rows: Rows, is_ragged: bool) -> int:
    """The row from which to look for the header: 0, unless the table lies under much prose."""
    main = max(find_runs(rows, is_ragged), key=lambda run: run.size, default=None)
    if main is None or len(main.rows) < 2:
        return 0

    def belongs(row: Row) -> bool:
        if is_comment(row, is_ragged) or len(row) != main.width:
            return False
        if not is_ragged:
            return len(filled_cells(row)) > (main.width > 1)
        sorts = [cell_sort(row[j]) for j in main.value_columns]
        return "value" in sorts and sorts.count("word") <= len(sorts) // 4

    # The longest run may be only a part of the table, or a later table.
    first = main.rows[0]
    alike = [i for i in range(first) if belongs(rows[i])]
    for i in reversed(alike):
        is_pair = i - 1 in alike and _value_columns(rows[i], is_ragged)
        if first - i <= 4 or is_pair:
            first = i
    while first and _value_columns(rows[first - 1], is_ragged):
        first -= 1
    start = _heading_start(rows, first, is_ragged)
    above = [row for row in rows[:start] if not is_blank(row)]
    # Rows of the table itself may hold no number for a long stretch, but they keep its width.
    full = [row for row in above if len(row) == main.width and not is_comment(row, is_ragged)]
    full = [row for row in full if not is_sentence(row if is_ragged else row[0].split())]
    if 4 * sum(map(belongs, above)) > len(above) or 2 * len(full) > len(above):
        return 0
    has_numbers = is_ragged and any("value" in map(cell_sort, row) for row in above)
    return start if has_numbers or start > 20 else 0


@dataclass(frozen=True)
class Break:
    """A gap, perhaps titles, and a header with data under it."""

    gap: int
    header: int
    titles: tuple[str, ...]
    columns: frozenset[int]  # that hold values under the header


def as_line(row: Row) -> str:
    return " ".join(" ".join(row).split())


def _bare(row: Row) -> list[str]:
    return " ".join(row).lstrip("#% ").casefold().split()


def _names_columns(row: Row, data: Row, columns: frozenset[int], is_ragged: bool) -> bool:
    if is_comment(row, is_ragged) or (is_ragged and is_sentence(row)):
        return False
    if "missing" in map(cell_sort, row[1:]):
        return False
    if is_ragged:
        return max(2, len(data) - 1) <= len(row) <= len(data) and not _has_value(row)
    names = {row[j].strip() for j in columns if j < len(row) and cell_sort(row[j]) == "word"}
    return len(filled_cells(row)) > 1 and len(names) >= max(1, 0.6 * len(columns - {0}))


def _is_title(row: Row, columns: frozenset[int], is_ragged: bool) -> bool:
    sorts = [cell_sort(cell) for cell in row]
    has_one_cell = len(filled_cells(row)) == 1 and sorts[0] != "empty"
    return "missing" not in sorts and (is_ragged or has_one_cell or max(columns) >= len(row))


def _has_value(row: Row) -> bool:
    return "value" in map(cell_sort, row)


def _is_numbered_title(rows: Rows, i: int) -> bool:
    """Between spaces, "Table 2" looks like data, but has no data under it."""
    below = next((row for row in rows[i + 1 : i + BREAK_ROWS] if not is_blank(row)), None)
    return cell_sort(rows[i][0]) == "word" and bool(below) and not _has_value(below or ())


def _break_at(rows: Rows, gap: int, header: Row, is_ragged: bool) -> Break | None:
    heading: list[int] = []
    has_years, names = is_run_of_years(header), _bare(header)
    for i in range(gap + 1, min(len(rows), gap + BREAK_ROWS)):
        row = rows[i]
        if is_blank(row):
            continue
        columns = _value_columns(row, is_ragged)
        is_title = len(row) == 1 < len(header) or (is_ragged and _is_numbered_title(rows, i))
        if not (columns or is_title) and is_ragged and len(row) == len(header) and _has_value(row):
            columns = frozenset(j for j, cell in enumerate(row) if cell_sort(cell) == "value")
        if not columns or is_title or (has_years and is_run_of_years(row)):
            heading.append(i)
            continue
        same = [k for k in heading if _bare(rows[k]) == names]
        other = [
            k
            for k in heading
            if _names_columns(rows[k], row, columns, is_ragged)
            or (has_years and is_run_of_years(rows[k]))
        ]
        other = [k for k in other if k == other[0] or not looks_like_units(rows[k])]
        if not (same or other):
            return None
        place = (same or other)[-1]
        above = [rows[k] for k in heading if k < place]
        if not same:  # rows with a stray word or no value are data, and no title
            above = [row for row in above if _is_title(row, columns, is_ragged)]
        titles = tuple(as_line(row) for row in above if re.search(r"\w", "".join(row)))
        if titles or same:
            return Break(gap, place, titles, columns)
        # With no title, this may be only a row of stray words, or a remark.
        is_alike = not set(_bare(rows[place])).isdisjoint(names)
        is_spaced_out = gap >= 2 and is_blank(rows[gap - 2])
        is_remark = is_ragged and as_line(rows[place]) == as_line(rows[place]).capitalize()
        is_header = is_alike or (len(row) != len(header) if is_remark else len(columns) > 1)
        return Break(gap, place, (), columns) if is_header and not is_spaced_out else None
    return None


def find_breaks(rows: Rows, header: Row, is_ragged: bool) -> Iterator[Break]:
    for i in range(len(rows)):
        is_gap = is_blank(rows[i]) and not (i and is_blank(rows[i - 1]))
        if is_gap and (found := _break_at(rows, i, header, is_ragged)):
            yield found


def next_table(rows: Rows, header: Row, titles: frozenset[str], is_ragged: bool) -> Break | None:
    """The first break among rows of data that is more than a new page of the same table."""
    for found in find_breaks(rows, header, is_ragged):
        if _bare(rows[found.header]) != _bare(header):
            return found
        if not (titles.issuperset(found.titles) or any(map(_NEW_PAGE.search, found.titles))):
            return found
    return None


def first_table_end(rows: Rows, is_ragged: bool) -> int:
    """How many of a sample's rows to judge its layout by: a later table must not outvote it."""
    occupied = [i for i, row in enumerate(rows) if not is_blank(row)]
    first = next((i for i in occupied if _value_columns(rows[i], is_ragged)), len(rows))
    if not occupied or sum(i >= first for i in occupied) > occupied[-1] - first:
        return len(rows)  # no gap among the numbers
    runs = find_runs(rows, is_ragged)
    for run, later in pairwise(runs):
        above = [i for i in occupied if i < run.rows[0]]
        header = rows[run.rows[0]]
        if above and not is_run_of_years(header):
            header = rows[above[-1]]
        end = run.rows[-1] + 1
        if next(find_breaks(rows[end : later.rows[0] + 3], header, is_ragged), None) is None:
            continue
        # Details of an export, such as "Rows,4", also come before a gap and a header.
        rest = sum(len(other.rows) for other in runs if other.rows[0] >= end)
        is_table = len(run.value_columns) > 1 and len(run.rows) >= (2 if above else 3)
        is_repeated = _bare(header) == _bare(rows[later.rows[0] - 1])
        if is_table or is_repeated or (above and len(run.rows) >= max(2, rest)):
            return end
    return len(rows)
