"""`sketchkit fit` with weights, several quantiles and standard errors."""

import json

import numpy as np
import pandas as pd
import pytest

import sketchkit as sk
from sketchkit.cli import main
from sketchkit.streams import files


@pytest.fixture
def run(capsys, tmp_path):
    def run(frame, *arguments):
        frame.to_csv(tmp_path / "t.csv", index=False)
        status = main(["fit", "--target", "y", *map(str, arguments), str(tmp_path / "t.csv")])
        return status, *capsys.readouterr()

    return run


def survey(n=300, levels=3):
    rng = np.random.default_rng(0)
    x, groups = rng.uniform(1, 5, n), rng.integers(levels, size=n)
    columns = {"x": x, "w": rng.integers(0, 4, n), "g": [f"g{k}" for k in groups]}
    return pd.DataFrame(columns | {"y": groups + x * rng.normal(1, 1, n)})


@pytest.mark.parametrize(
    ("n", "levels", "cells_kept"),
    [(300, 3, files.MOST_CELLS_KEPT), (300, 3, 10), (4000, 80, 10_000), (4000, 80, 20_000)],
)
@pytest.mark.parametrize("p", [1, 2])
def test_whole_weights_are_repeated_rows(run, monkeypatch, n, levels, cells_kept, p):
    frame, flags = survey(n, levels), ("--columns", "x,g", "--p", p, "--json")
    repeated = json.loads(run(frame.loc[frame.index.repeat(frame["w"])], *flags)[1])
    monkeypatch.setattr(files, "MOST_CELLS_KEPT", cells_kept)
    weighted = json.loads(run(frame, "--weights", "W", *flags)[1])
    assert weighted["loss"] == pytest.approx(repeated["loss"], rel=1e-8)
    assert weighted["weights"] == "w"
    assert "weights" not in repeated


def test_each_quantile_has_the_errors_of_the_library(run):
    frame = survey()
    flags = (
        "--weights",
        "w",
        "--se",
        "ker",
        "--level",
        0.9,
        "--json",
        "--quantile",
        "0.75,0.5",
        0.25,
    )
    records = json.loads(run(frame, *flags)[1])
    assert [record["quantile"] for record in records] == [0.75, 0.5, 0.25]
    A = np.c_[np.ones(len(frame)), frame["x"]]
    for record in records:
        one = sk.fit(A, frame["y"], quantile=record["quantile"], sample_weight=frame["w"], se="ker")
        assert list(record["coefficients"]) == ["intercept", "x"]
        assert list(record["standard_errors"].values()) == pytest.approx(one.standard_errors)
        np.testing.assert_allclose(list(record["intervals"].values()), one.intervals(0.9))


def test_the_summary_has_a_table_for_each_quantile(run):
    _, out, _ = run(survey(), "--se", "nid", "--quantile", 0.25, 0.5)
    tables = [part.splitlines() for part in out.split("\n\n")]
    assert [lines[0].split()[1] for lines in tables] == ["0.25", "0.5"]
    assert tables[0][1].endswith("95% upper")
    coef, error, t, _, lower, upper = map(float, tables[0][3].split()[1:])
    assert t == pytest.approx(coef / error, rel=0.01)
    assert upper - lower == pytest.approx(2 * 1.968 * error, rel=1e-3)


@pytest.mark.filterwarnings("error")
def test_ties_are_told_once_and_give_null(run):
    frame = pd.DataFrame({"x": np.arange(600) % 2, "y": np.arange(600) % 3})
    _, out, err = run(frame, "--se", "nid", "--json")
    record = json.loads(out)
    assert record["standard_errors"]["x"] is record["intervals"]["x"] is None
    assert err.count(record["notes"][-1]) == 1


def test_one_quantile_before_the_file_gives_one_record(run):
    assert json.loads(run(survey(), "--json", "--quantile", 0.9)[1])["quantile"] == 0.9


def test_a_word_among_the_quantiles_is_not_dropped(run, capsys):
    with pytest.raises(SystemExit):
        run(survey(), "--quantile", 0.1, "half", "--json")
    assert "'half'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("weights", "flags", "cause"),
    [
        ([1, 1, -2, 1], ("--weights", "w"), "is -2 in row 4"),
        (0, ("--weights", "w"), "Every weight"),
        (1, ("--weights", "g"), "column of numbers"),
        (1, ("--se", "nid", "--method", "sample"), "need the method 'exact'"),
        (1, ("--se", "nid", "--p", 2), "p = 1"),
        (1, ("--se", "nid", "--level", 95), "--level"),
        (1, ("--quantile", 0.5, 1.5, 0.7), "1.5"),
    ],
)
def test_a_refusal_is_one_line(run, weights, flags, cause):
    status, out, err = run(survey(4).assign(w=weights), *flags)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert cause in err
