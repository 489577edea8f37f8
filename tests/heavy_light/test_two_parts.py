import math
from functools import partial

import numpy as np
import pytest

from sketchkit.analysis.heavy_light.two_parts import (
    carried_share,
    gains_by_spread,
    part_distortions,
    part_gains,
)
from sketchkit.sketches.catalogue import make_sketch

Y = np.random.default_rng(0).standard_cauchy(300)
ORDER = np.argsort(-np.abs(Y))


@pytest.mark.parametrize("p", [1, 1.5])
@pytest.mark.parametrize("name", ["ww-countsketch", "ww-osnap", "ww-sampled"])
def test_gains_match_the_explicit_parts(name, p):
    S = make_sketch(name, r=40, n=300, d=3, p=p, split=0.25)
    is_heavy = np.isin(np.arange(300), ORDER[:9])
    vectors = Y * is_heavy, Y * ~is_heavy
    for gains, vector in zip(part_gains(S, Y, ORDER, 9, p=p), vectors, strict=True):
        image = S.toarray() @ vector / np.linalg.norm(vector, p)
        assert gains["l2"] == pytest.approx(np.linalg.norm(image[:30], p))
        assert gains["stable"] == pytest.approx(np.linalg.norm(image[30:], p))
        assert carried_share(gains, "l2", p) + carried_share(gains, "stable", p) == pytest.approx(1)


def test_on_separated_spikes_each_part_has_its_closed_form_distortion():
    S = make_sketch("ww-countsketch", r=40_000, n=2, d=2)
    weights = np.abs(S.toarray()[S.parts["Cauchy part"]]).sum(axis=0)
    kappas = {name: found.kappa for name, found in part_distortions(np.eye(2), S, p=1)}
    assert kappas["l2"] == pytest.approx(1)
    assert kappas["stable"] == pytest.approx(weights.max() / weights.min())
    assert kappas["both"] == pytest.approx((2 + weights.max()) / (2 + weights.min()))


def test_the_parts_trade_places_between_a_spike_and_a_flat_vector():
    draw = partial(make_sketch, "ww-countsketch", r=128, d=8)
    *_, spread = gains_by_spread(draw, p=1, draws=9, seed=0)
    first, second = spread.bands["l2"].median, spread.bands["stable"].median
    assert first[0] == pytest.approx(8 * math.log(8))
    assert first[0] > second[0]
    assert first[-1] < second[-1]


def test_a_one_part_sketch_is_refused():
    with pytest.raises(ValueError, match="not a two-part"):
        part_gains(make_sketch("osnap", r=8, n=300), Y, ORDER, 3, p=1)
