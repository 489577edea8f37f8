"""A workbook's cells as text, through calamine: in this process, or in one of its own.

calamine prints its panics, and aborts when a sheet does not fit in memory. A file that has not
been checked for both is read by running this module, which therefore imports nothing of ours.
"""

import io
import os
import pickle
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime, timedelta
from typing import Any

import python_calamine as calamine

_DAY_ZERO = datetime(1899, 12, 30)
_XLS_CELL_STYLE = re.compile(rb"(\xe0\x00[\x10\x14]\x00..)..", re.DOTALL)  # then a number format


class BookError(Exception):
    """What went wrong in the other process."""


def _as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if not isinstance(value, float):
        return str(value)
    text = repr(value).removesuffix(".0")
    # A stored 1.234 is not in doubt, and a fourth decimal says so.
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def _without_styles(content: bytes) -> bytes:
    """Only its style makes a number a date, so in this copy every cell can be read."""
    if not content.startswith(b"PK"):
        return _XLS_CELL_STYLE.sub(lambda style: style[1] + b"\0\0", content)
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            if not name.lower().startswith("xl/styles."):
                new.writestr(name, old.read(name))
    return copy.getvalue()


def _like(value: Any, example: Any) -> Any:
    """An unstyled number as the date or duration that its column holds, if it can be one."""
    if not isinstance(value, int | float):
        return value
    try:
        if isinstance(example, timedelta):
            return timedelta(days=value)
        return _DAY_ZERO + timedelta(days=value) if isinstance(example, date) else value
    except (OverflowError, ValueError):
        return f"out of range: {value:.10g}"


class Book:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._book = calamine.load_workbook(io.BytesIO(content))
        self._sheet: Any = None

    def names(self) -> list[str]:
        """Of the worksheets, the visible ones first."""
        sheets = [
            s for s in self._book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet
        ]
        sheets.sort(key=lambda sheet: sheet.visible != calamine.SheetVisibleEnum.Visible)
        return [sheet.name for sheet in sheets]

    def turn_to(self, name: str) -> tuple[int, int]:
        """Open a sheet, and give the height and width of its filled part."""
        if self._sheet is None or self._sheet.name != name:
            self._sheet = self._book.get_sheet_by_name(name)
        return self._sheet.height, self._sheet.width

    def rows(self, most: int | None = None) -> list[list[str]]:
        sheet = self._sheet
        if not sheet.height:
            return []
        try:
            rows = sheet.to_python(skip_empty_area=True, nrows=most)
        except (KeyboardInterrupt, MemoryError):
            raise
        except BaseException:  # a date or duration out of range; a panic is no Exception
            rows = self._rows_one_by_one()[:most]
        return [[]] * sheet.start[0] + [[_as_text(value) for value in row] for row in rows]

    def _rows_one_by_one(self) -> list[list[Any]]:
        rows: list[Any] = []
        unread = self._sheet.iter_rows()
        for _ in range(self._sheet.end[0] + 1):
            try:
                rows.append(next(unread))
            except StopIteration:
                break
            except KeyboardInterrupt:
                raise
            except BaseException:
                rows.append(None)
        rows = rows[-self._sheet.height :]
        book = calamine.load_workbook(io.BytesIO(_without_styles(self._content)))
        plain = book.get_sheet_by_name(self._sheet.name).to_python(skip_empty_area=True)
        timed = {
            j: value
            for row in rows
            for j, value in enumerate(row or ())
            if isinstance(value, date | timedelta)
        }
        return [
            row or [_like(value, timed.get(j)) for j, value in enumerate(numbers)]
            for row, numbers in zip(rows, plain, strict=True)
        ]


class _BookApart(Book):
    def __init__(self, process: Any, content: bytes, memory: float) -> None:
        self._process = process
        self._ask("open", content, memory)

    def _ask(self, *request: Any) -> Any:
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            answer, failure = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise BookError("it states a size that does not fit in memory") from None
        if failure:
            raise BookError(failure)
        return answer

    def names(self) -> list[str]:
        return self._ask("names")

    def turn_to(self, name: str) -> tuple[int, int]:
        return self._ask("turn_to", name)

    def rows(self, most: int | None = None) -> list[list[str]]:
        return self._ask("rows", most)


@contextmanager
def book_apart(content: bytes, memory: float) -> Iterator[Book]:
    """A book in a process that may take `memory` bytes. The file travels through a pipe."""
    process = subprocess.Popen(
        [sys.executable, "-P", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"RUST_BACKTRACE": "0", "PYTHONPATH": os.pathsep.join(sys.path)},
    )
    try:
        yield _BookApart(process, content, memory)
    finally:
        process.kill()
        with suppress(OSError, ValueError):
            process.communicate()


def _open_within(content: bytes, memory: float) -> Book:
    with suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # an upload never reaches the disk
        resource.setrlimit(resource.RLIMIT_AS, (int(memory), int(memory)))
    return Book(content)


def _serve() -> None:
    book = None
    while True:
        method, *arguments = pickle.load(sys.stdin.buffer)
        answer = failure = None
        try:
            if method == "open":
                book = _open_within(*arguments)
            else:
                answer = getattr(book, method)(*arguments)
        except BaseException as error:
            failure = str(error) or type(error).__name__
        pickle.dump((answer, failure), sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
