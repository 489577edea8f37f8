"""One pass over a table to settle how it is read. Its memory does not grow with the rows."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd

from sketchkit.checks import Array
from sketchkit.data.reading.archives import find_contents
from sketchkit.data.reading.arrays import open_matrix_market, open_npy
from sketchkit.data.reading.blocks import Part, RawTable
from sketchkit.data.reading.cells import Cells
from sketchkit.data.reading.columns import Conversion, Decision, decide_columns
from sketchkit.data.reading.delimited import open_text
from sketchkit.data.reading.evidence import Evidence
from sketchkit.data.reading.failures import explained
from sketchkit.data.reading.names import unique_names
from sketchkit.data.reading.origin import Origin
from sketchkit.data.reading.parquet import open_parquet
from sketchkit.data.reading.report import LeftOut, Note, ReadReport, Tally, counted, quote
from sketchkit.data.reading.screening import BLANK, TOO_LONG
from sketchkit.data.reading.settings import Limits, ReadOptions
from sketchkit.data.reading.stata import open_stata
from sketchkit.data.reading.workbook import open_workbook

_OPENERS: dict[str, Callable[[Origin, ReadOptions, Limits], RawTable]] = {
    "text": open_text,
    **{kind: partial(open_workbook, kind=kind) for kind in ("xlsx", "xlsb", "xls", "ods")},
    "stata": open_stata,
    "parquet": open_parquet,
    "npy": open_npy,
    "matrix-market": open_matrix_market,
}
_UNREADABLE = "The file cannot be read"
_MOST_LONG_ROWS = 0.05  # of all rows; more is a fault of the file, not of a few rows

Conversions = Mapping[str, tuple[int, Conversion]]  # name to position and conversion


@dataclass(frozen=True)
class SurveyedPart:
    part: Part
    first_row: int
    rows: int
    blocks: int

    def frames(self, conversions: Conversions) -> Iterator[pd.DataFrame]:
        """These columns of each block, indexed by the rows' numbers in the file."""
        start = self.first_row
        for block in islice(self.part.blocks(), self.blocks):
            cells = [Cells(column) for column in block.columns]
            yield to_frame(cells, start + block.offsets, conversions)
            start += block.span


@dataclass(frozen=True)
class Survey:
    report: ReadReport
    conversions: Conversions
    parts: Sequence[SurveyedPart]
    complete: frozenset[str]  # the columns with a finite number or a date in every row


@explained(_UNREADABLE)
def to_frame(cells: Sequence[Cells], rows: Array, conversions: Conversions) -> pd.DataFrame:
    columns = {name: how.apply(cells[place]) for name, (place, how) in conversions.items()}
    return pd.DataFrame(columns, index=rows, copy=False)


class _Findings:
    def __init__(self, width: int) -> None:
        self.evidence = [Evidence() for _ in range(width)]
        self.left_out: dict[str, Tally] = defaultdict(Tally)
        self.padded = Tally()
        self.annotated = Tally()
        self.next_header: int | None = None
        self.rows = 0
        self.first_column_is_whole = True

    def require_rows(self, width: int) -> None:
        long = self.left_out.get(TOO_LONG, Tally())
        if long.count > max(1, _MOST_LONG_ROWS * self.rows):
            raise ValueError(
                f"The header has {counted(width, 'cell')}, but {long.count:,} rows have more "
                f"({long}). A cell that holds the separator, such as 1,234, must be in quotes."
            )
        if not self.rows:
            raise ValueError("The file has no rows of data.")

    def row_notes(self) -> Iterable[Note]:
        for reason, tally in self.left_out.items():
            yield Note(str(LeftOut(reason, tally)), is_warning=reason != BLANK)
        if self.padded:
            rows = counted(self.padded.count, "row")
            yield Note(f"{rows} ended early ({self.padded}); the last cells are missing.", True)
        if self.annotated:
            rows = counted(self.annotated.count, "row")
            yield Note(f"{rows} had words after the last cell ({self.annotated}), which were cut.")
        if (row := self.next_header) is not None:
            text = (
                f"Another table starts at row {row}, and was not read. To read it, set header to "
                f"{row}."
            )
            yield Note(text, is_warning=True)


