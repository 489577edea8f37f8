"""Parquet: one file, or a folder of them with the same columns."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from sketchkit.data.reading.blocks import BLOCK_CELLS, RawBlock, RawTable
from sketchkit.data.reading.cells import is_readable
from sketchkit.data.reading.origin import Origin
from sketchkit.data.reading.report import Note, counted, listed
from sketchkit.data.reading.settings import Limits, ReadOptions


def _describe(origin: Origin) -> str:
    return repr(origin.content.name) if isinstance(origin.content, Path) else "file"


@contextmanager
def _opened(origin: Origin, texts: tuple[str, ...] = ()) -> Iterator[pq.ParquetFile]:
    content = origin.content
    try:
        # Texts stay as dictionaries, and pages stream: a row group need not fit in memory.
        with pq.ParquetFile(
            pa.BufferReader(content) if isinstance(content, bytes) else content,
            read_dictionary=list(texts) or None,
            buffer_size=1 << 18,
            pre_buffer=False,
            coerce_int96_timestamp_unit="us",  # as nanoseconds, Spark's dates wrap round in 2262
        ) as file:
            yield file
    except (pa.ArrowException, OSError, UnicodeError) as error:
        problem = " ".join(str(error).split()).rstrip(".")
        raise ValueError(f"The Parquet {_describe(origin)} cannot be read: {problem}.") from None


@dataclass(frozen=True)
class _RowGroup:
    origin: Origin
    group: int
    stored: tuple[str, ...]
    texts: tuple[str, ...]
    constants: tuple[str, ...]  # from folders named key=value

    def blocks(self) -> Iterator[RawBlock]:
        height = max(1, BLOCK_CELLS // len(self.stored))
        with _opened(self.origin, self.texts) as file:
            names = list(dict.fromkeys(self.stored))
            for batch in file.iter_batches(height, [self.group], names, use_threads=False):
                places = {name: iter(batch.schema.get_all_field_indices(name)) for name in names}
                columns = [batch.column(next(places[name])) for name in self.stored]
                codes = np.zeros(batch.num_rows, np.int32)
                columns += [pa.DictionaryArray.from_arrays(codes, [c]) for c in self.constants]
                yield RawBlock.whole(columns)


def parquet_files(folder: Path) -> list[Path]:
    """In order of name. Names that start with _ or . are bookkeeping, as Spark leaves it."""
    found = []
    for path in sorted(folder.rglob("*")):
        is_hidden = any(part[0] in "._" for part in path.relative_to(folder).parts)
        if path.is_file() and not is_hidden:
            with path.open("rb") as file:
                if path.suffix.lower() in (".parquet", ".pq") or file.read(4) == b"PAR1":
                    found.append(path)
    if not found:
        raise ValueError(f"The folder {folder.name!r} has no Parquet files.")
    return found


def _partition(path: Path, folder: Path) -> dict[str, str]:
    pairs = (part.split("=", 1) for part in path.relative_to(folder).parts[:-1] if "=" in part)
    return {
        unquote(key): "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value)
        for key, value in pairs
    }


def _members(origin: Origin) -> list[tuple[Origin, dict[str, str]]]:
    if isinstance(folder := origin.content, Path) and folder.is_dir():
        return [(Origin(path), _partition(path, folder)) for path in parquet_files(folder)]
    return [(origin.unpacked(), {})]


def _as_dictionaries(texts: tuple[str, ...], group: pq.RowGroupMetaData) -> tuple[str, ...]:
    """The columns of text that Arrow can read as dictionaries: not those stored as differences."""
    chunks = map(group.column, range(group.num_columns)) if texts else ()
    deltas = {c.path_in_schema for c in chunks if any("DELTA" in name for name in c.encodings)}
    return tuple(name for name in texts if name not in deltas)


def open_parquet(origin: Origin, _options: ReadOptions, limits: Limits) -> RawTable:
    members = _members(origin)
    with _opened(members[0][0]) as file:
        first = file.schema_arrow
    stored = tuple(field.name for field in first if is_readable(field.type))
    if not stored:
        raise ValueError("The Parquet file has no column of numbers, dates or text.")
    keys = [key for key in members[0][1] if key not in stored]
    limits.check("columns", len(first) + len(keys))

    parts, rows, size = [], 0, 0
    for member, partition in members:
        with _opened(member) as file:
            schema, metadata = file.schema_arrow, file.metadata
        names = {field.name for field in schema if is_readable(field.type)} | set(partition)
        if differences := sorted(names ^ {*stored, *keys}):
            raise ValueError(
                f"The Parquet files {_describe(members[0][0])} and {_describe(member)} differ in "
                f"the columns {listed(differences)}."
            )
        texts = tuple(f.name for f in schema if "string" in str(f.type) and is_readable(f.type))
        constants = tuple(partition[key] for key in keys)
        for group in range(metadata.num_row_groups):
            rows += metadata.row_group(group).num_rows
            size += metadata.row_group(group).total_byte_size
            coded = _as_dictionaries(texts, metadata.row_group(group))
            parts.append(_RowGroup(member, group, stored, coded, constants))
    limits.check("cells", rows * (len(stored) + len(keys)))
    limits.check("unpacked_bytes", size)

    notes = []
    if skipped := [field.name for field in first if not is_readable(field.type)]:
        notes.append(Note(f"Skipped columns of lists, records or bytes: {listed(skipped)}.", True))
    labels = [j for j, name in enumerate(stored) if name.startswith("__index_level_")]
    kind = f"Parquet ({counted(len(members), 'file')})" if origin.is_folder else "Parquet"
    return RawTable(kind, [*stored, *keys], parts, notes=notes, labels=labels)
