"""The catalogue's entries say true things, and the documentation repeats them."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.harness import peak_bytes
from sketchkit.analysis.shared.distortion import distortion
from sketchkit.analysis.shared.embeddings import embed
from sketchkit.data.matrices import MATRICES, make_matrix
from sketchkit.sketches.catalogue import SKETCHES, make_sketch
from sketchkit.sketches.hashed import HashedSketch, fill_ranges
from tests.sketches.embeddings_doc import DOCUMENT, INFOS, with_catalogue

every_entry = pytest.mark.parametrize("info", INFOS, ids=SKETCHES)


def test_an_option_name_means_one_thing():
    options = {option for info in INFOS for option in info.options}
    names = [option.name for option in options]
    taken = {"n", "d", "r", "p", "seed", "sketch", "matrix", "view", "compare", "draws"}
    taken |= {option.name for matrix in MATRICES.values() for option in matrix.options}
    assert len(set(names)) == len(names) and not taken & set(names)


def kappas(name, settings, seeds):
    settings = dict(settings)
    matrix, r, p = (settings.pop(key) for key in ("matrix", "r", "p"))
    own = {key: settings.pop(key) for key in list(settings) if key == "s"}
    for seed in range(seeds):
        A = make_matrix(matrix, seed=seed, **settings)
        SA = embed(name, A, r=r, p=p, seed=seed, **(own if name in SKETCHES else {}))
        yield distortion(A, SA, p, effort="quick").kappa


@every_entry
def test_the_breaking_setting_breaks_it_and_is_not_hopeless(info):
    """If 90% of draws break, 5 or more of 9 fail to do so with probability 0.001."""
    breakage = info.breakage
    assert np.median(list(kappas(info.name, breakage.settings, 9))) > breakage.kappa
    assert next(kappas("lewis-sampling", breakage.settings, 1)) < breakage.kappa / 3


@every_entry
def test_the_theorems_rows_never_fall_as_the_goal_gets_harder(info):
    goals = [(1, 1, 0.9), (4096, 8, 0.5), (4096, 64, 0.5), (2**40, 64, 1e-3), (2**40, 64, 1e-200)]
    rows = [info.log10_rows(n=n, d=d, epsilon=epsilon) for n, d, epsilon in goals]
    if info.theory.log10_rows is None:
        assert set(rows) == {None}
    else:
        assert rows == sorted(rows) and rows[0] >= 0 and math.isfinite(rows[-1])


def test_theorem_rows_in_closed_form():
    countsketch, sparse = SKETCHES["countsketch"].info, SKETCHES["sparse-cauchy"].info
    assert 10 ** countsketch.log10_rows(n=99, d=8, epsilon=0.5, delta=0.1) == pytest.approx(2880)
    assert countsketch.log10_rows(n=99, d=9, epsilon=1e-200, delta=0.9) == pytest.approx(402)
    assert 10 ** sparse.log10_rows(n=99, d=8) == pytest.approx((8 * math.log(8)) ** 5)
    with pytest.raises(ValueError, match=r"epsilon .* got 0"):
        countsketch.log10_rows(n=99, d=8, epsilon=0)


def test_random_boundarys_rows_are_definition_3_3_worked_out_in_floats():
    n, d, epsilon, delta = 100, 3, 0.9, 0.8
    h_max = math.log2(n / epsilon)
    q_max = math.log2(n * d * h_max / (delta * epsilon))
    alpha = 2 * (3 / epsilon) ** d * q_max / delta
    crowd = 300 * d**11 / (epsilon**9 * delta**4) * math.log(n) ** 5
    B = (crowd * h_max * q_max / delta) ** (d / (delta * epsilon))
    N = B * 8 * d**2 * math.log(d) / epsilon**6 * q_max * math.log(alpha) * math.log(B / epsilon)
    found = SKETCHES["random-boundary"].info.log10_rows(n=n, d=d, epsilon=epsilon, delta=delta)
    assert found == pytest.approx(math.log10(h_max * N))


def test_no_shape_is_drawn_for_another_norm():
    def shape(name, p):
        return SKETCHES[name].info.distortion_shape(r=128, n=4096, d=8, p=p)

    assert shape("sparse-stable", 2) is shape("gaussian", 1) is shape("cauchy", 2) is None
    assert shape("sparse-stable", 1.5) == pytest.approx((8 * math.log(8)) ** 3)
    assert shape("stable", 1.5) == pytest.approx(8 * math.log(8))
    assert shape("gaussian", 2) == pytest.approx(5 / 3)


def test_a_new_family_is_one_small_class():
    class Unsigned(HashedSketch):
        info = replace(SKETCHES["countsketch"].info, name="unsigned")

        def _fill_slots(self, start, rows, values):
            fill_ranges(self._stream(), start, (0, self.r), 1.0, rows, values)
            values[:] = 1.0

    assert (Unsigned(r=4, n=100) @ np.ones(100)).sum() == 100


@every_entry
def test_the_estimate_foretells_the_memory(info):
    S, A = make_sketch(info.name, r=2**14, n=64, d=40), np.ones((64, 40))
    S @ A  # loads the kernels
    assert 0.25 < peak_bytes(lambda: S @ A) / S.estimate(40).memory < 1.25


def test_the_document_is_current_and_its_examples_run():
    text = DOCUMENT.read_text(encoding="utf-8")
    assert text == with_catalogue(text), "Run: python -m tests.sketches.embeddings_doc"
    exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})
