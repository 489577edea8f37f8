import math

import numpy as np
import pytest

import sketchkit as sk
from sketchkit.analysis.catalogue.survey import is_sparse, non_zeros_a_column, survey
from sketchkit.randomness import child_seed

A = sk.make_matrix("cauchy", n=300, d=3)


def sketched(name, draw, p):
    return sk.make_sketch(name, r=20, n=300, d=3, p=p, seed=child_seed(0, "survey", draw)) @ A


def test_distortion_in_l2_is_the_ratio_of_singular_values():
    records = list(survey(A, r=20, p=2, draws=3, names=["gaussian", "osnap"]))
    assert [record.done for record in records] == pytest.approx(np.arange(1, 7) / 6)
    assert len(records[0].measured["gaussian"].values) == 1
    to_basis = np.linalg.inv(np.linalg.qr(A, mode="r"))
    for name, one in records[-1].measured.items():
        expected = [np.linalg.cond(sketched(name, draw, 2) @ to_basis) for draw in range(3)]
        assert one.is_exact and one.values == pytest.approx(expected)
    assert records[-1].best(among=is_sparse) == ("osnap", records[-1].measured["osnap"].median)


def test_conditioning_is_that_of_the_basis_from_qr():
    (record,) = survey(A, r=20, measure="conditioning", draws=1, names=["fct1"])
    U = A @ np.linalg.inv(np.linalg.qr(sketched("fct1", 0, 1), mode="r"))
    assert record.measured["fct1"].median == pytest.approx(sk.l1_condition_number(U), rel=1e-6)


@pytest.mark.parametrize("measure", ["distortion", "conditioning"])
def test_lost_rank_is_counted_and_never_best(measure):
    *_, record = survey(A, r=2, measure=measure, draws=3, names=["cauchy", "countsketch"])
    assert record.failed == 6 and record.best() == (None, math.inf)


@pytest.mark.parametrize(
    ("name", "expected"), [("gaussian", 64), ("osnap", 4), ("ww-osnap", 5), ("uniform", 2**-14)]
)
def test_non_zeros_a_column(name, expected):
    assert non_zeros_a_column(sk.make_sketch(name, r=64, n=2**20, d=4)) == expected
