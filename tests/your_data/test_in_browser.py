"""Real uploads in a real browser."""

import csv
import io
import re
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from sketchkit.regression.fit import fit
from sketchkit.streams.saved import load_sketch
from tests.browser.driver import (
    alerts,
    choose,
    headlines,
    new_tab,
    press,
    query,
    serve,
    settle,
    visit,
)

HOSTILE = [
    "<img src=x onerror='window.broken=1'>",
    "**b** [l](x) :smile: $x$",
    "=SUM(A1)",
    '"); print(1) #',
    "<a href='/x'>y</a>",
]

SIGNS = {  # text that only this view shows
    "Three fits": "Rows fitted",
    "Every quantile": "Its standard error",
    "Influential rows": "Largest leverage",
    "How it was read": "The first rows, as read",
    "Downloads": "Coreset as CSV",
}
# The app, reporting each file that it opens for writing and each table that it frees.
AUDITED_APP = """
import os, sys, weakref
def report(event, arguments):
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        print("WROTE", arguments[0], flush=True)
sys.addaudithook(report)
from sketchkit.data.tables import Table
Table.__post_init__ = lambda table: weakref.finalize(table, print, "FREED", table.name, flush=True)
from streamlit.web.cli import main
main()
"""


def upload(tab, content, name="table.csv"):
    with tab.expect_response(lambda response: response.request.method == "PUT"):
        file = {"name": name, "mimeType": "text/csv", "buffer": content}
        tab.locator("input[type=file]").set_input_files(file)
    tab.get_by_role("button", name="Forget this table").wait_for()
    settle(tab)


def switch(tab, view):
    tab.locator('[data-testid="stButtonGroup"]').get_by_text(view).click()
    tab.get_by_text(SIGNS[view]).first.wait_for()
    settle(tab)


def results(tab):
    rows = tab.get_by_role("region", name="Results").locator("tbody tr").all()
    return {cells[0]: cells[1:] for cells in (row.locator("td").all_inner_texts() for row in rows)}


def download(tab, label):
    with tab.expect_download() as event:
        tab.get_by_role("button", name=label).locator("visible=true").click()
    settle(tab)
    assert event.value.url.startswith("blob:")  # no address on the server
    return Path(event.value.path()).read_bytes()


def as_csv(names, rows):
    text = io.StringIO()
    csv.writer(text).writerows([names, *rows])
    return text.getvalue().encode()


@pytest.fixture
def page(tab, server):
    visit(tab, f"{server.url}/your-data")
    return tab


def test_a_messy_file_is_questioned_fitted_and_kept_private(page, open_tab, server):
    text = "Survey\nx;kind;y\n1;a;1,200\n2;b;2,500\n3;a;oops\n4;b;4,900\n5;a;6,000\n6;a;7,200\n"
    upload(page, text.encode("utf-16"))
    assert "'y' is ambiguous" in alerts(page)[0]
    press(page, "Decimal point")
    page.get_by_text("Rows fitted").wait_for()
    assert "'oops' in row 5" in alerts(page)[0] and headlines(page)[0] == "5"
    choose(page, "Predictors", "kind")
    page.keyboard.press("Escape")
    page.get_by_role("cell", name="kind=b").wait_for()
    assert [float(row[0]) for row in list(results(page).values())[1:]] == pytest.approx([1200, 100])

    page.locator('[data-testid="stPageLink"]').get_by_text("Distortion").click()
    page.get_by_text("n = 5 rows and d = 3 columns").wait_for()
    settle(page)
    assert query(page)["matrix"] == "upload"
    stranger = open_tab()
    visit(stranger, page.evaluate("location.href"))
    assert "not included" in alerts(stranger)[0] and query(stranger)["matrix"] != "upload"
    visit(stranger, f"{server.url}/your-data")
    assert not headlines(stranger)

    page.go_back()
    settle(page)
    if "/your-data" not in page.url:  # the link's bare address can have an entry of its own
        page.go_back()
    page.get_by_role("region", name="Results").wait_for()
    assert list(results(page)) == ["intercept", "x", "kind=b"]
    press(page, "Forget this table")
    page.get_by_text("Give a table with a column").wait_for()
    settle(page)
    assert not headlines(page)


def test_a_large_file_again_with_one_cell_changed(page):
    x = np.arange(150_000) % 1000
    rows = np.column_stack([x, 10_000 + 3 * x + np.arange(len(x)) % 7]) + 0.25
    upload(page, as_csv(["x", "y"], rows.tolist()))
    before = results(page)["x"]
    rows[77_777, 1] = 99_999.25
    content = as_csv(["x", "y"], rows.tolist())
    upload(page, content)
    page.get_by_role("cell", name=before[0], exact=True).wait_for(state="detached")
    settle(page)
    assert float(results(page)["x"][0]) > float(before[0])
    switch(page, "Influential rows")
    assert next(iter(results(page))) == "77779"


