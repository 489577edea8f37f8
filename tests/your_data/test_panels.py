"""The Your data page, short of the browser."""

import numpy as np
import pytest

from pages.contents import find_page
from pages.ui.panels.settings import Settings, gather
from pages.ui.panels.shared import MATRIX, UPLOAD
from pages.ui.panels.spec import final_view
from pages.your_data.examples import EXAMPLES
from pages.your_data.panels import QUANTILE, make_panels
from pages.your_data.work import Work
from sketchkit.analysis.your_data.table_fits import influence
from sketchkit.figures.shared.extents import empty_plots


def view_of(work, name, **changes):
    panel = make_panels(work.problem)[name]
    chosen = {option: changes.get(option.name, option.default) for option in panel.options}
    return final_view(
        panel, Settings(chosen | {QUANTILE: 0.75, MATRIX: UPLOAD}, work.problem.table)
    )


def check_python(view, work, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / work.name).write_bytes(work.content)
    variables = {}
    exec(view.python, variables)
    for headline in view.headlines:
        if not headline.is_timing:
            assert variables[headline.name] == pytest.approx(headline.value, abs=1e-9), (
                headline.name
            )


def awkward_work():
    rows = "".join(f"1,{k}00;{'ab'[k % 2]};2024-01-0{k};{k**3 % 7}\n" for k in range(1, 10))
    work = Work("it's.csv", f"x');1/0#;kind;day;y\n{rows}".replace("');", "'):").encode())
    work.read_as(decimal="point")
    work.choose(predictors=["x'):1/0#", "kind"], intercept=False)
    return work


@pytest.mark.parametrize("name", ["fits", "influence"])
@pytest.mark.parametrize("make", [*(example.make for example in EXAMPLES), awkward_work])
def test_the_shown_python_gives_the_headlines(make, name, tmp_path, monkeypatch):
    work = make()
    check_python(view_of(work, name), work, tmp_path, monkeypatch)


@pytest.mark.parametrize("address", ["distortion", "regression"])
def test_other_pages_show_python_that_reads_the_file(address, tmp_path, monkeypatch):
    work, panel = EXAMPLES[0].make(), find_page(address).panels[0]

    def value_of(option):
        return UPLOAD if option.name == "matrix" else option.check(option.default)

    view = final_view(panel, gather(panel.options, value_of, work.problem.table))
    check_python(view, work, tmp_path, monkeypatch)


def test_one_slip_breaks_least_squares_and_not_l1():
    clean, slipped = (view_of(example.make(), "fits").table for example in EXAMPLES[:2])
    assert slipped["Least squares"][1] > 2 * clean["Least squares"][1]
    np.testing.assert_allclose(slipped["ℓ₁ (median)"], clean["ℓ₁ (median)"], rtol=1e-6)
    assert "row 60" in view_of(EXAMPLES[1].make(), "influence").meaning


def test_a_slip_is_pointed_out_even_if_its_distance_is_under_one():
    rows = "".join(f"{x},{(2 * x + x % 3) * (10 if x == 30 else 1)}\n" for x in range(50))
    view = view_of(Work("t.csv", f"x,y\n{rows}".encode()), "influence")
    assert view.headlines[0].value < 1
    assert "row 32" in view.meaning
    assert "Check it" in view.meaning


@pytest.mark.parametrize(
    "content",
    [b"y\n1\n2\n4\n", b"x,y\n1,2\n", b"x,y\n0,0\n0,0\n", b"a,b,y\n1,2,1\n2,4,5\n3,6,4\n4,8,9\n"],
)
@pytest.mark.filterwarnings("error")
def test_degenerate_tables_still_have_fits(content):
    view = view_of(Work("t.csv", content), "fits")
    assert np.isfinite([headline.value for headline in view.headlines]).all()


@pytest.mark.parametrize(
    ("content", "predictors", "refusal"),
    [
        (b"a,b\nc,d\n", None, "No column holds numbers"),
        (b"id,y\n" + b"".join(b"k%d,1\n" % k for k in range(51)), ["id"], "50 categories"),
        (b"1.5," * 200 + b"1\n", None, "201 columns; the limit is 128"),
    ],
)
def test_refusals_are_sentences(content, predictors, refusal):
    assert refusal in Work("t.csv", content, predictors=predictors).problem


def test_a_new_version_of_a_file_keeps_the_model():
    first, second = (Work("t.csv", b"a,b,c\n1,2,%d\n4,5,7\n" % k) for k in (3, 4))
    first.choose(target="a", predictors=["c"])
    second.follow(first)
    assert second.problem.table.A.tolist() == [[1, 4], [1, 7]]


def weighted_work():
    rng = np.random.default_rng(0)
    x, w = rng.uniform(1, 5, 120), rng.integers(0, 4, 120)
    rows = "".join(f"{a},{k},{a + a * rng.normal()}\n" for a, k in zip(x, w, strict=True))
    return Work("w.csv", f"x,w,y\n{rows}".encode(), weights="w")


@pytest.mark.parametrize("name", ["fits", "quantiles", "influence"])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_shown_python_has_the_weights(name, tmp_path, monkeypatch):
    work = weighted_work()
    assert work.problem.table.columns == ("intercept", "x")
    check_python(view_of(work, name), work, tmp_path, monkeypatch)


def test_a_weighted_distance_is_the_move_when_the_row_is_removed():
    table = weighted_work().problem.table
    roots = np.sqrt(table.weights)
    A, b = roots[:, None] * table.A, roots * table.b
    x = np.linalg.lstsq(A, b)[0]
    variance = np.sum((b - A @ x) ** 2) / (np.count_nonzero(roots) - 2)
    without = [np.linalg.lstsq(np.delete(A, i, 0), np.delete(b, i))[0] for i in range(len(b))]
    moves = np.sum((A @ (x - without).T) ** 2, axis=0) / (2 * variance)
    np.testing.assert_allclose(influence(table).distances, moves, atol=1e-10)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_band_passes_through_the_interval_of_the_table():
    view = view_of(EXAMPLES[0].make(), "quantiles")
    band, line, _ = view.figure.data[:3]
    ends = [view.table[f"95% {end}"][1] for end in ("lower", "upper")]
    np.testing.assert_allclose(band.y[band.x == 0.75], ends, rtol=1e-6)
    assert line.y[line.x == 0.5] == pytest.approx(0.56018, rel=1e-4)  # Koenker and Bassett's
    assert empty_plots(view.figure) == []


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_ties_leave_no_band_and_say_so():
    rows = "".join(f"{k % 2},{k % 3}\n" for k in range(600))
    view = view_of(Work("t.csv", f"x,y\n{rows}".encode()), "quantiles")
    assert view.headlines[1].shown == "none"
    assert "no standard error" in view.meaning
    assert not any(0.75 in trace.x for trace in view.figure.data if trace.name == "95% band")


def test_a_long_bootstrap_is_refused():
    with pytest.raises(ValueError, match="bootstrap would take too long"):
        view_of(EXAMPLES[2].make(), "quantiles", se="boot")
