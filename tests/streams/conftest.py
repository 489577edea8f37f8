import pytest

from sketchkit.regression import exact


@pytest.fixture(autouse=True)
def fit_in_passes(monkeypatch):
    """These tests are about passes, and their tables are small enough to be solved whole."""
    monkeypatch.setattr(exact, "_DIRECT_TIED_ROWS", 25_000)
