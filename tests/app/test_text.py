import csv
import io
import math

import numpy as np
import pytest

from pages.ui.render.inert import csv_bytes
from sketchkit.figures.shared.axes import plain_ticks
from sketchkit.figures.shared.text import format_log10, format_number, plain_label


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1.2, "1.20"),
        (4096, "4,096"),
        (99.96, "100"),
        (-0.01234, "−0.0123"),
        (2.5e-7, "2.5×10⁻⁷"),
        (1e9, "10⁹"),
        (0, "0"),
        (math.inf, "∞"),
    ],
)
def test_numbers(value, text):
    assert format_number(value) == text


def test_counts_too_large_for_a_float():
    assert [format_log10(x) for x in (3, 400.2, 3e9)] == ["1,000", "10⁴⁰⁰", "10^(3.0×10⁹)"]


def test_an_axis_of_powers_keeps_to_one_notation():
    assert plain_ticks([1, 1e4, 1e8])["ticktext"] == ["1", "10⁴", "10⁸"]
    assert plain_ticks([0.01, 1, 1e6])["ticktext"] == ["0.01", "1", "1,000,000"]


def test_figure_labels_carry_no_markup():
    assert plain_label("<b>%{x}$a$") == "&lt;b&gt;%&#123;x}&#36;a&#36;"


def test_no_csv_cell_is_a_formula_and_numbers_stay_numbers():
    data = csv_bytes({"=A1": ["+1", " @x", "plain"], "y": np.array([-1.5, 2.0])})
    rows = list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))
    assert rows == [["'=A1", "y"], ["'+1", "-1.5"], ["' @x", "2.0"], ["plain", ""]]
