"""Decide each column's kind and convention from the evidence, and convert its cells."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from sketchkit.data.reading.cells import Cells, is_in
from sketchkit.data.reading.dates import read_dates
from sketchkit.data.reading.evidence import Evidence, Votes
from sketchkit.data.reading.names import find_column
from sketchkit.data.reading.numerals import read_numbers
from sketchkit.data.reading.report import (
    AmbiguousError,
    ColumnReport,
    Note,
    counted,
    listed,
    quote,
)
from sketchkit.data.reading.settings import DATE_ORDERS, DECIMALS, ReadOptions

STRAY_SHARE = 0.2  # past this share of other cells, a column is text


@dataclass(frozen=True)
class _Rivals:
    """Two conventions for one kind of cell, and the option that chooses between them."""

    option: str
    choices: tuple[str, ...]
    phrases: tuple[str, str]


_RIVALS = {
    "number": _Rivals("decimal", tuple(DECIMALS), ("a decimal point", "a decimal comma")),
    "date": _Rivals("dates", tuple(DATE_ORDERS), ("the day first", "the month first")),
}


@dataclass(frozen=True)
class Conversion:
    """How to turn a column's cells into values. `side` picks one of the rival conventions."""

    kind: str  # number, date, truth or text
    side: int = 0

    def apply(self, cells: Cells) -> Any:
        if self.kind == "text":
            return pd.Series(cells.labels().to_pandas()).array
        typed = cells.typed
        if self.kind == "truth":
            truth = np.where(is_in(cells.spellings, frozenset({"false"})), 0.0, np.nan)
            truth[is_in(cells.spellings, frozenset({"true"}))] = 1.0
            return truth[cells.codes]
        if typed and typed.kind == self.kind and not (typed.has_decimal_point and self.side):
            values = typed.values
        elif typed:
            values = np.full(len(typed.values), np.nan)
        else:
            readings = cells.numbers if self.kind == "number" else cells.dates
            values = (readings.first, readings.second)[self.side][cells.codes]
        if self.kind == "number":
            return values
        instants = np.nan_to_num(values).astype(np.int64).view("datetime64[us]")
        instants[np.isnan(values)] = np.datetime64("NaT", "us")
        return instants


@dataclass(frozen=True)
class Decision:
    conversion: Conversion
    report: ColumnReport
    notes: tuple[Note, ...] = ()


def _votes(evidence: Evidence, kind: str) -> Votes:
    return evidence.numbers if kind == "number" else evidence.dates


def _kind(evidence: Evidence) -> str:
    if not evidence.filled:
        return "text" if evidence.labelled else "empty"
    if evidence.truth_values == evidence.filled:
        return "truth"
    if evidence.doubtful_flags > (1 - STRAY_SHARE) * evidence.filled:
        return "text"
    for kind in _RIVALS:
        others = evidence.filled - _votes(evidence, kind).fitting
        if others <= max(1, STRAY_SHARE * evidence.filled) and 2 * others <= evidence.filled:
            return kind
    return "text"


def _own_side(votes: Votes, told: int | None) -> int | None:
    """The convention that a column's own cells call for, if any do."""
    if not any(votes.only):
        return None
    if all(votes.only) and told is not None:
        return told
    return int(votes.only[1] > votes.only[0])


def _describe_readings(kind: str, cell: str) -> list[str]:
    """What a disputed cell is under each convention."""
    readings = (read_numbers if kind == "number" else read_dates)(pa.array([cell]))
    values = readings.first[0], readings.second[0]
    if kind == "number":
        texts = [f"{value:g}" for value in values]
    else:
        days = [pd.Timestamp(int(value), unit="us") for value in values]
        texts = [f"{day.day} {day.month_name()}" for day in days]
    return [f"{text} (with {how})" for text, how in zip(texts, _RIVALS[kind].phrases, strict=True)]


def _doubt(name: str, kind: str, votes: Votes) -> AmbiguousError:
    cell, row = votes.disputed.cells[0], votes.disputed.rows[0]
    first, second = _describe_readings(kind, cell)
    question = (
        f"Column {quote(name)} is ambiguous: {quote(cell)} in row {row} could be {first} or "
        f"{second}."
    )
    return AmbiguousError(name, question, _RIVALS[kind].option, _RIVALS[kind].choices)


def _value_notes(name: str, kind: str, evidence: Evidence, side: int) -> list[Note]:
    column, notes = f"Column {quote(name)}", []
    if strays := _votes(evidence, kind).misfits[side]:
        cells = counted(strays.count, "cell")
        notes.append(Note(f"{column} holds {kind}s; {cells} read as missing: {strays}.", True))
    if spellings := evidence.missing_spellings:
        cells = counted(spellings.total(), "cell")
        notes.append(Note(f"{column}: {cells} marked {listed(spellings, 4)} read as missing."))
    if kind == "number":
        if side:
            notes.append(Note(f"{column} was read with a decimal comma."))
        if flags := evidence.flags:
            counts = ", ".join(f"{quote(flag)} on {n:,}" for flag, n in flags.most_common(6))
            text = f"{column}: {counted(flags.total(), 'number')} had a flag removed ({counts})."
            notes.append(Note(text, True))
        units = sorted(evidence.units - {""})
        if "%" in units:
            is_mixed = len(evidence.units) > 1
            others = "; its other cells were not" if is_mixed else ""
            notes.append(Note(f"{column}: percentages were divided by 100{others}.", is_mixed))
        if currencies := [unit for unit in units if unit != "%"]:
            text = f"{column}: {listed(currencies, 4)} removed, with no conversion."
            notes.append(Note(text, is_warning=len(currencies) > 1))
    elif _votes(evidence, kind).only[side]:
        notes.append(Note(f"{column} was read with {_RIVALS[kind].phrases[side]}."))
    return notes


