"""Archives, older workbooks and Stata files, and what reading libraries do with odd cells."""

import bz2
import datetime
import gzip
import io
import lzma
import tarfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

from sketchkit.data.reader import read_with_report
from sketchkit.data.reading import survey
from sketchkit.data.reading.settings import Limits, ReadOptions, TooLargeError

FRAME = pd.DataFrame({"x": [1.234, 2, 3], "y": [3.0, 5, 7], "city": ["Köln", "Oslo", "Köln"]})
CSV = FRAME.to_csv(index=False).encode()


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped(members):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return written(write)


def xls(rows, first_format="General"):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    styles = xlwt.easyxf(num_format_str=first_format), xlwt.easyxf()
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(i + 1, j + 1, cell, styles[j > 0])
    return written(book.save)


def xlsx(rows, first_format="General"):
    book = openpyxl.Workbook()
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            book.active.cell(i + 2, j + 2, cell).number_format = "General" if j else first_format
    return written(book.save)


def read(content, **options):
    return read_with_report(content, ReadOptions(**options))


ROWS = [list(FRAME), *FRAME.to_numpy().tolist()]
FILES = {
    "csv": CSV,
    "xlsx": xlsx(ROWS),
    "xls": xls(ROWS),
    "ods": written(lambda file: FRAME.to_excel(file, engine="odf", index=False)),
    "dta 114": written(lambda file: FRAME.to_stata(file, write_index=False)),
    "dta 118": written(lambda file: FRAME.to_stata(file, write_index=False, version=118)),
    "parquet": FRAME.to_parquet(),
}
PACKS = {
    "plain": bytes,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda content: zipped({"folder/table": content}),
    "gzip in zip": lambda content: zipped({"table.gz": gzip.compress(content)}),
}


@pytest.mark.parametrize("pack", PACKS)
@pytest.mark.parametrize("name", FILES)
def test_every_format_in_every_packing(name, pack):
    assert read(PACKS[pack](FILES[name])).frame.to_dict("list") == FRAME.to_dict("list")


@pytest.mark.parametrize("content", [*FILES.values(), *(f(CSV) for f in PACKS.values())], ids=len)
def test_a_file_cut_in_half_is_called_damaged(content):
    if content != CSV:
        with pytest.raises(ValueError, match=r"damaged|cannot be read"):
            read(content[: len(content) // 2])


def test_the_table_is_picked_from_among_its_notes():
    long = b"code,about\n" + b"a,b\n" * 99
    others = {"Metadata_x.csv": long, "readme.txt": long, "__MACOSX/._t.csv": long, "a.pdf": long}
    content = zipped({**others, "t.csv": CSV, "small.csv": b"z\n1\n"})
    reading = read(content)
    assert list(reading.frame) == list(FRAME)
    assert reading.report.notes[0].is_warning and "'small.csv'" in reading.report.notes[0].text
    assert list(read(content, sheet="Small").frame) == ["z"]
    assert list(read(zipped({"book.xls": FILES["xls"]}), sheet="data").frame) == list(FRAME)
    with pytest.raises(ValueError, match=r"no file 'q'.*'t\.csv'"):
        read(content, sheet="q")


@pytest.mark.parametrize("pack", list(PACKS)[1:])
def test_no_packing_gets_round_the_limit(pack):
    with pytest.raises(TooLargeError, match="unpacks"):
        read_with_report(PACKS[pack](b"1,2\n" * 30_000), limits=Limits(unpacked_bytes=1e5))


@pytest.mark.parametrize("name", ["xls", "ods", "dta 118"])
def test_no_format_gets_round_the_limit(name):
    with pytest.raises(TooLargeError, match="cells"):
        read_with_report(FILES[name], limits=Limits(cells=5))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({}), "empty"),
        (zipped({"[Content_Types].xml": "a", "word/document.xml": "b"}), "document"),
        (gzip.compress(tarfile.TarInfo("t.csv").tobuf()), "tar archive"),
        (b"$FL2@(#) SPSS", "SPSS"),
        (b'[\n  {"x": 1}\n]', "JSON"),
    ],
    ids=range(5),
)
def test_other_formats_are_named(content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_stata_labels_dates_and_gaps():
    days = pd.to_datetime(["1950-03-01", None, "2020-01-31"])
    frame = pd.DataFrame({"day": days, "code": [1, 2, 1], "v": [1.5, np.nan, 2]})

    def saved(labels):
        settings = {"convert_dates": {"day": "td"}, "value_labels": {"code": labels}}
        return written(lambda file: frame.to_stata(file, write_index=False, **settings))

    found = read(saved({1: "no", 2: "yes"})).frame
    assert found["code"].tolist() == ["no", "yes", "no"]
    assert found["day"].tolist() == days.tolist() and found["v"].isna().tolist() == [0, 1, 0]
    assert read(saved({1: "same", 2: "same"})).frame["code"].tolist() == [1, 2, 1]


@pytest.mark.parametrize("save", [xlsx, xls])
@pytest.mark.parametrize(
    ("style", "odd"), [("[h]:mm", 2e9), ("[h]:mm", -3e15), ("yyyy-mm-dd", -1e15), ("d/m/yy", 1e20)]
)
def test_a_time_out_of_range_is_a_stray_and_prints_nothing(save, style, odd, capfd):
    reading = read(save([["when", "y"], [45000, 1], [odd, 2], [45002, 3], [45003, 4]], style))
    assert reading.frame["y"].tolist() == [1, 2, 3, 4]
    assert reading.report.columns[0].strays.rows == (4,)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("encoding", ["DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_parquet_text_stored_as_differences(encoding):
    settings = {"use_dictionary": False, "column_encoding": {"city": encoding}}
    content = written(lambda file: pq.write_table(pa.table(FRAME), file, **settings))
    assert read(content).frame.to_dict("list") == FRAME.to_dict("list")


def test_sparks_dates_do_not_wrap_round():
    days = [datetime.datetime(9999, 12, 31), datetime.datetime(1500, 1, 1)]
    content = written(lambda file: pq.write_table(pa.table({"day": days}), file, flavor="spark"))
    assert read(content).frame["day"].tolist() == days


@pytest.mark.parametrize("error", [KeyError, pa.ArrowInvalid, type("Panic", (BaseException,), {})])
def test_whatever_a_library_raises_becomes_a_message(error, monkeypatch):
    def fail(*arguments):
        raise error("at byte 7")

    monkeypatch.setitem(survey._OPENERS, "text", fail)
    with pytest.raises(ValueError, match=r"The file cannot be read: .*at byte 7"):
        read(CSV)
