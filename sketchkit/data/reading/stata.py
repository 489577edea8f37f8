"""Stata's .dta, through pandas."""

import math

import pandas as pd
import pyarrow as pa

from sketchkit.data.reading.blocks import LoadedPart, RawBlock, RawTable
from sketchkit.data.reading.failures import explained
from sketchkit.data.reading.origin import Origin
from sketchkit.data.reading.report import Note
from sketchkit.data.reading.settings import Limits, ReadOptions

# pandas refuses a file for one label on two codes, or one date out of its range.
_ATTEMPTS: tuple[tuple[dict[str, bool], str | None], ...] = (
    ({}, None),
    ({"convert_categoricals": False}, "Its value labels cannot be used, so the codes were kept."),
    (
        {"convert_categoricals": False, "convert_dates": False},
        "Its dates cannot be converted, so dates and labelled values were kept as Stata's numbers.",
    ),
)


def _read(origin: Origin, limits: Limits, settings: dict[str, bool]) -> pd.DataFrame:
    with (
        explained("The Stata file is damaged or cut short"),
        origin.open_raw() as file,
        pd.read_stata(file, iterator=True, **settings) as reader,
    ):
        width = len(reader.variable_labels())
        limits.check("columns", width)
        most = None if math.isinf(limits.cells) else int(limits.cells // max(1, width)) + 1
        try:
            return reader.read(most)
        except StopIteration:
            return pd.DataFrame()


def _arrow(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "iufM":
        return pa.array(column.to_numpy(), from_pandas=True)
    codes, spellings = pd.factorize(column)  # labels may stand beside unlabelled numbers
    texts = pa.array([str(spelling) for spelling in spellings], pa.string())
    return pa.DictionaryArray.from_arrays(pa.array(codes, mask=codes < 0), texts)


def open_stata(origin: Origin, _options: ReadOptions, limits: Limits) -> RawTable:
    origin = origin.unpacked()
    failures = []
    for settings, caveat in _ATTEMPTS:
        try:
            frame = _read(origin, limits, settings)
        except ValueError as failure:
            failures.append(failure)
            continue
        if frame.empty:
            raise ValueError("The file has no rows of data.")
        block = RawBlock.whole([_arrow(column) for _, column in frame.items()])
        notes = [Note(caveat, is_warning=True)] if caveat else []
        return RawTable("Stata (dta)", list(frame), [LoadedPart(block)], notes=notes)
    raise failures[0]
