"""Size classes meet sampling levels, and each class finds one level that measures it."""

import numpy as np

from pages.ui.panels.hands_on import HandsOn
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Headline, Jump, Panel, Preset, View
from sketchkit.analysis.playground.levels import (
    BUCKETS,
    LEVELS,
    ROOM,
    STARTS,
    THINNINGS,
    fates,
    measured_shares,
)
from sketchkit.checks import Array
from sketchkit.figures.shared.text import format_share
from sketchkit.options import Integer, Records
from sketchkit.randomness import Stream

_NAMES = ("giants", "middling", "crowd")
_SIZES = ((100, 1000), (8, 60), (1, 4))  # apart, so that the classes stay in order
_FAIR = (0.75, 1.3)  # the shares that count as measuring a class
_CORNERS = {
    "giants_first": (0, 0),
    "giants_last": (2, 0),
    "crowd_first": (0, 2),
    "crowd_last": (2, 2),
}

CLASSES = tuple(
    Records(
        name,
        f"The {name}",
        default,
        "How many entries this class has, and their size.",
        fields=(
            Integer("the count", "Count", 0, "", low=0, high=room),
            Integer("the size", "Size", low, "", low=low, high=high),
        ),
        least=1,
        most=1,
    )
    for name, default, room, (low, high) in zip(
        _NAMES, ((4, 750), (200, 15), (3000, 1)), ROOM, _SIZES, strict=True
    )
)
THINNING = Integer(
    "thinning",
    "Thinning",
    20,
    "Level 1 keeps one entry in this many, and level 2 one in its square.",
    low=THINNINGS[0],
    high=THINNINGS[-1],
)
STAGE = Integer(
    "stage",
    "Stage",
    LEVELS + 1,
    "0 is unsorted, 1 sorted, and each more adds a level.",
    low=0,
    high=LEVELS + 1,
)


def _meaning(shares: Array, counts: list[int]) -> str:
    said = []
    for name, count, column in zip(
        ("giants", "middling entries", "crowd"), counts, shares.T, strict=True
    ):
        best = int(np.argmin(np.abs(column - 1).round(9)))
        if count and _FAIR[0] <= column[best] <= _FAIR[1]:
            said.append(f"level {best} measures the {name} (**{format_share(column[best])}**)")
        elif count:
            said.append(f"no level measures the {name} well")
    return (
        f"In this draw, {'; '.join(said)}."
        if said
        else "The vector is empty, and so is every bucket."
    )


def _levels(settings: Settings) -> View:
    counts, thinning, seed = (
        [settings[name][0] for name in _NAMES],
        settings["thinning"],
        settings.seed,
    )
    shares, luck = measured_shares(counts, thinning=thinning, seed=seed), fates(seed)
    given = {
        "classes": [
            {"name": name, "start": start, "room": room, "sizes": sizes}
            for name, start, room, sizes in zip(_NAMES, STARTS, ROOM, _SIZES, strict=True)
        ],
        "signs": luck.signs.tolist(),
        "buckets": luck.buckets.tolist(),
        "lasts": luck.lasts.tolist(),
        "order": Stream(seed, "levels", "order").permutation(sum(ROOM)).tolist(),
        "width": BUCKETS,
        "thinnings": list(THINNINGS),
        "fair": _FAIR,
    }
    about = "The ℓ₁ length that this level finds for the class, as a share of its true length."
    return View(
        HandsOn("playground/levels.js", settings, given),
        tuple(
            Headline(
                name,
                f"{_NAMES[k].title()} found, level {h}",
                float(shares[h, k]),
                about,
                format_share(shares[h, k]),
            )
            for name, (h, k) in _CORNERS.items()
        ),
        _meaning(shares, counts),
        f"""from sketchkit.analysis.playground.levels import measured_shares

shares = measured_shares({counts}, thinning={thinning}, seed={seed})  # [level, class]
giants_first, giants_last = shares[0, 0], shares[2, 0]
crowd_first, crowd_last = shares[0, 2], shares[2, 2]
""",
        data={"level": list(range(LEVELS))} | dict(zip(_NAMES, shares.T, strict=True)),
        jumps=(Jump("The same at full size: Sampling levels", "level-sets", "grid"),),
    )


PANEL = Panel(
    "levels",
    "Levels",
    "Drag the sampling rate, or the corner of a class.",
    _levels,
    (THINNING, *CLASSES, STAGE, SEED),
    (
        Preset("Thin too little", {"thinning": 2}, breaks=True),
        Preset("Many giants", {"giants": (20, 150)}),
        Preset("A small crowd", {"crowd": (6, 1)}),
        Preset("Only a crowd", {"giants": (0, 750), "middling": (0, 15), "crowd": (4000, 1)}),
    ),
    r"""
This is an M-sketch (Clarkson and Woodruff 2015; Li, Woodruff and Yasuda 2021, §1.2.1). Level $h$
keeps each entry with probability $B^{-h}$, multiplies it by $\pm B^h$, and adds it to one of 32
buckets. The level's estimate of the $\ell_1$ length is the sum of its buckets' sizes.

A bucket of $m$ equal entries of random sign is left with about $\sqrt{2m/\pi}$ of them, so a class
with many more survivors than buckets cancels. A class with under one expected survivor is usually
missed, and otherwise overcounted. In between lies the level that measures it. With about eight
survivors, that level is itself off by some 30% from draw to draw; a real sketch has more buckets,
and so room for more survivors.

Each class is drawn in buckets of its own, as the proof treats it. The sketch does not know the
classes, and adds all three into the same buckets. An empty class is reported as 100%.
""",
    question="How can one sketch measure both giants and a crowd?",
    is_hands_on=True,
)
