"""From a table to a regression: numbers as they are, dates as days, categories as indicators.

The work is split into a census and an encoding, each a block at a time, so that a table in memory
and a file too large for it give the same matrix and the same account.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from sketchkit.checks import Array
from sketchkit.data.reader import read_with_report
from sketchkit.data.reading.names import find_column, unique_names
from sketchkit.data.reading.origin import TableSource
from sketchkit.data.reading.report import (
    ColumnReport,
    LeftOut,
    Note,
    ReadReport,
    Tally,
    listed,
    quote,
    warn_of,
)
from sketchkit.data.reading.settings import Limits, ReadOptions, TooLargeError
from sketchkit.data.suggestions import is_named_as_identifier
from sketchkit.data.tables import INTERCEPT, Table

_EPOCH = np.datetime64("1970-01-01")


@dataclass(frozen=True)
class Model:
    """Which columns a regression uses, by their exact names."""

    target: str
    predictors: tuple[str, ...]
    intercept: bool
    notes: tuple[Note, ...] = ()
    weights: str | None = None

    @property
    def used(self) -> tuple[str, ...]:
        weights = () if self.weights is None else (self.weights,)
        return tuple(dict.fromkeys((self.target, *self.predictors, *weights)))


def default_predictors(columns: Sequence[ColumnReport], target: str) -> list[str]:
    """Every other numeric column, counting those that wait for a decimal mark to be chosen."""
    return [
        column.name
        for column in columns
        if column.name != target
        and (column.kind == "number" or (column.doubt and column.doubt.option == "decimal"))
    ]


def choose_model(
    report: ReadReport,
    target: str,
    predictors: Sequence[str] | None = None,
    intercept: bool = True,
    weights: str | None = None,
) -> Model:
    """Look up the names, regardless of case and padding, and refuse what cannot be fit."""
    columns = {column.name: column for column in report.columns}
    target = find_column(target, list(columns))
    if weights is not None:
        weights = find_column(weights, list(columns))
        report.require_settled([weights])
        if columns[weights].kind != "number":
            raise ValueError(f"The weights must be a column of numbers; {quote(weights)} is not.")
    notes = []
    if predictors is None:
        chosen = [name for name in default_predictors(report.columns, target) if name != weights]
        if unused := [name for name in columns if name not in (target, weights, *chosen)]:
            notes.append(
                Note(f"Not used unless chosen as predictors: {listed(unused)}.", not chosen)
            )
        if identifiers := list(filter(is_named_as_identifier, chosen)):
            text = (
                f"Used as a predictor, though named like an identifier: {listed(identifiers)}. "
                "Name the predictors to leave it out."
            )
            notes.append(Note(text, is_warning=True))
    else:
        chosen = list(dict.fromkeys(find_column(name, list(columns)) for name in predictors))
    if target in chosen:
        raise ValueError(f"{quote(target)} is the response, so it cannot also be a predictor.")
    if not chosen and not intercept:
        raise ValueError("There is nothing to fit: no predictor, and no intercept.")
    report.require_settled([target, *chosen])
    for name in (target, *chosen):
        if columns[name].kind == "empty":
            raise ValueError(f"Column {quote(name)} is empty.")
    if columns[target].kind == "text":
        words = columns[target].words
        found = f": it has {words}" if words else ""
        raise ValueError(f"The response must be numeric, but {quote(target)} is text{found}.")
    if dated := [name for name in (target, *chosen) if columns[name].kind == "date"]:
        notes.append(Note(f"Dates count as days since 1 January 1970: {listed(dated)}."))
    return Model(target, tuple(chosen), intercept, tuple(notes), weights)


def _numbers(column: pd.Series) -> Array | None:
    """None for a column of text."""
    if column.dtype.kind == "M":
        return (column.to_numpy() - _EPOCH) / np.timedelta64(1, "D")
    return column.to_numpy() if column.dtype.kind == "f" else None


def _faults(frame: pd.DataFrame, model: Model) -> tuple[Array, dict[str, Array]]:
    """Which rows are usable, and the others by reason. A row counts under its first reason."""
    usable = np.ones(len(frame), dtype=bool)
    reasons = {}
    for name in model.used:
        values = _numbers(frame[name])
        if values is None:
            found = {"no value": frame[name].isna().to_numpy()}
        elif np.isfinite(values).all():
            continue
        else:
            found = {"no value": np.isnan(values), "an infinite value": np.isinf(values)}
        for fault, rows in found.items():
            if (rows & usable).any():
                reasons[f"{fault} in {quote(name)}"] = rows & usable
                usable &= ~rows
    return usable, reasons


@dataclass(frozen=True)
class Encoding:
    """Turns rows into (A, b). `levels` lists the categories that get an indicator.

    If the model has weights, they stand beside the response as a second column of b.
    """

    model: Model
    levels: Mapping[str, tuple[str, ...]]
    columns: tuple[str, ...]

    def usable(self, frame: pd.DataFrame) -> pd.DataFrame:
        usable, reasons = _faults(frame, self.model)
        return frame[usable] if reasons else frame

    def arrays(self, frame: pd.DataFrame) -> tuple[Array, Array]:
        frame = self.usable(frame)
        A = np.zeros((len(frame), len(self.columns)))
        for rows, columns, values in self._entries(frame):
            A[rows, columns] = values
        return A, self._responses(frame)

    def sparse_arrays(self, frame: pd.DataFrame) -> tuple[scipy.sparse.csr_array, Array]:
        frame = self.usable(frame)
        every = np.arange(len(frame), dtype=np.int32)
        parts = (np.broadcast_arrays(every[i], np.int32(j), x) for i, j, x in self._entries(frame))
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        A = scipy.sparse.csr_array((values, (rows, columns)), (len(frame), len(self.columns)))
        return A, self._responses(frame)

    def _responses(self, frame: pd.DataFrame) -> Array:
        b, weights = np.array(_numbers(frame[self.model.target])), self.model.weights
        return b if weights is None else np.column_stack([b, frame[weights].to_numpy()])

    def nonzero_shares(self) -> Array:
        """Of each column of A, were the categories equally common."""
        widths = [
            len(self.levels[name]) if name in self.levels else 1 for name in self.model.predictors
        ]
        return np.array([1.0] * self.model.intercept + [1 / k for k in widths for _ in range(k)])

    def _entries(self, frame: pd.DataFrame) -> Iterator[tuple[Any, Any, Any]]:
        """The rows, columns and values of each term of the model."""
        if j := int(self.model.intercept):
            yield slice(None), 0, 1.0
        for name in self.model.predictors:
            if name in self.levels:
                codes = pd.Index(self.levels[name]).get_indexer(frame[name])
                rows = np.flatnonzero(codes >= 0)
                yield rows, j + codes[rows], 1.0
                j += len(self.levels[name])
            else:
                yield slice(None), j, _numbers(frame[name])
                j += 1


@dataclass(frozen=True)
class Design:
    encoding: Encoding
    rows: int
    left_out: tuple[LeftOut, ...]
    notes: tuple[Note, ...]


@dataclass
class Census:
    """Counts the usable rows and collects their categories."""

    model: Model
    limits: Limits
    rows: int = 0
    left_out: dict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    categories: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    has_weight: bool = False

    def add(self, frame: pd.DataFrame) -> int:
        """Take in a block, and return how many of its rows are usable."""
        usable, reasons = _faults(frame, self.model)
        for reason, rows in reasons.items():
            self.left_out[reason] += Tally.of(frame.index.to_numpy()[rows])
        for name in self.model.predictors:
            if frame[name].dtype.kind not in "fM":
                self.categories[name].update(frame[name][usable].unique())
                if len(self.categories[name]) > self.limits.categories:
                    raise TooLargeError(
                        f"Column {quote(name)} has more than the limit of "
                        f"{self.limits.categories:,} categories. Leave it out of the predictors."
                    )
        if self.model.weights is not None:
            self._add_weights(frame[self.model.weights][usable])
        self.rows += (count := int(usable.sum()))
        return count

    def _add_weights(self, weights: pd.Series) -> None:
        if len(negative := weights[weights < 0]):
            raise ValueError(
                f"A weight cannot be negative, but {quote(str(weights.name))} is "
                f"{negative.iloc[0]:g} in row {negative.index[0]:,}."
            )
        self.has_weight |= bool(weights.any())

    def design(self) -> Design:
        model = self.model
        left_out = tuple(LeftOut(*item) for item in sorted(self.left_out.items()))
        if not self.rows:
            raise ValueError(" ".join(["No row has every chosen column.", *map(str, left_out[:3])]))
        if model.weights is not None and not self.has_weight:
            raise ValueError(f"Every weight in {quote(model.weights)} is 0.")
        notes = [*model.notes, *(Note(str(rows), is_warning=True) for rows in left_out)]
        names = [INTERCEPT] if model.intercept else []
        levels: dict[str, tuple[str, ...]] = {}
        for name in model.predictors:
            if name not in self.categories:
                names.append(name)
                continue
            found = sorted(self.categories[name], key=lambda level: (level.casefold(), level))
            # A full set of indicators adds up to the intercept, or to an earlier full set.
            if model.intercept or levels:
                notes.append(Note(f"Each {quote(name)} is compared with {quote(found.pop(0))}."))
            levels[name] = tuple(found)
            names += [f"{name}={level}" for level in found]
        self.limits.check("columns", len(names), "With its indicators, the design")
        self.limits.check("cells", self.rows * len(names), "With its indicators, the design")
        columns, renamings = unique_names(names)
        if self.rows < len(columns):
            text = f"There are fewer rows ({self.rows}) than coefficients ({len(columns)})."
            notes.append(Note(text, is_warning=True))
        encoding = Encoding(model, levels, columns)
        return Design(encoding, self.rows, left_out, (*notes, *renamings))


def plan_design(frame: pd.DataFrame, model: Model, limits: Limits | None = None) -> Design:
    """The design for a frame from the reader, with nothing large allocated yet."""
    census = Census(model, limits or Limits())
    census.add(frame)
    return census.design()


def design_table(frame: pd.DataFrame, design: Design, name: str = "", python: str = "") -> Table:
    encoding = design.encoding
    A, b = encoding.arrays(frame)
    b, weights = (b, None) if encoding.model.weights is None else b.T.copy()
    target = encoding.model.target
    return Table(name, A, b, encoding.columns, target, python=python, weights=weights)


def read_design(
    source: TableSource,
    target: str,
    predictors: Sequence[str] | None = None,
    *,
    intercept: bool = True,
    weights: str | None = None,
    **options: Any,
) -> Table:
    """Read a file as the A and b that the app and `sketchkit fit` use.

    Parameters
    ----------
    source : path, bytes or open file
        As for `read_table`.
    target : str
        The response: a name, regardless of case and padding, or a position from 1.
    predictors : sequence of str, optional
        By default, all other numeric columns. A date counts as days since 1970, and text becomes
        an indicator for each category but the first.
    intercept : bool
        Whether A starts with a column of ones.
    weights : str, optional
        A column of weights, at least 0, to pass to `fit` as ``sample_weight=table.weights``.
    **options
        Those of `read_table`.

    Returns
    -------
    Table
        With `A`, `b`, and their names in `columns` and `response`. Rows with a missing or infinite
        value in a chosen column are left out, and counted in a `ReadWarning`.
    """
    reading = read_with_report(source, ReadOptions(**options))
    model = choose_model(reading.report, target, predictors, intercept, weights)
    design = plan_design(reading.frame, model)
    warn_of([*reading.report.notes, *design.notes])
    return design_table(reading.frame, design)
