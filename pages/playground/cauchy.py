"""Where Cauchy numbers come from, and what their sums measure."""

import numpy as np

from pages.ui.panels.hands_on import HandsOn
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Headline, Jump, Panel, Preset, View
from sketchkit.analysis.playground.cauchy import SWINGS, TERMS, distances, draws, sum_spread
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.options import Choice, Integer, Real, Records

_LAWS = ("cauchy", "gaussian")

PART = Choice(
    "part",
    "Picture",
    "torch",
    "Single Cauchy numbers, or weighted sums of four.",
    choices={"torch": "One torch", "sums": "Weighted sums"},
)
COUNT = Integer("swings", "Random swings", SWINGS, "Yours comes after them.", low=0, high=SWINGS)
AIM = Real("aim", "Your swing", 70.0, "In degrees from straight ahead.", low=-89.99, high=89.99)
WEIGHTS = Records(
    "weights",
    "Weights",
    (1, 2, 2, 4),
    "What each of four random numbers is multiplied by.",
    fields=(Real("a weight", "Weight", 0.0, "", low=-4, high=4),),
    least=TERMS,
    most=TERMS,
)


def _scene(settings: Settings) -> HandsOn:
    given = {law: draws(law, settings.seed).tolist() for law in _LAWS}
    return HandsOn("playground/cauchy.js", settings, given)


def _torch(settings: Settings) -> View:
    swings, aim = settings["swings"], settings["aim"]
    found = distances(swings, aim=aim, seed=settings.seed)
    mean, median, farthest = float(found.mean()), float(np.median(found)), float(found.max())
    meaning = f"Your swing lands **{format_number(farthest)}** from the middle. Play adds more."
    if swings:
        meaning = (
            f"Half of the swings land within **{format_number(median)}** of the middle. The "
            f"farthest alone makes {format_share(farthest / found.sum())} of the mean, "
            f"**{format_number(mean)}**."
        )
    return View(
        _scene(settings),
        (
            Headline("mean", "Mean distance", mean, "From the middle. It has no limit."),
            Headline("median", "Median distance", median, "From the middle. It tends to 1."),
            Headline("farthest", "Farthest", farthest, "The torch is 1 from the wall."),
        ),
        meaning,
        f"""import numpy as np

from sketchkit.analysis.playground.cauchy import distances

found = distances({swings}, aim={aim}, seed={settings.seed})
mean, median, farthest = found.mean(), np.median(found), found.max()
""",
        data={"distance": found},
        jumps=(Jump("The same at full size: Mean and median", "heavy-tails", "averages"),),
    )


def _sums(settings: Settings) -> View:
    weights, seed = settings["weights"], settings.seed
    l1, l2 = (float(np.linalg.norm(weights, p)) for p in (1, 2))
    cauchy, gaussian = (sum_spread(weights, law, seed=seed) for law in _LAWS)
    about = f"Half of the {SWINGS:,} sums lie within this of 0."
    meaning = (
        f"Half of the Cauchy sums lie within **{format_number(cauchy)}**, near the ℓ₁ length of "
        f"the weights. Half of the Gaussian sums lie within **{format_number(gaussian)}**, near "
        "the ℓ₂ length."
    )
    return View(
        _scene(settings),
        (
            Headline("l1", "ℓ₁ length", l1, "The sum of the weights' sizes."),
            Headline("cauchy", "Cauchy spread", cauchy, about),
            Headline("l2", "ℓ₂ length", l2, "The root of the sum of their squares."),
            Headline("gaussian", "Gaussian spread", gaussian, about),
        ),
        meaning if l1 else "Every weight is 0, and so is every sum.",
        f"""import numpy as np

from sketchkit.analysis.playground.cauchy import sum_spread

weights = {list(weights)}
l1, cauchy = np.linalg.norm(weights, 1), sum_spread(weights, "cauchy", seed={seed})
l2, gaussian = np.linalg.norm(weights, 2), sum_spread(weights, "gaussian", seed={seed})
""",
        data={f"{law} sum": np.array(weights) @ draws(law, seed) for law in _LAWS},
        jumps=(Jump("The same at full size: Stable sums", "heavy-tails", "stability"),),
    )


def _cauchy(settings: Settings) -> View:
    return _torch(settings) if settings["part"] == "torch" else _sums(settings)


PANEL = Panel(
    "cauchy",
    "Cauchy",
    "Swing the torch until it points almost along the wall.",
    _cauchy,
    (PART, COUNT, AIM, WEIGHTS, SEED),
    (
        Preset("Ten swings", {"swings": 9}),
        Preset("Graze the wall", {"aim": 89.99}, breaks=True),
        Preset("One weight of 4", {"part": "sums", "weights": (4, 0, 0, 0)}),
        Preset("Four weights of 1", {"part": "sums", "weights": (1, 1, 1, 1)}),
        Preset("Mixed signs", {"part": "sums", "weights": (3, -3, 3, -3)}),
    ),
    r"""
A torch 1 from a wall, at an angle $\theta$ that is uniform between $-90°$ and $90°$, lights the
place $X = \tan\theta$. That is a Cauchy number, with density $1/(\pi(1 + x^2))$. Half of the angles
are within $45°$, so the median of $|X|$ is 1. The chance of $|X| > t$ is about $2/(\pi t)$, so
$|X|$ has an infinite mean, and the mean of $n$ swings grows like $(2/\pi)\ln n$, by leaps. Your own
swing is counted last, and is not random.

For independent Cauchy numbers, $\sum_i a_i X_i$ has the law of $\|a\|_1 X$. For Gaussian numbers it
has the law of $\|a\|_2 X$. Each row of a dense sketch is such a sum, so the median of their sizes
estimates a length (Indyk 2006). Here the Gaussian numbers have standard deviation 1.48, so that
their median size is 1 too. From 1,000 sums, a spread has a standard error of 4% to 5%.
""",
    question="Where do Cauchy numbers come from?",
    is_hands_on=True,
)