def _as_label(name: str, decision: Decision) -> Decision:
    note = Note(f"Column {quote(name)} holds row labels, so it is no predictor unless chosen.")
    report = replace(decision.report, kind="label")
    return replace(decision, report=report, notes=(*decision.notes, note))


def _decide(
    table: RawTable, found: _Findings, options: ReadOptions
) -> tuple[ReadReport, Conversions]:
    names, notes = unique_names(table.header)
    # A column with no name and no cells is only a spare separator.
    places = {
        name: j
        for j, name in enumerate(names)
        if table.header[j].strip() or found.evidence[j].labelled
    }
    evidence = {name: found.evidence[j] for name, j in places.items()}
    decisions = decide_columns(evidence, found.rows, options, suggests_comma=table.suggests_comma)
    has_index = any(table.header[1:]) and not table.header[0].strip()
    for name, j in places.items():
        is_label = j in table.labels or (j == 0 and has_index and found.first_column_is_whole)
        if is_label and decisions[name].report.kind == "number":
            decisions[name] = _as_label(name, decisions[name])
    report = ReadReport(
        table.format,
        found.rows,
        tuple(decision.report for decision in decisions.values()),
        tuple(LeftOut(reason, tally) for reason, tally in found.left_out.items()),
        (
            *table.notes,
            *notes,
            *found.row_notes(),
            *(n for d in decisions.values() for n in d.notes),
        ),
    )
    return report, {name: (j, decisions[name].conversion) for name, j in places.items()}


def _holds_row_numbers(cells: Cells) -> bool:
    values = cells.typed.values if cells.typed else np.array([np.nan])
    return bool((values == np.round(values)).all())


def _open(origin: Origin, options: ReadOptions, limits: Limits) -> RawTable:
    contents = find_contents(origin, options, limits)
    table = _OPENERS[contents.format](contents.origin, contents.options, limits)
    return replace(table, notes=(*contents.notes, *table.notes))


@explained(_UNREADABLE)
def survey_table(
    origin: Origin,
    options: ReadOptions,
    limits: Limits,
    on_block: Callable[[Sequence[Cells], Array], None],
) -> Survey:
    """Look at every cell. `on_block` is handed each block's cells and the numbers of its rows."""
    table = _open(origin, options, limits)
    width = len(table.header)
    found = _Findings(width)
    parts, start = [], table.first_row
    for part in table.parts:
        first_row, earlier, blocks = start, found.rows, 0
        for block in part.blocks():
            rows = start + block.offsets
            found.rows += len(rows)
            limits.check("cells", found.rows * width)
            for reason, offsets in block.left_out.items():
                found.left_out[reason] += Tally.of(start + offsets)
            found.padded += Tally.of([start + offset for offset in block.padded])
            found.annotated += Tally.of([start + offset for offset in block.annotated])
            cells = [Cells(column) for column in block.columns]
            for evidence, column in zip(found.evidence, cells, strict=True):
                evidence.add(column, rows)
            found.first_column_is_whole &= _holds_row_numbers(cells[0])
            on_block(cells, rows)
            blocks += 1
            if block.next_header is not None:
                found.next_header = start + block.next_header
                break
            start += block.span
        parts.append(SurveyedPart(part, first_row, found.rows - earlier, blocks))
        if found.next_header is not None:
            break
    found.require_rows(width)
    report, conversions = _decide(table, found, options)
    complete = frozenset(
        column.name
        for column in report.columns
        if column.kind in ("number", "date")
        and not (column.missing or column.strays)
        and not found.evidence[conversions[column.name][0]].has_infinity
    )
    return Survey(report, conversions, parts, complete)
