"""The scatter, Hadamard and transposing kernels, against NumPy and SciPy."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse

from sketchkit.kernels import hadamard, scatter, tiles
from sketchkit.kernels.compile import source_digest
from sketchkit.sketches.columns import locate
from sketchkit.sketches.operands import read_only


def random_slots(generator, count, slots=3):
    rows = generator.integers(0, 7, (slots, count), dtype=np.int32)
    values = generator.normal(size=rows.shape) * (generator.random(rows.shape) < 0.7)
    S = np.zeros((7, count))
    np.add.at(S, (rows, np.arange(count)), values)
    return rows, values, S


@pytest.mark.parametrize("d", [1, 3, 8, 11, 32, 43, 72])
@pytest.mark.parametrize("is_padded", [False, True])
@pytest.mark.parametrize("slots", [1, 3])
def test_dense_scatter_at_every_kind_of_width(d, is_padded, slots):
    generator = np.random.default_rng(d)
    rows, values, S = random_slots(generator, 50, slots)
    block = generator.normal(size=(50, d))
    guarded = np.zeros((9, d + -d % 8 * is_padded))
    scatter.scatter_dense(rows, values, read_only(block), guarded[1:-1])
    np.testing.assert_allclose(guarded[1:-1, :d], S @ block, atol=1e-12)
    assert not guarded[[0, -1]].any()


def test_sparse_scatter_with_empty_rows_first_last_and_between():
    generator = np.random.default_rng(0)
    rows, values, S = random_slots(generator, 12)
    block = generator.normal(size=(12, 5))
    block[[0, 1, 4, 5, 6, 11]] = 0
    csr, out = scipy.sparse.csr_array(block), np.zeros((7, 5))
    arrays = map(read_only, (csr.indptr + 100, csr.indices, csr.data))
    scatter.scatter_sparse(rows, values, *arrays, np.zeros(csr.nnz + 1, np.uint32), out)
    np.testing.assert_allclose(out, S @ block, atol=1e-12)


@pytest.mark.parametrize("size", [2**k for k in range(11)])
def test_transform_is_sylvesters_matrix_on_each_run(size):
    runs = np.random.default_rng(size).integers(-9, 9, (3, size, 16)).astype(float)
    buffer = runs.reshape(-1, 16).copy()
    hadamard.transform(buffer, size)
    assert np.array_equal(buffer.reshape(runs.shape), scipy.linalg.hadamard(size, float) @ runs)


@pytest.mark.parametrize("shape", [(8, 8), (9, 13), (1027, 17), (2048, 32)])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_copy_to_rows(shape, dtype):
    whole = np.random.default_rng(0).normal(size=(shape[0] + 5, shape[1]))
    piece, out = np.asfortranarray(whole, dtype)[3:-2], np.empty(shape)
    located = locate(piece)
    tiles.copy_to_rows(located.base, located.offsets, out)
    assert np.array_equal(out, piece)


def test_editing_a_helper_renames_the_cache_of_the_kernels_that_use_it(tmp_path):
    source = Path(scatter.__file__).parent
    copy = shutil.copytree(
        source, tmp_path / "kernels", ignore=shutil.ignore_patterns("__pycache__")
    )
    with (copy / "lanes.py").open("a") as lanes:
        lanes.write("# edited\n")
    assert source_digest(copy / "scatter.py") != source_digest(source / "scatter.py")
    assert source_digest(copy / "slots.py") == source_digest(source / "slots.py")
