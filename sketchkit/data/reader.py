"""The one table reader, behind `read_table`, the upload and the command line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from sketchkit.checks import Array
from sketchkit.data.reading.cells import Cells
from sketchkit.data.reading.origin import Origin, TableSource
from sketchkit.data.reading.report import ReadReport, warn_of
from sketchkit.data.reading.settings import Limits, ReadOptions
from sketchkit.data.reading.survey import survey_table, to_frame


@dataclass(frozen=True, eq=False)
class Reading:
    """A table, and how it was read.

    Attributes
    ----------
    frame : pandas.DataFrame
        Indexed by the rows' numbers in the file, from 1.
    report : ReadReport
        The format, each column's kind, the rows left out, and every guess.
    """

    frame: pd.DataFrame
    report: ReadReport


def read_with_report(
    source: TableSource, options: ReadOptions | None = None, limits: Limits | None = None
) -> Reading:
    """The table and how it was read. An ambiguous column is left as text, and is in the report."""
    blocks: list[tuple[Sequence[Cells], Array]] = []
    survey = survey_table(
        Origin.of(source),
        options or ReadOptions(),
        limits or Limits(),
        on_block=lambda cells, rows: blocks.append((cells, rows)),
    )
    frames = [to_frame(cells, rows, survey.conversions) for cells, rows in blocks if len(rows)]
    return Reading(pd.concat(frames), survey.report)


def read_table(
    source: TableSource,
    *,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: int | None = None,
    sheet: str | None = None,
    kinds: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Read a table as people save it, into columns of float64, datetime64 or text.

    Parameters
    ----------
    source : path, bytes or open file
        CSV or other text, a workbook (xlsx, xls, ods), Stata's dta, Parquet (or a folder of it),
        npy or Matrix Market. A file may be packed with zip, gzip, bzip2 or xz. The content tells
        the format, and settles each option that is not given.
    decimal : {"point", "comma"}, optional
        For numbers that fit both, such as 1,234.
    dates : {"day-first", "month-first"}, optional
        For dates that fit both, such as 01/02/2024.
    encoding : str, optional
        Any that Python knows, such as "cp1251". Otherwise UTF-8, UTF-16, UTF-32 or Windows-1252.
    delimiter : {"comma", "semicolon", "tab", "bar", "whitespace"}, optional
        What parts the cells of a text file.
    header : int, optional
        The row of column names, counted from 1, or 0 for none. It also picks a later table.
    sheet : str, optional
        The name of a workbook's sheet, or of a file in a zip archive.
    kinds : mapping, optional
        Column name to "number", "date" or "text".

    Returns
    -------
    pandas.DataFrame
        The file's first table. `attrs["notes"]` is the account of the reading, as sentences.

    Raises
    ------
    ValueError
        If the file cannot be read, or a column stays ambiguous. The message names the cause.

    Warns
    -----
    ReadWarning
        For each row left out, stray word read as NaN, or guess that the numbers depend on.

    Notes
    -----
    The whole table is held in memory; `sketchkit fit` reads a larger one in blocks. To get a
    regression's A and b, use `sketchkit.data.design.read_design`.

    Examples
    --------
    >>> read_table(b"Price;Share\\n1.234,50 EUR;7,5%\\n")["Price"].tolist()
    [1234.5]
    """
    options = ReadOptions(
        decimal=decimal,
        dates=dates,
        encoding=encoding,
        delimiter=delimiter,
        header=header,
        sheet=sheet,
        kinds={} if kinds is None else kinds,
    )
    reading = read_with_report(source, options)
    reading.report.require_settled()
    warn_of(reading.report.notes)
    frame = reading.frame.reset_index(drop=True)
    frame.attrs["notes"] = [note.text for note in reading.report.notes]
    return frame
