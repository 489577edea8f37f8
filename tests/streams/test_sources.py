import tracemalloc
from functools import partial
from itertools import pairwise

import numpy as np
import pytest
import scipy.sparse

from sketchkit import fit, make_sketch
from sketchkit.conditioning.sampling import sample_rows
from sketchkit.kernels.threads import use_threads
from sketchkit.streams import passes
from sketchkit.streams.passes import factor_pass, sample_pass, sketch_pass
from sketchkit.streams.sources import LoaderSource, StreamSource
from tests.solvers.references import tall_problem

A, b = tall_problem(30_000, 4)
CUTS = [0, 1, 1, 700, 9000, 9003, 21_000, 30_000]
PIECES = [(A[low:high], b[low:high]) for low, high in pairwise(CUTS)]


def loaded():
    return LoaderSource([partial(tuple, piece) for piece in PIECES], np.diff(CUTS).tolist(), d=4)


def streamed():
    return StreamSource(lambda: iter(PIECES), n=len(b), d=4)


@pytest.mark.parametrize("source", [loaded, streamed])
@pytest.mark.parametrize(
    ("method", "p"),
    [("exact", 1), ("exact", 1.5), ("exact", 2), ("sample", 1), ("sketch", 1), ("fast-cauchy", 1)],
)
def test_how_the_rows_are_cut_does_not_matter(source, method, p):
    result, expected = fit(source(), method=method, p=p), fit(A, b, method=method, p=p)
    np.testing.assert_allclose(result.coef, expected.coef, rtol=1e-8)
    assert result.loss == pytest.approx(expected.loss, rel=1e-11)
    assert np.array_equal(result.rows, expected.rows)


def test_passes_equal_their_whole_matrix_forms():
    X, S = np.column_stack([A, b]), make_sketch("osnap", r=40, n=len(b))
    np.testing.assert_allclose(sketch_pass(loaded(), S), S @ X, rtol=1e-9)
    R = factor_pass(loaded())
    np.testing.assert_allclose(R.T @ R, X.T @ X, rtol=1e-8)


@pytest.mark.parametrize("name", ["countsketch", "sparse-cauchy", "truncated-cauchy"])
def test_a_long_block_is_sketched_as_its_listed_entries_say(name):
    X = np.random.default_rng(0).normal(size=(140_001, 4))
    halves = [partial(tuple, (part[:, :3], part[:, 3])) for part in (X[:70_000], X[70_000:])]
    S = make_sketch(name, r=40, n=len(X))
    rows, columns, values = S.entries()
    expected = scipy.sparse.coo_array((values, (rows, columns)), shape=S.shape) @ X
    found = sketch_pass(LoaderSource(halves, [70_000, 70_001], d=3), S)
    np.testing.assert_allclose(found, expected, rtol=1e-9)


@pytest.mark.parametrize("r", [1, 50, 5000, 40_000])
def test_the_reservoir_is_the_priority_sample_of_all_rows(r):
    kept, weights = sample_pass(streamed(), lambda block: np.abs(block.B[:, 0]), r, seed=4)
    expected = sample_rows(np.abs(b), r, seed=4)
    assert np.array_equal(kept.rows, expected.rows)
    assert np.array_equal(weights, expected.weights)
    assert np.array_equal(kept.A, A[kept.rows])


@pytest.mark.parametrize("mode", ["r", "r+", "c"])
def test_a_memory_map_gives_the_same_fit_and_keeps_its_edits(tmp_path, mode):
    table = np.column_stack([A, b])
    np.save(tmp_path / "table.npy", table)
    mapped = np.load(tmp_path / "table.npy", mmap_mode=mode)
    if mode != "r":
        table[:9000, -1] = mapped[:9000, -1] = 0
    result = fit(mapped[:, :-1], mapped[:, -1])
    assert np.array_equal(result.coef, fit(table[:, :-1], table[:, -1]).coef)


def test_the_memory_for_a_sample_does_not_grow_with_the_rows():
    def peak(blocks):
        source = LoaderSource([lambda: (A.copy(), b.copy())] * blocks, [len(b)] * blocks, d=4)
        tracemalloc.start()
        with use_threads(1):
            fit(source, method="sample")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1)
    assert peak(100) < 1.2 * peak(10)


def test_a_bad_value_is_named_by_its_row_in_the_whole():
    bad = [*PIECES[:-1], (A[21_000:], np.where(np.arange(9000) == 5, np.nan, b[21_000:]))]
    with pytest.raises(ValueError, match="b has nan at row 21005"):
        fit(StreamSource(lambda: iter(bad), n=len(b), d=4), method="sample")


@pytest.mark.parametrize(
    "source",
    [
        StreamSource(lambda: iter(PIECES), n=len(b) + 1, d=4),
        StreamSource(lambda: iter(PIECES), n=len(b) - 1, d=4),
        LoaderSource([lambda: (A, b)], [len(b) + 1], d=4),
    ],
)
def test_data_that_changed_between_passes_is_refused(source):
    with pytest.raises(ValueError, match="changed between passes"):
        fit(source, method="sample")


def reorder(A, b):
    A[[5, 6]] = A[[6, 5]]


def nudge(A, b):
    b[-1] = np.nextafter(b[-1], 0)


@pytest.mark.parametrize("change", [reorder, nudge])
@pytest.mark.parametrize("n", [200, 30_000])
@pytest.mark.parametrize(
    ("method", "p"), [("exact", 1), ("exact", 1.5), ("exact", 2), ("sample", 1)]
)
def test_the_least_change_between_passes_is_noticed(change, n, method, p):
    rows = A[:n].copy(), b[:n].copy()

    def read():
        yield rows[0].copy(), rows[1].copy()
        change(*rows)

    with pytest.raises(ValueError, match=r"changed between passes.*other values"):
        fit(StreamSource(read, n=n, d=4), method=method, p=p)


def test_a_stream_may_be_cut_anew_on_each_pass_and_change_between_fits():
    cuts, response = iter(range(2, 99)), b.copy()

    def read():
        count = next(cuts)
        return zip(np.array_split(A, count), np.array_split(response, count), strict=True)

    source = StreamSource(read, n=len(b), d=4)
    before = fit(source).loss
    response *= 2
    assert fit(source).loss == pytest.approx(2 * before)


@pytest.mark.parametrize("rows", [slice(None), 7])
def test_an_array_that_is_written_to_during_a_fit(rows):
    response = b.copy()
    response[7] = 1e6

    def meddle(stage):
        if stage == "Check every sign":
            response[rows] /= 2

    with pytest.raises(ValueError, match="changed between passes"):
        fit(A, response, r=3000, progress=meddle)


def test_a_method_that_needs_every_row_at_once_says_so(monkeypatch):
    monkeypatch.setattr(passes, "MOST_GATHERED_ENTRIES", 1000)
    with pytest.raises(ValueError, match="'lewis' needs all 30,000 rows in memory"):
        fit(loaded(), method="sample", sketch="lewis")
