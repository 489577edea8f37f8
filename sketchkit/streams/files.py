"""A table in a file as a source of row blocks, however many rows it has.

A first pass surveys every cell, exactly as `read_table` does. A small table is kept from that pass;
a large one is read again, a block at a time, on each pass of the regression.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse

from sketchkit.checks import Array
from sketchkit.data.design import Census, Design, Encoding, Model
from sketchkit.data.reading.blocks import BLOCK_CELLS
from sketchkit.data.reading.cells import Cells
from sketchkit.data.reading.origin import Origin
from sketchkit.data.reading.report import ReadReport
from sketchkit.data.reading.settings import Limits, ReadOptions
from sketchkit.data.reading.survey import Conversions, SurveyedPart, survey_table, to_frame
from sketchkit.streams.sources import (
    ArraySource,
    LoaderSource,
    RowSource,
    StreamSource,
    require_unchanged,
)

MOST_CELLS_KEPT = 1 << 21
_MOST_CELLS_ON_A_WORKER = 1 << 26


@dataclass(frozen=True)
class FileProblem:
    source: RowSource
    design: Design


def _encoded(
    parts: Sequence[SurveyedPart], conversions: Conversions, encoding: Encoding
) -> Iterator[tuple[Array, Array]]:
    # Indicators can make a block of the design far larger than a block of the file.
    height = max(1, BLOCK_CELLS // len(encoding.columns))
    for part in parts:
        for frame in part.frames(conversions):
            for start in range(0, len(frame), height):
                yield encoding.arrays(frame.iloc[start : start + height])


def _load(part: SurveyedPart, conversions: Conversions, encoding: Encoding) -> tuple[Array, Array]:
    return _stacked([encoding.arrays(frame) for frame in part.frames(conversions)])


def _stacked(blocks: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    if len(blocks) == 1:
        return blocks[0]
    return np.vstack([A for A, _ in blocks]), np.concatenate([b for _, b in blocks])


def _responses(design: Design) -> int | None:
    return None if design.encoding.model.weights is None else 2


class _FileSource(StreamSource):
    """A file that is read in order, and can give its indicators without making them dense."""

    def __init__(
        self, parts: Sequence[SurveyedPart], conversions: Conversions, design: Design
    ) -> None:
        self._parts, self._conversions, self._encoding = parts, conversions, design.encoding
        read, columns = (
            partial(_encoded, parts, conversions, self._encoding),
            self._encoding.columns,
        )
        responses = _responses(design)
        super().__init__(read, n=design.rows, d=len(columns), responses=responses, columns=columns)

    def nonzero_shares(self) -> Array:
        return self._encoding.nonzero_shares()

    def sparse_rows(self) -> tuple[Any, Array]:
        frames = (frame for part in self._parts for frame in part.frames(self._conversions))
        As, bs = zip(*map(self._encoding.sparse_arrays, frames), strict=True)
        require_unchanged(sum(map(len, bs)), self.n)
        return scipy.sparse.vstack(As, format="csr"), np.concatenate(bs)


class TableFile:
    """A surveyed file. `progress` is told the number of rows seen so far."""

    def __init__(
        self,
        path: Any,
        options: ReadOptions | None = None,
        progress: Callable[[int], None] = lambda rows: None,
    ) -> None:
        self._kept: list[tuple[Sequence[Cells], Array]] = []
        rows_seen = 0

        def on_block(cells: Sequence[Cells], rows: Array) -> None:
            nonlocal rows_seen
            rows_seen += len(rows)
            self._kept.append((cells, rows))
            if rows_seen * len(cells) > MOST_CELLS_KEPT:
                self._kept.clear()
                progress(rows_seen)

        self._survey = survey_table(Origin.of(path), options or ReadOptions(), Limits(), on_block)

    @property
    def report(self) -> ReadReport:
        return self._survey.report

    def problem(self, model: Model, client: Any = None) -> FileProblem:
        """The rows of a regression. A Dask `client`'s workers must see the file at its path."""
        found = self._rows(model, client)
        if model.weights is None:
            return found
        return FileProblem(found.source.with_weights_last(), found.design)

    def _rows(self, model: Model, client: Any) -> FileProblem:
        conversions = {name: self._survey.conversions[name] for name in model.used}
        census = Census(model, Limits())
        if self._kept and client is None:
            frames = [to_frame(cells, rows, conversions) for cells, rows in self._kept]
            for frame in frames:
                census.add(frame)
            design = census.design()
            if design.rows * len(design.encoding.columns) <= 4 * MOST_CELLS_KEPT:
                A, b = _stacked([design.encoding.arrays(frame) for frame in frames])
                return FileProblem(ArraySource(A, b, design.encoding.columns), design)
            return FileProblem(self._in_order(design, conversions), design)

        parts = self._survey.parts
        # With no row to leave out and no weight to check, a pass is saved.
        if model.weights is None and self._survey.complete.issuperset(model.used):
            heights = [part.rows for part in parts]
            census.rows = sum(heights)
        else:
            heights = [sum(map(census.add, part.frames(conversions))) for part in parts]
        design = census.design()
        columns = design.encoding.columns
        largest = max(heights) * len(columns)
        if client is None and (largest > 4 * BLOCK_CELLS or any(p.blocks > 1 for p in parts)):
            return FileProblem(self._in_order(design, conversions), design)
        if largest > _MOST_CELLS_ON_A_WORKER:
            raise ValueError(
                f"A worker would have to hold {max(heights):,} rows at once. For a cluster, use "
                "unpacked UTF-8 text, or Parquet with smaller row groups."
            )
        loaders = [partial(_load, part, conversions, design.encoding) for part in parts]
        source = LoaderSource(
            loaders,
            heights,
            d=len(columns),
            responses=_responses(design),
            columns=columns,
            client=client,
        )
        return FileProblem(source, design)

    def _in_order(self, design: Design, conversions: Conversions) -> StreamSource:
        return _FileSource(self._survey.parts, conversions, design)