def _decide_text(name: str, evidence: Evidence, rows: int, was_told: bool) -> Decision:
    numbers = evidence.numbers
    words = numbers.misfits[_own_side(numbers, None) or 0]
    notes = []
    surely_numbers = numbers.fitting - evidence.doubtful_flags
    if not was_told and surely_numbers >= max(1, STRAY_SHARE * evidence.filled):
        counts = f"{counted(numbers.fitting, 'number')} with {counted(words.count, 'other cell')}"
        notes.append(
            Note(f"Column {quote(name)} was read as text: it mixes {counts} ({words}).", True)
        )
    report = ColumnReport(name, "text", rows - evidence.labelled, words=words)
    return Decision(Conversion("text"), report, tuple(notes))


class _Jury:
    """Settles a column's convention: by its own cells, the option, or the file's other columns."""

    def __init__(
        self, kind: str, columns: list[Evidence], told: str | None, suggests_comma: bool
    ) -> None:
        self.kind = kind
        self.told = None if told is None else _RIVALS[kind].choices.index(told)
        self.suggests_comma = suggests_comma
        sides = (_own_side(_votes(evidence, kind), self.told) for evidence in columns)
        self.sides = {side for side in sides if side is not None}

    def decide(self, name: str, evidence: Evidence, rows: int) -> Decision:
        kind, votes = self.kind, _votes(evidence, self.kind)
        notes: list[Note] = []
        side = _own_side(votes, self.told)
        if side is None and votes.disputed:
            side, notes = self._settle(name, votes, is_money=bool(evidence.units - {"", "%"}))
            if side is None:
                doubt = _doubt(name, kind, votes)
                report = ColumnReport(name, "unsettled", rows - evidence.labelled, doubt=doubt)
                return Decision(Conversion("text"), report, (Note(doubt.question, True),))
        side = side or 0
        strays = votes.misfits[side]
        report = ColumnReport(name, kind, rows - evidence.filled, strays)
        notes += _value_notes(name, kind, evidence, side)
        return Decision(Conversion(kind, side), report, tuple(notes))

    def _settle(self, name: str, votes: Votes, *, is_money: bool) -> tuple[int | None, list[Note]]:
        if self.told is not None:
            return self.told, []
        cell = votes.disputed.cells[0]
        has_point = self.kind == "number" and not any("," in c for c in votes.disputed.cells)
        # A program writes 1.500 beside 12.000, or 1.5 beside 12, but never 1.500 beside 12.
        is_grouped = votes.agreed and any(c.endswith("0") for c in votes.disputed.cells)
        is_plain = not (self.suggests_comma or is_money or is_grouped)
        if has_point and 1 not in self.sides and (self.sides or is_plain):
            return 0, []  # 1.234, in a file with no sign of decimal commas
        if len(self.sides) != 1:
            return None, []
        (side,) = self.sides
        rivals = _RIVALS[self.kind]
        text = (
            f"Column {quote(name)} is ambiguous: {quote(cell)} was taken as "
            f"{_describe_readings(self.kind, cell)[side]}, to agree with the other columns. "
            f"If that is wrong, set {rivals.option} to {rivals.choices[1 - side]}."
        )
        return side, [Note(text, is_warning=True)]


def decide_columns(
    evidence: Mapping[str, Evidence], rows: int, options: ReadOptions, *, suggests_comma: bool
) -> dict[str, Decision]:
    """`suggests_comma` says that the format is common where commas mark decimals."""
    told = {find_column(name, list(evidence)): kind for name, kind in options.kinds.items()}
    kinds = {name: told.get(name) or _kind(found) for name, found in evidence.items()}
    juries = {
        kind: _Jury(
            kind,
            [evidence[name] for name in evidence if kinds[name] == kind],
            getattr(options, rivals.option),
            suggests_comma,
        )
        for kind, rivals in _RIVALS.items()
    }
    decisions = {}
    for name, found in evidence.items():
        kind = kinds[name]
        if kind in juries:
            decisions[name] = juries[kind].decide(name, found, rows)
        elif kind == "text":
            decisions[name] = _decide_text(name, found, rows, was_told=name in told)
        elif kind == "truth":
            note = Note(f"Column {quote(name)}: true and false were read as 1 and 0.")
            report = ColumnReport(name, "number", rows - found.filled)
            decisions[name] = Decision(Conversion("truth"), report, (note,))
        else:
            note = Note(f"Column {quote(name)} is empty.")
            decisions[name] = Decision(
                Conversion("number"), ColumnReport(name, kind, rows), (note,)
            )
    return decisions
