import json
import os
import socket
import subprocess
import sys

import numba
import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.sparse

from sketchkit.cli import fitting, main


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"Größe": rng.normal(size=600), "a, b": rng.normal(size=600)})
    frame["city"] = rng.choice(["Bern", "Oslo"], 600)
    frame["y"] = 1 + 2 * frame["Größe"] - frame["a, b"] + rng.standard_t(2, 600)
    return frame


@pytest.fixture
def path(frame, tmp_path):
    frame.to_csv(tmp_path / "table.csv", index=False)
    return str(tmp_path / "table.csv")


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main(["fit", *map(str, arguments)])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def fitted(run, path):
    def fitted(*arguments):
        status, out, err = run(path, "--target", " Y", "--json", *arguments)
        assert status == 0, err
        return json.loads(out)

    return fitted


def design(frame):
    return np.column_stack([np.ones(len(frame)), frame["Größe"], frame["a, b"]])


def linear_program(A, b, tau):
    n, d = A.shape
    cost = np.r_[np.zeros(d), np.full(n, tau), np.full(n, 1 - tau)]
    equalities = scipy.sparse.hstack([A, scipy.sparse.eye(n), -scipy.sparse.eye(n)])
    bounds = [(None, None)] * d + [(0, None)] * (2 * n)
    solved = scipy.optimize.linprog(cost, A_eq=equalities, b_eq=b, bounds=bounds)
    return solved.x[:d], solved.fun


def test_the_default_is_exact_l1_on_the_numeric_columns(fitted, frame):
    result = fitted()
    coef, loss = linear_program(design(frame), frame.y, 0.5)
    assert list(result["coefficients"]) == ["intercept", "Größe", "a, b"]
    assert list(result["coefficients"].values()) == pytest.approx(coef, abs=1e-6)
    assert (result["loss"], result["rows"]) == (pytest.approx(2 * loss, rel=1e-8), 600)


def test_quantile_and_p(fitted, frame):
    A = design(frame)
    assert fitted("--quantile", 0.9)["loss"] == pytest.approx(linear_program(A, frame.y, 0.9)[1])
    least_squares = np.linalg.lstsq(A, frame.y)[0]
    assert list(fitted("--p", 2)["coefficients"].values()) == pytest.approx(least_squares)


@pytest.mark.parametrize(
    ("flags", "names"),
    [
        (["--columns", "größe,CITY"], ["intercept", "Größe", "city=Oslo"]),
        (["--columns", "a, b", "1"], ["intercept", "a, b", "Größe"]),
        (["--columns", "city", "--no-intercept"], ["city=Bern", "city=Oslo"]),
        (["--columns", ""], ["intercept"]),
    ],
)
def test_columns(fitted, flags, names):
    assert list(fitted(*flags)["coefficients"]) == names


@pytest.mark.parametrize("flags", [["sample"], ["sketch", "--sketch", "countsketch"]])
def test_an_approximate_fit_reports_its_loss_on_all_rows(fitted, frame, flags):
    first, again, other = (fitted("--method", *flags, "--rows", 80, "--seed", s) for s in (1, 1, 2))
    residuals = design(frame) @ list(first["coefficients"].values()) - frame.y
    assert first["loss"] == pytest.approx(np.abs(residuals).sum())
    assert (first["rows"], first["rows_used"], first["gap"]) == (600, 80, None)
    assert first == again and first["loss"] != other["loss"]


def test_all_that_was_left_out_is_told(run, tmp_path):
    text = "Title\nx;twin;y\n1;1;3,5\n2;2;oops\n;3;1\n4;4;9,5\n5;5;11,5\n6;6;13,5\nTotal;21;39\n"
    (tmp_path / "t.csv").write_text(text)
    status, out, err = run(tmp_path / "t.csv", "--target", "y", "--json")
    result = json.loads(out)
    assert (status, result["rows"], result["rows_left_out"]) == (0, 4, 3)
    assert result["coefficients"] == pytest.approx({"intercept": 1.5, "x": 2, "twin": 0})
    for told in ("'oops' in row 4", "no value in 'x' (row 5)", "totals", "coefficient 0: 'twin'"):
        assert told in err and told in " ".join(result["notes"])


def test_an_ambiguous_file_names_the_flag_that_settles_it(run, tmp_path):
    (tmp_path / "t.csv").write_text("x;y\n1;1,200\n2;2,400\n3;3,600\n")
    assert "--decimal point or --decimal comma" in run(tmp_path / "t.csv", "--target", "y")[2]
    out = run(tmp_path / "t.csv", "--target", "y", "--decimal", "point", "--json")[1]
    assert json.loads(out)["coefficients"]["x"] == pytest.approx(1200)


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        (["--target", "z"], "no column 'z'"),
        (["--target", "city"], "must be numeric"),
        (["--quantile", 1], "got 1"),
        (["--quantile", "nan"], "nan"),
        (["--p", 0.5], "got 0.5"),
        (["--p", 2, "--quantile", 0.5], "p = 1 only"),
        (["--method", "exakt"], "Did you mean 'exact'"),
        (["--method", "sample", "--rows", 0], "--rows must be"),
        (["--kind", "city"], "COLUMN=KIND"),
    ],
)
def test_a_failure_is_one_line(run, path, flags, told):
    status, out, err = run(path, "--target", "y", *flags)
    assert (status, out, err.count("\n")) == (1, "", 1) and told in err


def test_a_scheduler_that_does_not_answer(run, path, monkeypatch):
    monkeypatch.setattr(fitting, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        status, _, err = run(path, "--target", "y", "--scheduler", address)
    assert (status, err.count("\n")) == (1, 1) and address in err


def test_the_real_command_on_an_ascii_console(path):
    command = [sys.executable, "-m", "sketchkit.cli", "fit", path, "--target", "y"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
    assert done.stdout.splitlines()[0] == "l1 fit of y to 600 rows (exact)"
    assert r"Gr\xf6\xdfe" in done.stdout and "600 rows, 4 columns" in done.stderr


def test_an_identifier_is_still_a_default_predictor_but_is_pointed_out(run, tmp_path):
    (tmp_path / "t.csv").write_text("id,x,y\n1,1,3\n2,5,11\n3,2,5\n4,7,15\n")
    _, out, err = run(tmp_path / "t.csv", "--target", "y", "--json")
    assert list(json.loads(out)["coefficients"]) == ["intercept", "id", "x"]
    assert "Warning: Used as a predictor, though named like an identifier: 'id'" in err
    assert "identifier" not in run(tmp_path / "t.csv", "--target", "y", "--columns", "id")[2]


def test_compiling_is_announced_once_and_only_when_it_happens(run, path, monkeypatch):
    run(path, "--target", "y")
    assert "Compiling" not in run(path, "--target", "y")[2]
    fit = fitting.fit

    def fit_with_new_kernels(*arguments, **settings):
        numba.njit(lambda: 1)(), numba.njit(lambda: 2)()
        return fit(*arguments, **settings)

    monkeypatch.setattr(fitting, "fit", fit_with_new_kernels)
    _, out, err = run(path, "--target", "y")
    assert err.count("Compiling") == 1 and "Compiling" not in out
