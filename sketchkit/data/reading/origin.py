"""Where a table's bytes are, on disk or in memory, and how they are packed."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from sketchkit.data.reading.settings import Limits

TableSource = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]

_PACKINGS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](?:1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_UNPACKING_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_PIECE = 1 << 20


@dataclass(frozen=True)
class Origin:
    """A file's path, or its bytes. Bytes are only ever read in memory."""

    content: Path | bytes = field(repr=False)
    member: str | None = None  # the file that is meant, if the content is a zip archive

    @classmethod
    def of(cls, source: Any) -> "Origin":
        if hasattr(source, "read"):
            source = source.getvalue() if hasattr(source, "getvalue") else source.read()
            source = source.encode() if isinstance(source, str) else source
        if isinstance(source, bytes | bytearray | memoryview):
            return cls(bytes(source))
        if not isinstance(source, str | os.PathLike):
            raise ValueError(f"A table is read from a path, bytes or an open file; got {source!r}.")
        path = Path(source).expanduser()
        if not path.exists():
            raise MissingFileError(f"There is no file {os.fspath(source)!r}.")
        if path.is_file() or path.is_dir():
            return cls(path.absolute())
        return cls(path.read_bytes())  # a pipe can be read only once

    @property
    def is_folder(self) -> bool:
        return isinstance(self.content, Path) and self.content.is_dir()

    @property
    def size(self) -> int:
        return len(self.content) if isinstance(self.content, bytes) else self.content.stat().st_size

    def open_raw(self) -> IO[bytes]:
        if isinstance(self.content, bytes):
            return io.BytesIO(self.content)
        return self.content.open("rb")

    @contextmanager
    def _unpacking(self) -> Iterator[tuple[IO[bytes], list[str]]]:
        packings = []
        with ExitStack() as stack:
            file = stack.enter_context(self.open_raw())
            try:
                if self.member is not None:
                    packings.append("zip")
                    archive = stack.enter_context(zipfile.ZipFile(file))
                    file = stack.enter_context(archive.open(self.member))
                head = file.read(10)
                file.seek(0)
                for name, (signature, unpack) in _PACKINGS.items():
                    if re.match(signature, head):
                        packings.append(name)
                        file = stack.enter_context(unpack(file))
                yield file, packings
            except NotImplementedError:
                raise ValueError(
                    "The zip archive is packed by a method that Python lacks, such as Deflate64. "
                    "Unpack it first."
                ) from None
            except _UNPACKING_ERRORS as error:
                if not packings:
                    raise
                problem = f"The {packings[-1]} file is damaged or cut short"
                raise ValueError(f"{problem}: {error}.") from None

    @property
    def packings(self) -> list[str]:
        """From the outside in, such as zip and then gzip."""
        with self._unpacking() as (_, packings):
            return packings

    @property
    def is_packed(self) -> bool:
        return bool(self.packings)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The bytes, unpacked as they are read."""
        with self._unpacking() as (file, _):
            yield file

    def head(self, size: int) -> bytes:
        with self.open() as file:
            return file.read(size)

    def check_unpacked_size(self, limits: Limits) -> None:
        if limits.unpacked_bytes < float("inf") and self.is_packed:
            # The size that a file records can be forged, so count. Nothing is kept.
            with self.open() as file:
                while file.read(_PIECE):
                    limits.check("unpacked_bytes", file.tell())

    def unpacked(self) -> "Origin":
        """For the formats that cannot be read from front to back."""
        return Origin(self.head(-1)) if self.is_packed else self


class MissingFileError(FileNotFoundError, ValueError):
    """A bad argument, and also what code that opens files expects to catch."""
