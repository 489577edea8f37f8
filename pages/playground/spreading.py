"""A vector drawn by hand goes through the Hadamard transform's butterflies."""

import numpy as np

from pages.ui.panels.hands_on import HandsOn
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Headline, Jump, Panel, Preset, View
from sketchkit.analysis.playground.spreading import ENTRIES, ROUNDS, mixed, random_signs, spread
from sketchkit.figures.shared.text import format_number
from sketchkit.options import Integer, Real, Records, Switch

SPIKE, FLAT, COMB = (4, *[0] * (ENTRIES - 1)), (1,) * ENTRIES, (2, 0, 0, 0) * 4

VECTOR = Records(
    "vector",
    "The vector x",
    SPIKE,
    "The sixteen entries that are mixed.",
    fields=(Real("an entry", "Entry", 0.0, "", low=-4, high=4),),
    least=ENTRIES,
    most=ENTRIES,
)
FLIP = Switch("flip", "Random signs", False, "Give each entry a random sign before mixing.")
STACK = Switch("stack", "Keep x too", False, "Stack x itself under the result: [H; I].")
STEP = Integer("rounds", "Rounds", ROUNDS, "Rounds of butterflies done.", low=0, high=ROUNDS)


def _meaning(before: float, after: float, settings: Settings) -> str:
    if not before:
        return "Every entry is 0, and mixing leaves it so."
    change = (
        f"The spread goes from **{format_number(before)}** to **{format_number(after)}** "
        f"of {ENTRIES * (1 + settings['stack'])} entries."
    )
    if settings["rounds"] < ROUNDS:
        return f"{settings['rounds']} of {ROUNDS} rounds are done. {change}"
    if settings["stack"]:
        return f"{change} x and its mix cannot both be spikes: together they never fall below 8."
    if settings["flip"]:
        return f"{change} With random signs, any one vector is very likely to come out spread."
    if after < before / 2:
        return f"{change} The entries line up with the transform's own signs, and pile up."
    return f"{change} Every entry has a share in every result, and the ℓ₂ length is unchanged."


def _spreading(settings: Settings) -> View:
    x, rounds, stack = settings["vector"], settings["rounds"], settings["stack"]
    signs = random_signs(settings.seed)
    y = mixed(x, rounds=rounds, signs=signs if settings["flip"] else None, stack=stack)
    before, after = spread(x), spread(y)
    about = "(ℓ₁ length ÷ ℓ₂ length)². It is 1 for a spike, and k for k entries of one size."
    drawn = f"random_signs(seed={settings.seed})" if settings["flip"] else None
    shapes = {"Spike": SPIKE, "Flat": FLAT, "Comb": COMB}
    return View(
        HandsOn("playground/spreading.js", settings, {"signs": signs.tolist(), "shapes": shapes}),
        (
            Headline("before", "Entries filled by x", before, about),
            Headline("after", "Entries filled by the mix", after, about),
            Headline("largest", "Its largest", float(np.abs(y).max()), "In size."),
        ),
        _meaning(before, after, settings),
        f"""from sketchkit.analysis.playground.spreading import mixed, random_signs, spread

x = {list(x)}
y = mixed(x, rounds={rounds}, signs={drawn}, stack={stack})
before, after, largest = spread(x), spread(y), abs(y).max()
""",
        data={"x": x, "mixed": y[:ENTRIES]},
        jumps=(
            Jump("The same at full size: FCT1", "distortion", None, {"sketch": "fct1", "p": 1}),
        ),
    )


PANEL = Panel(
    "spreading",
    "Spreading",
    "Draw a vector on the left, and follow it through the four rounds.",
    _spreading,
    (VECTOR, FLIP, STACK, STEP, SEED),
    (
        Preset("Flat collapses", {"vector": FLAT}, breaks=True),
        Preset("Random signs save it", {"vector": FLAT, "flip": True}),
        Preset("So does keeping x", {"vector": FLAT, "stack": True}),
        Preset("The worst for [H; I]", {"vector": COMB, "stack": True}),
    ),
    r"""
A butterfly replaces two entries $a, b$ by $(a + b)/\sqrt2$ and $(a - b)/\sqrt2$. Four rounds, on
entries 1, 2, 4 and 8 apart, make the Hadamard transform $H$ of $n = 16$ entries. It keeps the
$\ell_2$ length and is its own inverse: since a spike becomes flat, flat becomes a spike.

The spread of $y$ is $(\|y\|_1 / \|y\|_2)^2$, which is $k$ when $k$ entries have one size and the
rest are 0. A sample of entries can only measure a vector that is spread.

With random signs $D$, any one $HDx$ is very likely to be spread (Ailon and Chazelle 2009). The Fast
Cauchy Transform needs no luck: it stacks $Hx$ on $x$, and
$\|Hx\|_1 + \|x\|_1 \ge \frac12 n^{1/4} \|x\|_2$ for every $x$ (Clarkson et al. 2013, Lemma 7). The
best constant is 2, because $\|x\|_2^2 \le \|Hx\|_1 \|Hx\|_\infty \le \|Hx\|_1 \|x\|_1 / \sqrt n$.
So the stack's spread is at least $2\sqrt n = 8$, and the comb has just that.
""",
    question="How is a spike spread out?",
    is_hands_on=True,
)
