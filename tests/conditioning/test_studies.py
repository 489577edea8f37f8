"""The records behind the Conditioning page and the rerun of the paper's experiments."""

import numpy as np
import pytest

import sketchkit as sk
from sketchkit.analysis.conditioning.basis_quality import Recipe, default_recipes, measure_bases
from sketchkit.analysis.conditioning.fct_sampling import (
    chances_for,
    corrupted_response,
    sampling_errors,
)
from sketchkit.analysis.conditioning.fct_study import overlap, paper_recipes, rerun_table
from sketchkit.analysis.conditioning.roundness import before_and_after, rounding_in_plane
from sketchkit.analysis.conditioning.row_importance import row_importance


def test_a_diamond_and_an_ellipse_have_their_closed_forms():
    A = np.diag([1.0, 30.0, 7.0])
    diamond = before_and_after(A, method="lewis")
    assert diamond.before.ratio == pytest.approx(np.hypot(1, 30))
    assert 1 < diamond.after.ratio <= diamond.bound
    ellipse = before_and_after(A, method="qr", p=2)
    assert ellipse.before.ratio == pytest.approx(30, rel=1e-3)
    assert ellipse.after.ratio == pytest.approx(1, rel=1e-3)


def test_the_rounding_picture_marks_the_right_points():
    A = sk.make_matrix("cauchy", n=2000, d=3)
    Q = A[:, :2] @ np.linalg.inv(sk.condition(A[:, :2], method="qr"))
    record = rounding_in_plane(A)
    np.testing.assert_allclose(np.abs(Q @ record.ball.T).sum(axis=0), 1)
    for step in record.steps:
        assert np.array_equal(step.outside, np.abs(Q @ step.probes.T).sum(axis=0) > 1)
        assert (step.slab is None) == (not step.outside.any())
    for start, stop in record.steps[0].slab:  # each edge touches the ball and does not enter it
        line = np.linspace(start, stop, 4001)
        assert 1 - 1e-9 <= np.abs(Q @ line.T).sum(axis=0).min() < 1.02
    assert record.last_ratio <= 4 < record.first_ratio
    assert record.cuts_in_full <= record.most_cuts_in_full


def test_the_row_in_focus_is_drawn_and_constant_columns_are_not():
    A = sk.make_matrix("flights", n=3000)
    record = row_importance(A, rank=1234)
    assert record.columns == (1, 2)
    assert record.ranks[record.row] == 1234
    assert record.row in record.drawn
    np.testing.assert_allclose(record.shares["l2"], sk.leverage_scores(A[:, 1:3]) / 2)


def test_lost_rank_is_counted_and_fixed_methods_run_once():
    A = sk.make_matrix("repeated-row", n=500, d=3)
    recipes = [*default_recipes(["qr"]), Recipe("uniform", "Uniform", {"r": 4})]
    *_, quality = measure_bases(A, recipes, draws=5)
    assert quality.values["qr"] == pytest.approx([sk.l1_condition_number(np.linalg.qr(A)[0])])
    assert (quality.failed("uniform"), quality.median("uniform"), quality.done) == (5, np.inf, 1)


def test_the_papers_settings():
    settings = {recipe.label: recipe.arguments for recipe in paper_recipes(16)}
    assert settings["FCT1"] == {"r": 89, "block": 8192}
    assert settings["FCT2"] == {"r": 89, "block_rows": 89, "block": 512}
    assert settings["GT"] == {"r": 32}
    assert overlap((1, 3), (3, 4))
    assert not overlap((1, 2), (3, 4))
    assert not overlap((5, np.inf), (3, 4))


def test_table_2_comes_out_except_where_it_depends_on_n():
    """Resampling 400 draws a cell puts false alarms under 1%. The two misses show its power."""
    *_, rerun = rerun_table(4, n=1024, draws=24)
    assert rerun.agreements == 8
    assert not rerun.agrees("A₂", "gaussian")
    assert not rerun.agrees("A₂", "srht")


def test_the_response_is_the_papers():
    A = sk.make_matrix("gaussian", n=50_000, d=3)
    b = corrupted_response(A)
    corrupt = b == b.max()
    assert 25 <= corrupt.sum() <= 80  # Poisson of mean 50: false alarms under 0.01%
    fitted = A @ np.linalg.lstsq(A[~corrupt], b[~corrupt])[0]
    noise = np.linalg.norm((b - fitted)[~corrupt])
    assert noise / np.linalg.norm(fitted) == pytest.approx(0.1, rel=0.01)
    assert b.max() / noise == pytest.approx(100, rel=0.01)


def test_unconditioned_and_uniform_samples_miss_lone_rows():
    A = sk.make_matrix("repeated-row", n=8192, d=4)
    *_, record = sampling_errors(A, sizes=(64, 128), draws=5)
    assert record.failed_share("uniform") == record.failed_share("none") == 1
    assert np.isnan(record.slope("uniform"))
    assert record.bands("fct2").median.max() < 0.1


def test_every_method_expects_r_rows_however_few_hold_the_score():
    scores = np.r_[1e6, 1e5, 0, np.linspace(1, 2, 997)]
    few, many, every = chances_for(scores, (1, 128, 5000))
    np.testing.assert_allclose(few, scores / scores.sum())
    np.testing.assert_allclose(many, np.r_[1, 1, 126 * scores[2:] / scores[2:].sum()])
    assert np.array_equal(every, scores > 0)


def test_fct2_loses_rank_inside_a_block_at_any_height():
    """3 of a block's 8 rows agree on two columns with chance 1/7. False alarms: 0.01%."""

    def lost(**options):
        draws = (sk.make_sketch("fct2", r=512, n=64, d=2, seed=s, **options) for s in range(300))
        return np.mean([np.linalg.matrix_rank(S @ np.eye(64, 2)) < 2 for S in draws])

    assert lost() == pytest.approx(1 / 7, abs=0.08)
    assert lost(block_rows=5) == 0
    assert "1 draw of 7" in sk.SKETCHES["fct2"].info.departures
