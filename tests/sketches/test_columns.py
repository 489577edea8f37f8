"""A matrix that is stored by columns is read in place, to the bits that its rows would give."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.harness import peak_bytes
from sketchkit import SKETCHES, make_sketch
from sketchkit.kernels.threads import use_threads

N = 33_003


def whole_numbers(d):
    return np.random.default_rng(d).integers(0, 100, (N, d)).astype(float)


def frame_of(A, *dtypes):
    columns = {
        c: pd.Series(A[:, c].copy()).astype(dtypes[c % len(dtypes)]) for c in range(A.shape[1])
    }
    return pd.DataFrame(columns, copy=False)


@pytest.mark.parametrize("name", SKETCHES)
def test_a_frame_of_mixed_types_gives_the_bits_of_an_array(name):
    A = whole_numbers(11)
    S = make_sketch(name, r=16, n=N + 5, d=11)
    frame = frame_of(A, float, "int8", "float32", "Int64", "uint64", "double[pyarrow]")
    assert np.array_equal(S.apply(frame, start=5), S.apply(A, start=5))


@pytest.mark.parametrize("d", [2, 8, 21])
@pytest.mark.parametrize(
    ("name", "r"), [("countsketch", 64), ("osnap", 64), ("osnap", 30_000), ("srht", 64)]
)
def test_every_layout_by_columns_gives_the_same_bits(name, r, d):
    A = whole_numbers(d)
    S = make_sketch(name, r=r, n=N)
    expected = S @ A
    layouts = [
        *(np.asfortranarray(A, dtype) for dtype in (np.float64, np.float32)),
        np.asfortranarray(np.repeat(np.vstack([A, A]), 2, axis=1))[:N, ::2],
        np.asfortranarray(A[:, ::-1])[:, ::-1],
        *(frame_of(A, dtype) for dtype in (float, "float32", int)),
        pd.DataFrame(A, copy=False),
        frame_of(A[::-1], float)[::-1],
    ]
    for matrix in layouts:
        assert np.array_equal(S @ matrix, expected)


def test_a_frame_is_not_copied_whole():
    A = np.tile(whole_numbers(16), (8, 1))
    S, frame = make_sketch("countsketch", r=64, n=len(A)), frame_of(A, float, int)
    assert np.array_equal(S @ frame, S @ A)
    with use_threads(1):
        assert peak_bytes(lambda: S @ frame) < A.nbytes / 5


@pytest.mark.parametrize("name", ["countsketch", "gaussian", "srht"])
def test_a_missing_entry_of_a_tall_frame_is_named(name):
    frame = frame_of(whole_numbers(9), float, "Int64")
    frame.iloc[N - 2, 7] = pd.NA
    with pytest.raises(ValueError, match=f"nan at row {N - 2}, column 7"):
        make_sketch(name, r=8, n=N) @ frame
