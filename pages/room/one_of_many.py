"""Experiments for figures that already hold many draws: each student makes one of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pages.embedding_parts import Embedder, chosen_direction
from pages.lessons.model import Step
from pages.ui.panels.settings import Settings
from sketchkit.analysis.heavy_light.collisions import birthday_rates, place_rows
from sketchkit.analysis.heavy_tails.stability import weight_vector
from sketchkit.analysis.playground.directions import ROWS, sketched_plane
from sketchkit.analysis.room import laws
from sketchkit.analysis.start.mixing import sales, slope
from sketchkit.analysis.uses.averaging import word_vector
from sketchkit.figures.shared.text import format_number
from sketchkit.randomness import Stream, child_seed
from sketchkit.sketches.catalogue import make_sketch
from sketchkit.solvers.solution import lp_norm

Result = dict[str, Any]  # value, shown, isFlagged


@dataclass(frozen=True)
class Experiment:
    label: str  # of the number that each student gets
    about: str
    measure: Callable[[int], Result]
    event: str | None = None  # what is true of a flagged draw
    chance: float | None = None  # of that, exactly
    law: laws.Law | None = None
    is_share: bool = False
    meaning: str = ""  # of the label, where that does not speak for itself


def result(value: float, is_flagged: object, shown: str | None = None) -> Result:
    shown = format_number(value) if shown is None else shown
    return {"value": float(value), "shown": shown, "isFlagged": bool(is_flagged)}


def _against(
    law: laws.Law | None, label: str, about: str, at: Callable[[int], float]
) -> Experiment:
    """Where there is a law, the one draw in ten that is furthest out is flagged."""
    if law is None or law.middle is None:
        return Experiment(label, about, lambda seed: result(at(seed), False))
    low, high = law.middle

    def measure(seed: int) -> Result:
        return result(value := at(seed), not low <= value <= high)

    event = f"Outside {format_number(low)} to {format_number(high)}"
    return Experiment(label, about, measure, event, 0.1, law)


def _one_length(settings: Settings) -> Experiment:
    embedder = Embedder(settings, settings.make_matrix())
    y = embedder.A @ chosen_direction(settings, embedder.A)  # of length 1
    is_gaussian = settings.sketch == "gaussian" and settings.p == 2
    return _against(
        laws.gaussian_length(settings.r) if is_gaussian else None,
        "Sketched length ÷ true length",
        "Everyone measures the same vector, each with their own S.",
        lambda seed: lp_norm(embedder.draw(settings.sketch, seed=seed) @ y, settings.p),
    )


def _one_sum(settings: Settings) -> Experiment:
    a = weight_vector(settings["vector"], settings["terms"])
    p = 2 if settings["law"] == "gaussian" else settings.p
    return _against(
        laws.stable_sum(a, int(p)) if p in (1, 2) else None,
        "The weighted sum",
        f"Everyone adds up {len(a)} random numbers of their own, with the same weights.",
        lambda seed: float(a @ Stream(seed, "one sum").stable(p, len(a))),
    )


def _collisions(settings: Settings) -> Experiment:
    count, S = min(settings["heavy"], settings.n), settings.make_sketch()

    def measure(seed: int) -> Result:
        placed = place_rows(settings.make_sketch(seed=seed), np.arange(count))
        assert placed is not None  # birthday_rates has refused the dense families
        late = len(np.unique(placed.rank[placed.shared_from == placed.rank + 1]))
        return result(late, late > 0)

    return Experiment(
        "Heavy rows that found their bucket taken",
        f"Everyone throws {count:,} heavy rows into buckets, each with their own S.",
        measure,
        "Some two heavy rows collided",
        float(birthday_rates(S, [count])[0][0]),
        laws.late_arrivals(count, S.r) if settings.sketch == "countsketch" else None,
    )


def _one_price(settings: Settings) -> Experiment:
    tall = sales()

    def price(seed: int) -> float:
        return slope(make_sketch("countsketch", r=settings.r, n=len(tall), seed=seed) @ tall)

    about = (
        f"Everyone mixes the same sales into {settings.r} rows of their own. "
        f"The whole table says {format_number(slope(tall))}."
    )
    return _against(None, "The price of a kilo", about, price)


def _one_square(settings: Settings) -> Experiment:
    x, groups, most = word_vector(), settings["groups"], 1 + settings["epsilon"]
    rows = settings.r // groups

    def measure(seed: int) -> Result:
        seeds = [seed, *(child_seed(seed, "group", k) for k in range(1, groups))]
        sketches = (make_sketch(settings.sketch, r=rows, n=len(x), seed=each) for each in seeds)
        square = np.median([np.sum((S @ x) ** 2) for S in sketches])
        return result(square, square > most)

    own = "their own S" if groups == 1 else f"the median of {groups} sketches of their own"
    return Experiment(
        "Squared length: sketched ÷ true",
        f"Everyone measures the same vector, each with {own}.",
        measure,
        f"Too long, over {most:g}",
    )


def _spikes_caught(settings: Settings) -> Experiment:
    r, p = settings.r, settings.p
    ways = [math.comb(r, k) * math.comb(ROWS - r, 2 - k) for k in range(3)]
    below = np.cumsum([0, *ways]) / math.comb(ROWS, 2)

    def measure(seed: int) -> Result:
        SA = sketched_plane("spiked", "pick", r=r, p=p, seed=seed).SA
        return result(caught := int(SA.any(axis=0).sum()), caught == 2)

    return Experiment(
        "Spikes caught",
        f"Everyone picks {r} of the {ROWS} rows, and hopes for the 2 spikes.",
        measure,
        "Both spikes were caught",
        ways[2] / math.comb(ROWS, 2),
        laws.Law(
            f"the hypergeometric law of {r} picks from {ROWS}",
            lambda x: below[np.clip(np.floor(x) + 1, 0, 3).astype(int)],
            0,
            2,
            is_count=True,
        ),
    )


def one_of_many(step: Step, settings: Settings) -> Callable[[Settings], Experiment] | None:
    view = (step.scene.page, step.scene.panel.name)
    if view == ("distortion", "draws"):
        return _one_length
    if view == ("start", "mixing"):
        return _one_price
    if view == ("uses", "averaging"):
        return _one_square
    if view == ("heavy-tails", "stability") and settings["law"] in ("gaussian", "stable"):
        return _one_sum
    if view == ("heavy-light", "birthday") and settings["heavy"]:
        return _collisions
    if view == ("playground", "directions"):
        is_hunt = (settings["kind"], settings["table"]) == ("pick", "spiked")
        return _spikes_caught if is_hunt else None
    return None
