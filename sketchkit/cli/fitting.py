"""What `sketchkit fit` does: the result goes to standard output, and all else to standard error."""

import argparse
import io
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from sketchkit.checks import check_integer, check_name
from sketchkit.cli.fit_output import as_json, as_text
from sketchkit.conditioning.basis import CONDITIONERS
from sketchkit.data.design import choose_model
from sketchkit.data.reading.names import tidy
from sketchkit.data.reading.report import AmbiguousError, Note, ReadReport, counted, listed
from sketchkit.data.reading.settings import ReadOptions
from sketchkit.kernels.notice import on_first_compile
from sketchkit.regression.catalogue import METHODS
from sketchkit.regression.fit import fit, fit_quantiles
from sketchkit.regression.job import Objective
from sketchkit.regression.results import Fit
from sketchkit.regression.running import check_errors
from sketchkit.streams.files import TableFile
from sketchkit.streams.sources import RowSource

_SECONDS_BETWEEN_LINES = 2.0
_SECONDS_TO_CONNECT = 10
_COMPILING = "Compiling the solver, as on any first use. This takes some seconds."


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


class _Progress:
    """Silent on a small file, so that a failure there is a single line."""

    def __init__(self) -> None:
        self._is_large = False
        self._next_line = 0.0

    def rows(self, count: int) -> None:
        self._is_large = True
        if time.monotonic() >= self._next_line:
            _say(f"Surveying the file: {count:,} rows so far")
            self._next_line = time.monotonic() + _SECONDS_BETWEEN_LINES

    def stage(self, name: str) -> None:
        if self._is_large:
            _say(name)


def _read_options(arguments: argparse.Namespace) -> ReadOptions:
    kinds = {}
    for pair in arguments.kind:
        name, _, kind = pair.rpartition("=")
        if not name:
            raise ValueError(f"--kind takes COLUMN=KIND, such as zip=text; got {pair!r}.")
        kinds[name] = kind
    names = ("decimal", "dates", "encoding", "delimiter", "header", "sheet")
    return ReadOptions(**{name: getattr(arguments, name) for name in names}, kinds=kinds)


def _check_settings(arguments: argparse.Namespace) -> None:
    """Find a slip before a long read, not after it."""
    objectives = [Objective.checked(arguments.p, tau) for tau in arguments.quantile or [None]]
    method = METHODS[check_name("method", arguments.method, METHODS)]
    check_errors(arguments.se, arguments.resamples, method, objectives[0])
    if not 0 < arguments.level < 1:
        raise ValueError(f"--level must lie strictly between 0 and 1; got {arguments.level:g}.")
    check_integer("--seed", arguments.seed)
    if arguments.rows is not None:
        check_integer("--rows", arguments.rows, 1)
    if arguments.sketch is not None:
        check_name("sketch", arguments.sketch, CONDITIONERS)


def _split_names(given: Sequence[str] | None, report: ReadReport) -> list[str] | None:
    """Commas part names, unless they are within one."""
    if given is None:
        return None
    known = {column.name.casefold() for column in report.columns}
    lists = ([text] if tidy(text).casefold() in known else text.split(",") for text in given)
    return [name for names in lists for name in names if name.strip()]


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise ValueError("--scheduler needs Dask: pip install 'dask[distributed]'.") from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"No Dask scheduler answers at {address!r}: {error}") from None
    with client:
        if not client.nthreads():
            _say("Waiting for a worker to join the cluster")
        try:
            yield client
        except KilledWorker:
            raise ValueError(
                "A block killed every worker that tried it. Check their memory."
            ) from None


def _fits(
    source: RowSource, arguments: argparse.Namespace, progress: Callable[[str], None]
) -> list[Fit]:
    names = ("method", "sketch", "se", "resamples", "seed")
    settings = {name: getattr(arguments, name) for name in names}
    settings |= {"r": arguments.rows, "progress": progress}
    quantiles = arguments.quantile or [None]
    with warnings.catch_warnings(), on_first_compile(lambda: _say(_COMPILING)):
        warnings.filterwarnings("ignore", category=UserWarning)  # each is in a fit's notes too
        if len(quantiles) > 1:
            return fit_quantiles(source, quantiles=quantiles, **settings)
        return [fit(source, p=arguments.p, quantile=quantiles[0], **settings)]


def fit_file(arguments: argparse.Namespace) -> None:
    _check_settings(arguments)
    options = _read_options(arguments)
    progress = _Progress()
    with _cluster(arguments.scheduler) as client:
        file = TableFile(arguments.file, options, progress.rows)
        predictors = _split_names(arguments.columns, file.report)
        try:
            model = choose_model(
                file.report,
                arguments.target,
                predictors,
                not arguments.no_intercept,
                arguments.weights,
            )
        except AmbiguousError as doubt:
            flags = " or ".join(f"--{doubt.option} {choice}" for choice in doubt.choices)
            raise ValueError(f"{doubt.question} Say which with {flags}.") from None
        progress.stage("Count the usable rows")
        problem = file.problem(model, client)
        results = _fits(problem.source, arguments, progress.stage)

    report, design = file.report, problem.design
    notes = [*report.notes, *design.notes]
    if dependent := results[0].dependent:
        names = listed(map(str, dependent))
        notes.append(Note(f"Explained by earlier columns, so given coefficient 0: {names}."))
    _say(
        f"{report.format}: {counted(report.rows, 'row')}, {counted(len(report.columns), 'column')}."
    )
    for note in notes:
        _say(f"Warning: {note.text}" if note.is_warning else note.text)
    for text in dict.fromkeys(text for result in results for text in result.notes):
        _say(f"Warning: {text}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(
            errors="backslashreplace"
        )  # a name may not fit the console's encoding
    if arguments.json:
        left_out = sum(rows.tally.count for rows in (*report.left_out, *design.left_out))
        keys = ["p", "quantile", "method", "seed", *(("se", "level") if arguments.se else ())]
        asked = {key: getattr(arguments, key) for key in keys}
        print(as_json(results, design, left_out, notes, asked))
    else:
        print("\n\n".join(as_text(one, design, arguments.p, arguments.level) for one in results))
