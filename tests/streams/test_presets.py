"""The presets of the Streams and Point sets pages show what their labels say, on several seeds."""

import pytest

from pages import point_sets, streams
from pages.ui.panels.settings import settings_from
from pages.ui.panels.spec import final_view

CLAIMS = {
    (streams, "linearity"): {
        "Delete everything": lambda x: x["items_left"] == x["difference"] == 0 < x["largest"],
        "Different seeds": lambda x: x["difference"] > 0.2 * x["largest"],
    },
    (streams, "independence"): {
        None: lambda x: x["error"] < 0.15 and x["share"] <= 0.25 and x["baseline"] > 0.5,
        "Huber ignores sampling noise": lambda x: x["baseline"] < 0.1,
        "Larger than the table": lambda x: x["share"] > 1 and x["error"] < 1e-9,
        "Far too few counters": lambda x: x["error"] > 0.25,
    },
    (streams, "triples"): {"Far too few counters": lambda x: x["error"] > 0.25},
    (streams, "decoder"): {
        "No heavy symbols": lambda x: x["heavy"] == 0,
        "Only heavy symbols": lambda x: x["heavy"] >= 60,
    },
    (streams, "sparse-samples"): {
        "4,096 symbols: a million items are too few": lambda x: x["longest"] > 0.9 * x["dependent"]
    },
    (streams, "tensored-cauchy"): {None: lambda x: x["cauchy_diagonal"] > 4 * x["cauchy_column"]},
    (point_sets, "pairs"): {
        None: lambda x: x["hashing"] > 2 * max(x["sparse"], x["gaussian"]),
        "Spread-out points are easy": lambda x: x["hashing"] < 1e-3,
        "More rows and non-zeros keep all": lambda x: x["sparse"] == 0,
        "Basis vectors collide": lambda x: min(x["hashing"], x["sparse"]) > 3 * x["gaussian"],
    },
    (point_sets, "sparsity"): {"Too few rows for any s": lambda x: x["densest"] > 0.03},
    (point_sets, "peaks"): {
        "More rows do not cure collisions": lambda x: x["sparse"] > 1000 * x["gaussian"]
    },
    (point_sets, "head-tail"): {
        "All tail: Gaussian points": lambda x: x["tail"] > 3 * max(x["head"], x["cross"]),
        "All head: basis vectors": lambda x: x["head"] > x["tail"] == x["cross"] == 0,
    },
}


@pytest.mark.parametrize(
    ("panel", "label", "claim"),
    [
        pytest.param(page.PAGE.panel(name), label, claim, id=f"{name}: {label or 'defaults'}")
        for (page, name), claims in CLAIMS.items()
        for label, claim in claims.items()
    ],
)
def test_preset_shows_its_claim(panel, label, claim):
    changes = {preset.label: preset.changes for preset in panel.presets}[label] if label else {}
    for seed in range(3):
        view = final_view(panel, settings_from(panel.options, {**changes, "seed": seed}))
        numbers = {headline.name: headline.value for headline in view.headlines}
        assert claim(numbers), (seed, numbers)
