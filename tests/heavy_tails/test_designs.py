import pytest

from sketchkit.analysis.heavy_tails.designs import REGIMES, race


def test_hashing_wins_on_the_heaviest_tails_and_sampling_on_the_lightest():
    *_, result = race(4096, 2, draws=7)
    assert result.exact
    assert (result.winner(0.5), result.winner(3)) == ("countsketch", "uniform")
    assert result.final(0.5, "countsketch") < 1.1
    assert result.final(3, "uniform") < 1.1


def test_countsketch_shrinks_light_tailed_columns():
    *_, shape = race(1024, 2, draws=3)
    *_, scale = race(1024, 2, draws=3, measure="scale")
    assert shape.final(3, "countsketch") < 1.5 < 2 < scale.final(3, "countsketch")


def test_the_bounds_at_alpha_1_come_with_conditions_that_the_race_does_not_meet():
    assert all(words in REGIMES[1].conditions for words in ("o(√n)", "n = O(d)"))
    assert next(race(512, 2)).bands[1, "countsketch"].x[-1] > 512**0.5


def test_too_few_rows_are_refused():
    with pytest.raises(ValueError, match="got 40"):
        next(race(40, 2))
