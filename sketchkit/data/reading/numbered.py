"""Column names that are numbers: 0, 1, 2 from an array, or years from a statistical office."""

import re
from collections.abc import Sequence
from itertools import pairwise

from sketchkit.data.reading.sorts import Row, Rows, cell_sort

_YEAR = re.compile(r"(1[6-9]\d\d|2[01]\d\d)(?:\.0+| ?[*a-zA-Z]| ?[(\[]\w[)\]])?")


def _years(row: Row) -> dict[int, int]:
    """By position; none if the row has any other number, or they are out of order."""
    years = {}
    for j, cell in enumerate(row):
        if found := _YEAR.fullmatch(cell.strip()):
            years[j] = int(found[1])
        elif cell_sort(cell) == "value":
            return {}
    steps = {b > a for a, b in pairwise(years.values()) if a != b}
    return years if len(steps) == 1 or len(years) == 1 else {}


def is_run_of_years(row: Row) -> bool:
    return len(_years(row)) > 1


def _could_be_a_year(row: Row, j: int) -> bool:
    return j < len(row) and re.fullmatch(r"[1-3]\d{3}(\.0+)?", row[j].strip()) is not None


def names_years(row: Row, below: Rows, *, has_rival: bool) -> bool:
    """`has_rival` says that a row above could be the header, with this as its first row of data."""
    years = _years(row)
    if not years or not below:
        return False
    alike = sum(_could_be_a_year(other, j) for other in below for j in years)
    stands_out = 5 * alike < len(below) * len(years)
    steps = {abs(b - a) for a, b in pairwise(years.values())}
    if len(years) > 2 and len(steps) == 1 and stands_out:
        return True
    if has_rival:
        return False
    if steps == {1}:
        return stands_out or 10 * sum(map(is_run_of_years, below)) <= len(below)
    if "value" not in map(cell_sort, below[0]):  # a title, with the names under it
        return False
    if len(years) > 1:
        return stands_out
    ((place, year),) = years.items()
    has_labels = place > 0 and all(cell_sort(cell) == "word" for cell in row[:place])
    is_alone = sum(cell_sort(cell) == "value" for cell in below[0][place:]) == 1
    return has_labels and is_alone and year >= 1900 and not alike and len(below) > 2


def _counts_up(row: Row) -> Sequence[int]:
    cells = [cell.strip() for cell in row[len(row) > 2 and not row[0].strip().isdigit() :]]
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 5 for cell in cells):
        return ()
    numbers = [int(cell) for cell in cells]
    return numbers if all(b == a + 1 for a, b in pairwise(numbers)) else ()


def names_positions(row: Row, below: Rows) -> bool:
    numbers = _counts_up(row)
    if not numbers or not below or any(map(_counts_up, below)):
        return False
    if numbers[-1] != len(row) - 1 - (not row[0].strip()):
        return False
    # Small whole numbers could be data, unless the rows below have none.
    return len(row) > 4 or not any(other[-1].strip().isdecimal() for other in below)
