"""Dask, on a real cluster of two worker processes on loopback."""

import os
from functools import partial

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

from sketchkit import fit, make_sketch
from sketchkit.streams import lazy
from sketchkit.streams.inputs import as_source
from sketchkit.streams.sources import LoaderSource
from tests.solvers.references import tall_problem

A, b = tall_problem(40_000, 4)


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    # Even with no dashboard the scheduler serves a few pages, by default on a fixed port.
    pages = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs=pages, **settings
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def assert_same_fit(result, expected):
    np.testing.assert_allclose(result.coef, expected.coef, rtol=1e-8)
    assert result.loss == pytest.approx(expected.loss, rel=1e-11)
    assert np.array_equal(result.rows, expected.rows)


def test_without_a_cluster_and_with_unknown_chunk_sizes():
    rows = da.from_array(A, chunks=(7000, 3))
    wanted = A[:, 1] > 0
    assert_same_fit(fit(rows[rows[:, 1] > 0], b[wanted]), fit(A[wanted], b[wanted]))


LEFT = pd.DataFrame({"key": np.arange(len(b)), "x": A[:, 1]})
RIGHT = pd.DataFrame({"key": LEFT.key, "y": 2 * LEFT.x + b - np.median(b)})


def joined():
    return dd.from_pandas(LEFT, npartitions=5).merge(dd.from_pandas(RIGHT, npartitions=4), on="key")


def assert_pandas_answer(monkeypatch, held):
    monkeypatch.setattr(lazy, "MOST_ENTRIES_HELD", held)
    frame, table = joined(), LEFT.merge(RIGHT, on="key")
    frame, table = frame[frame.x > -3].assign(one=1), table[table.x > -3].assign(one=1)
    assert_same_fit(fit(frame[["one", "x"]], frame["y"]), fit(table[["one", "x"]], table["y"]))


@pytest.mark.parametrize("held", [0, 10**6])
def test_a_joined_frame_without_a_cluster(monkeypatch, held):
    assert_pandas_answer(monkeypatch, held)


def test_slices_of_one_shuffled_array_stay_paired():
    both = joined()[["x", "y"]].to_dask_array(lengths=True)
    assert_same_fit(fit(both[:, :1], both[:, 1]), fit(LEFT.x, RIGHT.y))


def test_arrays_from_two_shuffles_are_warned_of():
    frame = joined()
    with pytest.warns(UserWarning, match="same Dask shuffle"):
        as_source(frame[["x"]].to_dask_array(), frame["y"].to_dask_array())


def test_frames_that_are_cut_differently_are_paired_by_position():
    x = dd.from_pandas(LEFT[["x"]], npartitions=2)
    y = dd.concat([dd.from_pandas(part, npartitions=1) for part in (RIGHT.y[:9], RIGHT.y[9:])])
    assert_same_fit(fit(x, y), fit(LEFT.x, RIGHT.y))


def test_a_dask_array_of_the_wrong_height_is_refused():
    with pytest.raises(ValueError, match=r"got shape \(40000, 4\)"):
        make_sketch("countsketch", r=8, n=100) @ da.from_array(A)


@pytest.mark.parametrize("name", ["sparse-cauchy", "srht"])
def test_a_sketch_of_a_dask_array(client, name):
    S = make_sketch(name, r=32, n=len(A), seed=1)
    np.testing.assert_allclose(S @ da.from_array(A, chunks=(9001, 2)), S @ A, rtol=1e-9)
    np.testing.assert_allclose(S @ da.from_array(b, chunks=9001), S @ b, rtol=1e-9)


@pytest.mark.parametrize(
    ("method", "p"), [("exact", 1), ("sample", 1), ("sketch", 1), ("exact", 1.5), ("exact", 3)]
)
def test_a_cluster_gives_the_answer_of_one_machine(client, method, p):
    rows, response = da.from_array(A, chunks=(11_000, 4)), da.from_array(b, chunks=7000)
    assert_same_fit(fit(rows, response, method=method, p=p), fit(A, b, method=method, p=p))


@pytest.mark.parametrize("held", [0, 10**6])
def test_a_joined_frame_on_a_cluster(client, monkeypatch, held):
    assert_pandas_answer(monkeypatch, held)


def test_a_bad_value_on_a_worker_is_named(client):
    with pytest.raises(ValueError, match="b has inf at row 39999"):
        fit(da.from_array(A, chunks=(11_000, 4)), np.append(b[:-1], np.inf), method="sample")


def test_a_worker_lost_in_the_middle_of_a_pass(client, tmp_path):
    fuse, caller = tmp_path / "fuse", os.getpid()

    def load(rows, response, is_fatal):
        assert os.getpid() != caller
        if is_fatal and fuse.exists():
            fuse.unlink()
            os._exit(1)
        return rows, response

    def light_the_fuse(stage):
        if stage == "Score and sample":
            fuse.touch()

    pieces = zip(np.split(A, 8), np.split(b, 8), np.arange(8) == 5, strict=True)
    source = LoaderSource(
        [partial(load, *piece) for piece in pieces], [5000] * 8, d=4, client=client
    )
    before = set(client.run(os.getpid).values())
    assert_same_fit(fit(source, progress=light_the_fuse), fit(A, b))
    assert len(before - set(client.run(os.getpid).values())) == 1
