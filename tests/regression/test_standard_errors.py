import numpy as np
import pandas as pd
import pytest
import scipy.stats

from sketchkit import fit, fit_quantiles
from sketchkit.data.tables import load_table
from sketchkit.streams import order_statistics, passes
from sketchkit.streams.sources import StreamSource
from tests.solvers.references import tall_problem

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
KINDS = pytest.mark.parametrize("se", ["nid", "ker", "boot"])

QUANTREG = {  # version 5.94, on engel, at 0.25, 0.5 and 0.9
    "nid": [(21.3924, 0.0290553), (19.2507, 0.0282772), (22.3954, 0.0284907)],
    "ker": [(24.1639, 0.0295488), (30.2153, 0.0373170), (22.5692, 0.0279602)],
}


@pytest.mark.parametrize("se", QUANTREG)
def test_engels_errors_are_those_of_r(se):
    table = load_table("engel")
    fits = fit_quantiles(table.A, table.b, [0.25, 0.5, 0.9], se=se)
    np.testing.assert_allclose([one.standard_errors for one in fits], QUANTREG[se], rtol=1e-5)


def fan(seed, n, tau):
    """Rows whose noise grows sixfold along x, and their true coefficients."""
    rng = np.random.default_rng(seed)
    x, z = rng.exponential(size=n).clip(max=5), scipy.stats.norm.ppf(tau)
    return np.column_stack([np.ones(n), x]), x + (1 + x) * rng.normal(size=n), [z, 1 + z]


@pytest.mark.parametrize(("se", "trials"), [("nid", 400), ("ker", 400), ("boot", 100)])
def test_intervals_cover_with_unequal_variances(se, trials):
    # Coverage is only asymptotically 95%, so anything from 91% to 98% is taken as right. Within
    # that range, a false alarm has a chance under 1 in 1,000.
    least, most = scipy.stats.binom.ppf([0.0005, 0.9995], trials, [0.91, 0.98])
    covered, pooled = np.zeros(2), 0
    for seed in range(trials):
        A, b, truth = fan(seed, 600, 0.7)
        result = fit(A, b, quantile=0.7, se=se, resamples=40, seed=seed)
        lower, upper = result.intervals().T
        covered += (lower <= truth) & (truth <= upper)
        # What equal variances would give, with the true density at the average row.
        sparsity = 1 / np.mean(scipy.stats.norm.pdf(truth[0]) / (1 + A[:, 1]))
        error = sparsity * np.sqrt(0.21 * np.linalg.inv(A.T @ A)[1, 1])
        pooled += abs(result.coef[1] - truth[1]) <= 1.96 * error
    assert least <= covered.min() and covered.max() <= most
    assert pooled < least


@KINDS
@pytest.mark.parametrize("is_weighted", [False, True])
def test_errors_approach_the_true_sandwich(se, is_weighted):
    A, b, truth = fan(0, 30_000, 0.3)
    w = 1 + 4 * np.random.default_rng(1).random(len(b)) ** 4 * is_weighted
    bread = np.linalg.inv(A.T * (w * scipy.stats.norm.pdf(truth[0]) / (1 + A[:, 1])) @ A)
    expected = np.sqrt(np.diag(0.21 * bread @ (A.T * w**2 @ A) @ bread))
    result = fit(A, b, quantile=0.3, se=se, sample_weight=w if is_weighted else None)
    np.testing.assert_allclose(result.standard_errors, expected, rtol=0.2)


@pytest.mark.parametrize("se", ["nid", "ker"])
def test_errors_in_passes_are_those_in_memory(monkeypatch, se):
    A, b = tall_problem(40_000, 3, design="gaussian")
    expected = fit(A, b, se=se).standard_errors
    monkeypatch.setattr(passes, "MOST_GATHERED_ENTRIES", 1000)
    monkeypatch.setattr(order_statistics, "MOST_HELD", 10)
    pieces = list(zip(np.split(A, 5), np.split(b, 5), strict=True))
    source = StreamSource(lambda: pieces, n=len(b), d=3)
    np.testing.assert_allclose(fit(source, se=se).standard_errors, expected, rtol=1e-7)
    with pytest.raises(ValueError, match="use se='nid' or se='ker'"):
        fit(source, se="boot")


