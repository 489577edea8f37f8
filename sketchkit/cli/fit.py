"""`sketchkit fit`: a regression on a file. The heavy imports wait until it runs."""

import argparse
from typing import Any


class _File(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, value: Any, flag: Any = None) -> None:
        if namespace.file is not None:  # what followed the quantiles was no file after all
            parser.error(f"argument --quantile: {namespace.file!r} is no number between 0 and 1")
        namespace.file = value


class _Quantiles(argparse.Action):
    """Takes several values, but leaves FILE alone in `--quantile 0.9 FILE`. `const` is FILE's."""

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: Any = None) -> None:
        *rest, last = values
        if rest and namespace.file is None and not all(0 < x < 1 for x in _numbers(last) or [0]):
            values, namespace.file, self.const.required = rest, last, False
        namespace.quantile = []
        for text in values:
            if not (numbers := _numbers(text)):
                parser.error(f"argument --quantile: invalid float value: {text!r}")
            namespace.quantile += numbers


def _numbers(text: str) -> list[float]:
    """Those between the commas, or none if one is not a number."""
    try:
        return [float(part) for part in text.split(",") if part]
    except ValueError:
        return []


def add_arguments(parser: argparse.ArgumentParser) -> None:
    file = parser.add_argument(
        "file",
        action=_File,
        metavar="FILE",
        help="CSV or other text, xlsx, xls, ods, dta, Parquet or a folder of it, npy, or Matrix "
        "Market; it may be packed with zip, gzip, bzip2 or xz",
    )
    add = parser.add_argument_group("the model").add_argument
    add("--target", required=True, metavar="COLUMN", help="the response, by name or position")
    add(
        "--columns",
        nargs="+",
        action="extend",
        metavar="COLUMN",
        help="the predictors, split by spaces or commas (default: all other numeric columns)",
    )
    add("--no-intercept", action="store_true", help="add no constant term")
    add("--weights", metavar="COLUMN", help="how many times each row counts in the loss")
    add(
        "--quantile",
        action=_Quantiles,
        const=file,
        nargs="+",
        metavar="TAU",
        help="fit this quantile, between 0 and 1, or each of several",
    )
    add("--p", type=float, default=1.0, help="minimise this norm; 2 is least squares (default: 1)")

    add = parser.add_argument_group("standard errors, for an exact fit at p = 1").add_argument
    add("--se", metavar="KIND", help="nid (nearby quantiles), ker (a kernel) or boot (refits)")
    add("--level", type=float, default=0.95, help="of the intervals (default: 0.95)")
    add("--resamples", type=int, default=200, metavar="B", help="the refits of boot (default: 200)")

    add = parser.add_argument_group("the method").add_argument
    add("--method", default="exact", help="exact (the default), sample, sketch, or a named one")
    add("--rows", type=int, metavar="R", help="the rows that a sample or sketch keeps")
    add("--sketch", metavar="NAME", help="the embedding, in place of the method's own")
    add("--seed", type=int, default=0, help="fixes every random choice (default: 0)")
    add("--scheduler", metavar="ADDRESS", help="run the passes on this Dask cluster")
    add("--json", action="store_true", help="print the result as JSON")

    add = parser.add_argument_group("the file, where it does not speak for itself").add_argument
    add("--decimal", metavar="MARK", help="point or comma, for numbers that fit both")
    add("--dates", metavar="ORDER", help="day-first or month-first, for dates that fit both")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--delimiter", metavar="NAME", help="comma, semicolon, tab, bar or whitespace")
    add("--header", type=int, metavar="ROW", help="the row of names, from 1; 0 for none")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or the file in a zip archive")
    add(
        "--kind",
        action="append",
        default=[],
        metavar="COLUMN=KIND",
        help="read a column as number, date or text; may be repeated",
    )


def run(arguments: argparse.Namespace) -> int:
    from sketchkit.cli.fitting import fit_file

    fit_file(arguments)
    return 0
