"""What the cells of a column say about its kind, gathered one block at a time."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from sketchkit.checks import Array
from sketchkit.data.reading.cells import MISSING, MISSING_ANYWHERE, Cells, Typed, is_in
from sketchkit.data.reading.numerals import Readings
from sketchkit.data.reading.report import EXAMPLES, NO_ROWS, Tally

TRUTH_VALUES = frozenset({"true", "false"})


def _tally(cells: Cells, rows: Array, of_spelling: Array) -> Tally:
    if not of_spelling.any():
        return NO_ROWS
    places = np.flatnonzero(of_spelling[cells.codes])
    return Tally.of(rows[places], cells.spellings.take(cells.codes[places[:EXAMPLES]]).to_pylist())


@dataclass
class Votes:
    """How the cells fit two rival conventions for one kind, such as decimal point and comma."""

    agreed: int = 0  # cells with one value under both
    only: list[int] = field(default_factory=lambda: [0, 0])  # cells that fit just this one
    disputed: Tally = NO_ROWS  # cells with a different value under each
    misfits: list[Tally] = field(default_factory=lambda: [NO_ROWS, NO_ROWS])

    @property
    def fitting(self) -> int:
        return self.agreed + sum(self.only) + self.disputed.count

    def add(self, readings: Readings, cells: Cells, rows: Array, weights: Array) -> None:
        """`weights` counts the cells of each spelling, and is 0 for spellings of "missing"."""
        fits = ~np.isnan(readings.first), ~np.isnan(readings.second)
        agree = readings.first == readings.second
        self.agreed += int(weights[agree].sum())
        self.disputed += _tally(cells, rows, fits[0] & fits[1] & ~agree)
        for side in (0, 1):
            self.only[side] += int(weights[fits[side] & ~fits[1 - side]].sum())
            self.misfits[side] += _tally(cells, rows, ~fits[side] & (weights > 0))


@dataclass
class Evidence:
    """Its size does not grow with the rows, so a file of any length can be surveyed."""

    filled: int = 0  # cells that are not a spelling of "missing"
    labelled: int = 0  # cells that would not be missing as text
    truth_values: int = 0
    numbers: Votes = field(default_factory=Votes)
    dates: Votes = field(default_factory=Votes)
    units: set[str] = field(default_factory=set)
    missing_spellings: Counter[str] = field(default_factory=Counter)
    flags: Counter[str] = field(default_factory=Counter)
    doubtful_flags: int = 0  # cells such as 4*, which are numbers only among other numbers
    has_infinity: bool = False

    def add(self, cells: Cells, rows: Array) -> None:
        """Take in a block, whose cells are in these rows of the file."""
        if cells.typed:
            self._add_typed(cells.typed, cells, rows)
            return
        spellings = cells.spellings
        weights = np.bincount(cells.codes, minlength=len(spellings))
        self.labelled += int(weights[~is_in(spellings, MISSING_ANYWHERE)].sum())
        is_missing = is_in(spellings, MISSING)
        for code in np.flatnonzero(is_missing & (weights > 0)):
            if spelling := spellings[code].as_py():
                self.missing_spellings[spelling] += int(weights[code])
        weights[is_missing] = 0
        self.filled += int(weights.sum())
        self.truth_values += int(weights[is_in(spellings, TRUTH_VALUES)].sum())
        self.numbers.add(cells.numbers, cells, rows, weights)
        self.dates.add(cells.dates, cells, rows, weights)
        self.units |= cells.numbers.marks
        self._add_flags(cells.numbers, weights)
        self.has_infinity |= bool(np.isinf(cells.numbers.first).any())

    def _add_flags(self, numbers: Readings, weights: Array) -> None:
        if flagged := numbers.flagged:
            is_number = ~(np.isnan(numbers.first) & np.isnan(numbers.second))
            counts = (weights * is_number)[flagged.places]
            flags = pc.dictionary_encode(flagged.flags)
            totals = np.bincount(flags.indices.to_numpy(), counts).astype(int).tolist()
            self.flags += Counter(dict(zip(flags.dictionary.to_pylist(), totals, strict=True)))
            self.doubtful_flags += int(counts[~flagged.is_sure].sum())

    def _add_typed(self, typed: Typed, cells: Cells, rows: Array) -> None:
        places = np.flatnonzero(~np.isnan(typed.values))
        examples = pc.cast(cells.column.take(places[:EXAMPLES]), "string").to_pylist()
        everything = Tally.of(rows[places], examples)
        self.filled += len(places)
        self.labelled += len(places)
        own, other = (self.numbers, self.dates)[:: 1 if typed.kind == "number" else -1]
        other.misfits = [misfits + everything for misfits in other.misfits]
        if typed.has_decimal_point:
            own.only[0] += len(places)
            own.misfits[1] += everything
        else:
            own.agreed += len(places)
        if len(places):
            self.units.add("")
        self.has_infinity |= bool(np.isinf(typed.values).any())
