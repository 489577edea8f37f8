"""Tables as agencies publish them, and ordinary files that must not be mistaken for those."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from sketchkit.data.design import choose_model
from sketchkit.data.reader import read_with_report
from sketchkit.data.reading import decoding
from sketchkit.data.reading.settings import ReadOptions
from sketchkit.streams.files import TableFile

XY = {"x": [1, 2, 3, 5], "y": [3, 5, 7, 11]}
ROWS = "1,3\n2,5\n3,7\n5,11\n"
SPACED = "    1      3\n    2      5\n    3      7\n    5     11\n"
UNNAMED = {"column_1": XY["x"], "column_2": XY["y"]}


def read(text, **options):
    content = text.encode() if isinstance(text, str) else text
    return read_with_report(content, ReadOptions(**options))


def values(text, **options):
    return read(text, **options).frame.to_dict("list")


def notes(text):
    return " ".join(note.text for note in read(text).report.notes)


def column(*cells):
    return read("k\tv\n" + "".join(f"{k}\t{cell}\n" for k, cell in enumerate(cells))).frame["v"]


@pytest.mark.parametrize(
    "header",
    [
        "Area,Code,2001,2002,2003",
        "Area,Code,2003,2002,2001",
        "Area,Code,1990,2000,2015",
        "Area,Code,1851,1861,1871",
        "Area,Code,2021,2022,2023*",
        "Area,Code,2021,2022,Change",
        "Area,Code,2021-01,2021-02,2021-03",
        "Area,Code,2021Q1,2021Q2,2021Q3",
        "Area,Code,1/22/20,1/23/20,1/24/20",
    ],
)
@pytest.mark.parametrize("top", ["", "Source,An office,\n\nUpdated,2020-05-01,\n\n"])
def test_years_and_dates_over_numbers_are_names(header, top):
    frame = read(f"{top}{header}\nA,a,1.5,2,7\nB,b,2.5,4,1\nC,c,,6,2\nD,d,4.5,9,3\n").frame
    assert list(frame) == header.split(",") and frame.iloc[:, 3].tolist() == [2, 4, 6, 9]


@pytest.mark.parametrize(
    ("text", "names", "rows"),
    [
        ("Area,2020\nA,1.5\nB,2.5\nC,7\n", ["Area", "2020"], 3),
        (
            "Area,Code,2019,2020\nA,a,1950,2310\nB,b,2400,1800\n",
            ["Area", "Code", "2019", "2020"],
            2,
        ),
        ("item,price\nA,1999\nB,25\nC,30\nD,8\n", ["item", "price"], 4),
        ("who,at,from,to\nA,a,2019,2020\nB,b,2001,2008\n", ["who", "at", "from", "to"], 2),
        ("A,1990,1995\nB,2001,2008\nC,1975,1999\n", ["column_1", "column_2", "column_3"], 3),
        ("2001,1.5\n2002,2.5\n2003,3\n", ["column_1", "column_2"], 3),
        ("2001-01-05,1.5\n2001-01-06,2.5\n", ["column_1", "column_2"], 2),
    ],
)
def test_years_in_the_data_stay_data(text, names, rows):
    frame = read(text).frame
    assert (list(frame), len(frame)) == (names, rows)


PROSE = "Notes on the survey, and on how it was made\nTaken in 1999 at 4 sites\n\n"


@pytest.mark.parametrize(
    "text",
    [
        "# A study\n#   x      y\n" + SPACED,
        "% A study\n%   x      y\n% ---    ---\n" + SPACED,
        "# x y\n# made by a script of ours\n" + SPACED,
        "# Columns: x y\n" + SPACED,
        "A study\n\nFit: a line\n  a  1.0  0.2\n  b  2.0  0.3\n\nData:  x  y\n" + SPACED,
        "Sizes\n rows 4\n columns 2\n sites 7\n\n x y\n" + SPACED,
        PROSE * 20 + "x y\n" + SPACED,
        PROSE * 150 + "x y\n" + SPACED + "\nMade at 3 sites in the spring of 1999\n",
        PROSE * 20 + "x,y\n" + ROWS,
        PROSE * 150 + "x;y\n" + ROWS.replace(",", ";"),
        "# site 12, height 40\n" * 300 + "x,y\n" + ROWS,
        'The so-called "best of all fits\n\nx y\n' + SPACED,
        "x\ty\n14n\t10n\n" + ROWS.replace(",", "\t"),
        "x y\n1 3 p\n2 e 5\n3 7\n5 11\n",
        "'x' 'y'\n" + SPACED,
        "'x','y'\n'1','3'\n'2','5'\n'3','7'\n'5','11'",
        'x,y\n1,3\n2,5\n3,7\n5,"11"',
        "x y\n1 3\n2 5*\n3 7  Provisional\n5 11#  # read on 2 May\n",
        "x y\n1 3\n2 5\n3 7  not final\n5 11  not final\n",
    ],
    ids=range(19),
)
def test_the_table_is_found_with_its_names(text):
    assert values(text) == XY


@pytest.mark.parametrize(
    "top",
    [
        "#       mean temp\n",
        "#        depth\n",
        "# Data from the station\n",
        "# Weekly readings\n# made by hand at noon\n",
        "The columns are depth and heat.\n",
    ],
)
def test_words_that_do_not_line_up_are_no_names(top):
    assert values(top + SPACED) == UNNAMED


def test_a_hash_can_be_a_name_and_an_apostrophe_a_letter():
    assert list(values("# who y\n1 Al 5\n2 Bo 7\n3 Cy 8\n")) == ["#", "who", "y"]
    assert values("era,y\n'80s,1\n'90s,2\nO'Neil's,3\n")["era"] == ["'80s", "'90s", "O'Neil's"]
    assert values("'a b',y\n'c, d',1\n'it''s',2\n") == {"a b": ["c, d", "it's"], "y": [1, 2]}
    assert values("""k,y\n"['a','b','c','d']",1\n""")["k"] == ["['a','b','c','d']"]


LONGER = "".join(f"{k},{k + 50}\n" for k in range(20, 40))
SECOND_TABLES = [
    "\nYearly sums\nx,y\n" + LONGER,
    ",\nTable 2,\n,\nx,y\n" + LONGER,
    "\nu,v\n" + LONGER,
    "\n2021\nx,y\n7,8\n",
    "Total,26\n\nSource: us\n\nBy site\nsite,u,v\nA,1,2\nB,3,4\nC,5,6\nD,7,8\nE,9,9\n",
]


@pytest.mark.parametrize("second", SECOND_TABLES, ids=range(5))
@pytest.mark.parametrize("form", [",", " ", "xlsx"])
def test_a_second_table_ends_the_first_and_can_be_asked_for(second, form):
    text = "x,y\n" + ROWS + second
    lines = text.splitlines()
    content = text.replace(",", form)
    if form == "xlsx":
        book, file = openpyxl.Workbook(), io.BytesIO()
        for line in lines:
            book.active.append([cell or None for cell in line.split(",")])
        book.save(file)
        content = file.getvalue()
    assert values(content) == XY
    row = max(i for i, line in enumerate(lines, 1) if line.endswith(("y", "v")))
    assert f"set header to {row}." in notes(content)
    frame = read(content, header=row).frame
    assert (list(frame), len(frame)) == (lines[row - 1].split(","), len(lines) - row)


@pytest.mark.parametrize(
    "between",
    ["\nx,y\n", "\nSurvey\nx,y\n", "\n\fPage 2\nx,y\n", "\nSurvey (continued)\nx,y\n", "\n\n"],
)
def test_a_new_page_goes_on_with_the_table(between):
    assert values("Survey\nx,y\n1,3\n2,5\n" + between + "3,7\n5,11\n") == XY


def test_tables_with_years_as_names_are_told_apart():
    table = ",,2019,2020\n1,A,1.5,2\n2,B,2.5,3\n3,C,3,4\n"
    assert values(f"Men\n{table}\nWomen\n{table}4,D,7,7\n")["2020"] == [2, 3, 4]


def test_a_name_missing_over_the_first_column_is_seen_from_the_spacing():
    assert values("         x    y\n202001   1    3\n202002   2    5\n")["y"] == [3, 5]


def test_stray_words_among_gaps_are_no_headers():
    assert len(read("v\n" + "1.5\n\n2\n\noops\n\n" + "7\n\n" * 9).frame) == 12
    assert len(read("a v b\n" + "NA 2 4\n" * 9 + "\nNA oops NA\nNA oops NA\n1 2 3\n").frame) == 12


@pytest.mark.parametrize("mark", [",", " "])
def test_a_long_stretch_without_numbers_is_no_preamble(mark):
    text = "Survey\nof 2020\n\ncity,v\n" + "Bern,NA\n" * 150 + "Oslo,4.5\n" * 60
    assert len(values(text.replace(",", mark))["v"]) == 210


def test_a_section_label_or_a_stray_after_a_gap_ends_nothing():
    frame = read("k,x,y\na,1,2\nb,2,3\n\nNorth,,\nc,3,4\n\nd,oops,5\ne,6,7\nf,7,8\n").frame
    assert frame["y"].dropna().tolist() == [2, 3, 4, 5, 7, 8]


@pytest.mark.parametrize("size", range(1000, 1060, 6))
def test_a_second_table_is_found_far_down_and_wherever_chunks_end(size, monkeypatch, tmp_path):
    monkeypatch.setattr(decoding, "CHUNK_BYTES", size)
    monkeypatch.setattr("sketchkit.streams.files.MOST_CELLS_KEPT", 10)
    path = tmp_path / "two.csv"
    path.write_text("x,y\n" + "100,200\n" * 256 + "\nSums\nx,y\n" + "7,8\n" * 900)
    file = TableFile(path)
    assert file.problem(choose_model(file.report, "y")).design.rows == 256
    assert values(path.read_text(), header=260) == {"x": [7] * 900, "y": [8] * 900}


@pytest.mark.parametrize(
    "cell", ["4.5 p", "4.5 bep", "4.5*", "4.5 **", "4.5#", "4.5†", "4.5 (r)", "4.5[e]", "4.5E"]
)
def test_a_flag_is_taken_off_a_number(cell):
    assert column(cell, cell, "7").tolist() == [4.5, 4.5, 7]
    assert column(cell, cell).tolist() == [4.5, 4.5]


def test_flags_are_counted_and_follow_the_decimal_mark():
    text = "k;v\na;1.200,5 p\nb;3 p\nc;-2,5*\nd;: c\ne;:\nf;(D)\ng;8\n"
    np.testing.assert_array_equal(values(text)["v"], [1200.5, 3, -2.5, *[np.nan] * 3, 8])
    assert "3 numbers had a flag removed ('p' on 2, '*' on 1)" in notes(text)


@pytest.mark.parametrize(
    "cells",
    [("3*", "4*", "5*"), ("1 b", "2 c"), ("720p", "1080p"), ("12A", "12E"), ("5 kg", "2.5 m")],
)
def test_ratings_codes_and_units_are_not_flagged_numbers(cells):
    assert column(*cells).tolist() == list(cells)


@pytest.mark.parametrize(
    "cell",
    [
        *("1850-04", "1850/04", "04/1850", "1850M04", "1850 APR", "Apr1850", "1850Q2", "Q2 1850"),
        *("Apr-1-1850", "April/01/1850", "01APR1850", "1850-Apr-01", "Mon, 1 Apr 1850"),
    ],
)
def test_months_quarters_and_named_months_are_dates(cell):
    assert column(cell, cell).tolist() == [pd.Timestamp("1850-04-01")] * 2


def test_codes_are_not_months():
    assert column("4711-03", "4712-04").tolist() == ["4711-03", "4712-04"]


@pytest.mark.parametrize("text", ["1 1:0.5 3:2\n2 2:1\n", "+1 qid:3 4:1 # a\n-1 qid:3 7:1\n"])
def test_libsvm_is_refused_by_name(text):
    with pytest.raises(ValueError, match="LIBSVM"):
        read(text)
    assert len(read("1 12:30\n2 13:45\n").frame) == 2
