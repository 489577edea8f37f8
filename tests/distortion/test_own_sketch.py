import numpy as np
import pytest
import scipy.sparse

import sketchkit as sk
from sketchkit.analysis.shared.distortion import Distortion
from sketchkit.figures.shared.kappa import kappa_text

A = np.eye(40, 3)
S = np.eye(5, 40) * [[2], [3], [8], [1], [1]]


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_matrix, scipy.sparse.coo_array])
@pytest.mark.parametrize("p", [1, 1.5, 2])
def test_any_sketch_gets_the_figure(form, p):
    bars, marks = sk.distortion_figure(form(A), form(S) @ form(A), p).data[:2]
    assert bars.name in ("Your sketch: κ is 4.00", "Your sketch: κ is 4")
    assert marks.x == pytest.approx([2, 8], rel=1e-6)


def test_a_sketch_of_zeros_is_drawn_as_infinite_under_an_inert_name():
    figure = sk.distortion_figure(A, {"<b>": np.zeros((4, 3))})
    assert figure.data[0].name == "&lt;b&gt;: κ is ∞"


@pytest.mark.parametrize(("SA", "message"), [(S, r"SA has shape \(5, 40\)"), ({}, "got 0")])
def test_a_wrong_sketch_is_named(SA, message):
    with pytest.raises(ValueError, match=message):
        sk.distortion_figure(A, SA)


@pytest.mark.parametrize(
    ("kappa", "upper", "text"),
    [
        (4.213, 4.214, "4.21"),
        (4.213, 4.24, "4.21 to 4.24"),
        (10.0, 10.001, "10.0"),
        (4.213, np.inf, "at least 4.21"),
    ],
)
def test_a_searched_kappa_is_a_value_a_range_or_a_lower_bound(kappa, upper, text):
    assert kappa_text(Distortion(kappa, 1, kappa, A[0], A[1], False, upper=upper)) == text
