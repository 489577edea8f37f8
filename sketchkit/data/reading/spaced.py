"""Between spaces, any line is a row of cells. Whether one holds the names takes more to tell."""

import re
from collections.abc import Sequence
from itertools import pairwise

from sketchkit.data.reading.sorts import COMMENT_MARK, Row, is_sentence

Span = tuple[int, int]

_SLACK = 2  # characters, as "# " shifts a line


def without_lead(row: Row) -> Row:
    """The words after a comment mark, and after a label such as "Data:"."""
    if row and COMMENT_MARK.fullmatch(row[0]):
        row = row[1:]
    has_label = len(row) > 1 and row[0].endswith(":") and not row[1].endswith(":")
    words = row[1:] if has_label else row
    is_list = len(words) > 2 and all(word.endswith(",") for word in words[:-1])
    return [word.rstrip(",") for word in words] if is_list else words


def _spans(line: str) -> list[Span]:
    return [word.span() for word in re.finditer(r"\S+", line.expandtabs())]


def column_spans(lines: Sequence[str], width: int) -> list[Span]:
    """Where each column lies in these rows of data; nothing, unless they are padded to line up."""
    rows = [spans for spans in map(_spans, lines) if len(spans) == width]
    columns = [
        (min(start for start, _ in column), max(end for _, end in column))
        for column in zip(*rows, strict=True)
    ]
    gaps = [after[0] - before[1] for before, after in pairwise(columns)]
    is_padded = any("  " in line.strip() for line in lines)
    return columns if is_padded and gaps and min(gaps) > 0 else []


def lies_over(line: str, columns: Sequence[Span]) -> bool:
    """Whether each of the line's last words is above its own one of these columns."""
    spans = _spans(line)[-len(columns) :]
    return len(spans) == len(columns) > 0 and all(
        a < end + _SLACK and start < b + _SLACK
        for (a, b), (start, end) in zip(spans, columns, strict=True)
    )


def comment_names_columns(words: Row, line: str, columns: Sequence[Span], *, is_last: bool) -> bool:
    """Of a comment with one word for each column. `is_last` says that the data come next."""
    spans = _spans(line)[-len(words) :]
    gaps = {after[0] - before[1] > 1 for before, after in pairwise(spans)}
    if columns and len(spans) == len(columns) and ":" not in line[: spans[0][0]]:
        if lies_over(line, columns) and True in gaps:
            return True
        # A name of two words, or none over the first column, shifts the others.
        starts_late = spans[0][0] > columns[0][1] + _SLACK and spans[0][1] > columns[1][0]
        if len(gaps) == 2 or starts_late:
            return False
    is_title = words[0].istitle() and len(words[0]) > 1
    return not is_sentence(words) and (is_last or not is_title)