@pytest.mark.parametrize("held", [0, 20, 10**6])
def test_order_statistics_are_those_of_a_sort(monkeypatch, held):
    monkeypatch.setattr(order_statistics, "MOST_HELD", held)
    values = np.random.default_rng(0).standard_cauchy(1000).round(1)
    source = StreamSource(lambda: [(part, part) for part in np.split(values, 4)], n=1000, d=1)
    places = [0, 250, 251, 500, 999]
    found = order_statistics.order_statistics(source, lambda block: block.B[:, 0], 1000, places)
    assert np.array_equal(found, np.sort(values)[places])


@KINDS
def test_errors_follow_units_and_ignore_spare_columns_and_weightless_rows(se):
    A, b, _ = fan(0, 500, 0.5)
    plain = fit(A, b, se=se).standard_errors
    wide = np.column_stack([A * [1, 1e9], A[:, 1]])
    weights = np.repeat([3, 0], 500)
    found = fit(np.vstack([wide, wide]), np.r_[b * 1e-12, b], se=se, sample_weight=weights)
    np.testing.assert_allclose(found.standard_errors, [*plain * [1e-12, 1e-21], np.nan], rtol=1e-5)
    assert found.degrees_of_freedom == 498


@KINDS
def test_ties_leave_only_their_own_coefficients_without_an_error(se):
    rng = np.random.default_rng(0)
    is_count = np.arange(2000) % 2 == 0
    A = pd.DataFrame({"counted": is_count, "measured": ~is_count})
    b = np.where(is_count, rng.poisson(2, 2000), rng.normal(size=2000))
    with pytest.warns(UserWarning, match="column 'counted': many rows tie exactly"):
        result = fit(A, b, se=se)
    np.testing.assert_allclose(result.standard_errors, [np.nan, 1.2533 / 1000**0.5], rtol=0.3)
    assert len(result.notes) == 1


@KINDS
@pytest.mark.parametrize(
    ("n", "b", "message"),
    [(2, [1, 5], "passes through every row"), (50, np.arange(50), "many rows tie")],
)
def test_a_perfect_fit_has_no_errors(se, n, b, message):
    with pytest.warns(UserWarning, match=message):
        result = fit(np.vander(np.arange(n), 2), b, se=se)
    assert np.isnan(result.intervals()).all()


def test_a_far_quantile_is_warned_of():
    with pytest.warns(UserWarning, match="Only about 3 rows lie beyond"):
        fit(*fan(0, 300, 0.99)[:2], quantile=0.99, se="ker")


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"se": "nid", "method": "sample"}, "an error of its own"),
        ({"se": "nid", "p": 2}, "got p=2"),
        ({"se": "iid"}, "Choose from: nid, ker, boot"),
        ({"se": "boot", "resamples": 1}, "got 1"),
    ],
)
def test_errors_that_cannot_be_given_are_refused(how, message):
    with pytest.raises(ValueError, match=message):
        fit([1, 2, 3], [1, 2, 4], **how)


def test_the_summary_has_names_and_students_t():
    A, b, _ = fan(0, 200, 0.5)
    frame = pd.DataFrame(A, columns=["one", "x"])
    both = fit(frame, pd.DataFrame({"up": b, "down": -b}), se="nid").summary(level=0.9)
    alone = fit(frame, -b, se="nid")
    pd.testing.assert_frame_equal(both.loc["down"], alone.summary(0.9))
    row, t = both.loc["down", "x"], scipy.stats.t(198, alone.coef[1], alone.standard_errors[1])
    assert (row.lower, row.upper, row.p_value) == pytest.approx((*t.interval(0.9), 2 * t.sf(0)))
    assert fit(A, b).summary().columns.tolist() == ["coef"]
    with pytest.raises(ValueError, match="no standard errors"):
        fit(A, b).intervals()
