"""Files to try, for a visitor who has none. They go through the same reader as an upload."""

from collections.abc import Callable
from dataclasses import dataclass

from pages.ui.render.inert import csv_bytes
from pages.your_data.work import Work
from sketchkit.data.tables import TABLES, load_table

_SLIPPED_ROW = 58  # a household with a high income


@dataclass(frozen=True)
class Example:
    label: str
    help: str
    make: Callable[[], Work]
    breaks: bool = False


def _bundled(name: str, file_name: str, *, slip: bool = False) -> Work:
    table = load_table(name)
    response = table.b.copy()
    if slip:
        response[_SLIPPED_ROW] *= 10
    columns = dict(zip(table.columns[1:], table.A.T[1:], strict=True)) | {table.response: response}
    return Work(file_name, csv_bytes(columns), is_example=True)


def _credit(name: str) -> str:
    about = TABLES[name]
    return f"{about.description} Source: {about.source}. {about.terms}."


EXAMPLES = (
    Example("Food spending", _credit("engel"), lambda: _bundled("engel", "engel.csv")),
    Example(
        "The same, with one typing slip",
        "One household's spending is made ten times too large. This breaks least squares.",
        lambda: _bundled("engel", "engel-with-a-slip.csv", slip=True),
        breaks=True,
    ),
    Example("Doctor's visits", _credit("rand-health"), lambda: _bundled("rand-health", "rand.csv")),
)
