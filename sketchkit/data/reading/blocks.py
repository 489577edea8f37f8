"""A table before any decision about its cells: named columns, in parts that load apart."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pyarrow as pa

from sketchkit.checks import Array
from sketchkit.data.reading.report import Note

BLOCK_CELLS = 1 << 20


@dataclass(frozen=True, eq=False)
class RawBlock:
    """`span` consecutive rows of a file. Offsets count from the first of them."""

    columns: Sequence[pa.Array]
    offsets: Array  # of the rows that were kept
    span: int
    left_out: Mapping[str, Array] = field(default_factory=dict)  # reason to offsets
    padded: Sequence[int] = ()  # offsets of the rows that ended early
    annotated: Sequence[int] = ()  # offsets of the rows that had a remark after their last cell
    next_header: int | None = None  # its offset, if another table follows and this one ends here

    @classmethod
    def whole(cls, columns: Sequence[pa.Array]) -> "RawBlock":
        return cls(columns, np.arange(len(columns[0])), len(columns[0]))


class Part(Protocol):
    """Small and picklable, so that another process can load it."""

    def blocks(self) -> Iterator[RawBlock]: ...


@dataclass(frozen=True, eq=False)
class LoadedPart:
    block: RawBlock

    def blocks(self) -> Iterator[RawBlock]:
        yield self.block


@dataclass(frozen=True, eq=False)
class RawTable:
    format: str
    header: Sequence[str]
    parts: Sequence[Part]
    first_row: int = 1  # the number, in the file, of the first part's first row
    notes: Sequence[Note] = ()
    suggests_comma: bool = False  # the format is common where commas mark decimals
    labels: Sequence[int] = ()  # positions of columns that the format marks as row labels