def test_names_stay_text_everywhere(page):
    rows = np.random.default_rng(0).normal(size=(300, 5))
    upload(page, as_csv(HOSTILE, rows.tolist()), name="**<i>x.csv")
    assert list(results(page)) == ["intercept", *HOSTILE[:4]]
    assert page.locator(".y2tick text").count() == 4
    assert page.locator(".js-plotly-plot .ytitle").text_content() == HOSTILE[4]
    page.get_by_text("Python that gives these numbers").click()
    assert repr(HOSTILE[:4]) in page.locator('[data-testid="stCode"]').text_content()
    for view in ("Three fits", "Influential rows", "How it was read", "Downloads"):
        switch(page, view)
        assert page.locator('img[src="x"], a[href="x"], .js-plotly-plot .main-svg a').count() == 0
    assert page.evaluate("window.broken") is None

    coefficients, again = (download(page, "Coefficients as CSV") for _ in range(2))
    names = [row[0] for row in csv.reader(io.StringIO(coefficients.decode("utf-8-sig")))]
    assert "'=SUM(A1)" in names and coefficients == again
    header, *kept = csv.reader(io.StringIO(download(page, "Coreset as CSV").decode("utf-8-sig")))
    assert "'=SUM(A1)" in header and len(kept) == 128
    kept = np.array(kept, dtype=float)
    assert np.array_equal(kept[:, 3:], rows[kept[:, 0].astype(int) - 2])
    saved = load_sketch(download(page, "Sketch as npz"))
    np.testing.assert_allclose(saved.sketch @ rows[:, 4], saved.Sb)


def test_a_fit_can_be_pinned_presented_and_saved(page):
    upload(page, as_csv(["x", "y"], [[k, 100 + k + k % 3] for k in range(20)]))
    pinned = headlines(page)
    press(page, "Pin")
    page.get_by_text("Intercept", exact=True).click()
    page.get_by_text("intercept: off").wait_for()
    settle(page)
    assert len(headlines(page)) == len(pinned)
    assert headlines(page) != pinned
    were = page.get_by_test_id("stMetricDelta").all_inner_texts()
    assert [text.rpartition(": ")[2].strip() for text in were] == pinned
    assert page.locator(".js-plotly-plot").count() == 1
    press(page, "Present")
    page.get_by_test_id("stSidebar").wait_for(state="hidden")
    page.locator(".st-key-download button").click()
    assert b"Least squares" in download(page, "Data as CSV")


def test_weights_reach_the_standard_errors(page):
    rows = [[k, 1 + k % 4, k + (k * k) % 17 + k / 7 % 1] for k in range(200)]
    upload(page, as_csv(["x", "w", "y"], rows))
    choose(page, "Weights", "w")
    page.get_by_text("Every quantile", exact=True).click()
    page.get_by_text("Its standard error").wait_for()
    settle(page)
    x, w, y = np.array(rows).T
    expected = fit(np.c_[np.ones(200), x], y, quantile=0.9, sample_weight=w, se="nid")
    shown = [float(text) for text in headlines(page)]
    assert shown == pytest.approx([expected.coef[1], expected.standard_errors[1]], rel=0.01)
    page.locator(".st-key-weights").get_by_label("Clear").click()
    page.get_by_text("Sketch this table on").wait_for()


def test_a_file_past_a_limit_is_refused_in_words(page):
    upload(page, b"1," * 600 + b"1\n")
    assert "601 columns; the limit is 500" in alerts(page)[0]


def test_an_upload_never_touches_the_disk_and_is_freed(browser):
    command = [sys.executable, "-c", AUDITED_APP, "run", "app.py", "--server.address=127.0.0.1"]
    command.append("--server.disconnectedSessionTTL=2")
    with serve(
        command=command, env={"SKETCHKIT_WARM_UP": "0"}, port_flag="--server.port"
    ) as server:
        tab = new_tab(browser)
        visit(tab, f"{server.url}/your-data")
        before = len(server.log())
        upload(tab, b"x,y\n" + b"1.00000,2.00000\n2.00000,5.00000\n3.0000,3.0000\n" * 50_000)
        assert headlines(tab)[0] == "150,000"
        tab.locator('[data-testid="stPageLink"]').get_by_text("Distortion").click()
        tab.get_by_text("n = 150,000 rows").wait_for()
        settle(tab)
        assert "FREED table.csv" not in server.log()
        tab.context.close()
        deadline = time.monotonic() + 30
        while "FREED table.csv" not in server.log():
            assert time.monotonic() < deadline, "the upload outlived its visitor"
            time.sleep(0.1)
        written = re.findall("WROTE (.*)", server.log()[before:])
    # Only compiled code may be stored. A bare number is a file that was opened already.
    assert [path for path in written if not re.search(r"__pycache__|numba|^\d+$", path)] == []
