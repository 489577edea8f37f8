"""The dyadic classes of y = Ax, before and after the sketch."""

import numpy as np

from pages.embedding_parts import (
    COLUMN_APPLIES,
    chosen_direction,
    direction_python,
    setting_notes,
)
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SHARED
from pages.ui.panels.spec import Headline, Jump, Panel, Preset, View
from sketchkit.analysis.level_sets.classes import DEFINITIONS, LevelSets, level_sets
from sketchkit.analysis.shared.directions import DIRECTION_OPTIONS
from sketchkit.figures.level_sets.classes import class_sizes, level_sets_figure
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.options import Choice

DEFINITION = Choice(
    "classes",
    "Group entries by",
    "relative",
    "Share of the length: y is scaled to length 1 first. Size as it stands: x is scaled to have "
    "largest entry 1, y is left alone, and all entries under 2 form one class.",
    choices=DEFINITIONS,
)

_NEAR, _SLIGHT = 0.25, 0.001  # of a class's own mass, and of all of y's


def _compute(settings: Settings) -> View:
    S, A = settings.make_sketch(), settings.make_matrix()
    x = chosen_direction(settings, A)
    sets = level_sets(A @ (x / np.abs(x).max()), S, settings.p, definition=settings["classes"])
    ratio = float(sets.after.masses.sum() ** (1 / settings.p))
    heaviest = float(sets.before.masses[sets.heaviest])
    kept = float(sets.alone[sets.most_changed] / sets.before.masses[sets.most_changed])
    notes = setting_notes(settings, [settings.sketch])
    if sets.before.zeros or sets.after.zeros:
        notes.append(
            f"Zeros are in no class: y has {sets.before.zeros:,} and Sy has {sets.after.zeros:,}."
        )
    notes.append(
        "Entries of one class agree in size within a factor of 2, but the last row holds all the "
        "smallest. Each class is sketched on its own, so the bars need not add up to Sy."
    )
    imports = "from sketchkit.analysis.level_sets.classes import level_sets"
    return View(
        level_sets_figure(sets, settings.sketch, settings.p),
        (
            Headline("ratio", "Length of Sy ÷ length of y", ratio, "‖Sy‖/‖y‖. The ideal is 1."),
            Headline(
                "classes",
                "Classes in y",
                int(np.count_nonzero(sets.before.counts)),
                "How many of the classes shown hold an entry of y.",
            ),
            Headline(
                "heaviest",
                "Mass in its heaviest class",
                heaviest,
                "The longest grey bar.",
                format_share(heaviest),
            ),
            Headline(
                "kept",
                "Class changed most, by a factor",
                kept,
                "Take the class whose two bars differ most. This is the "
                "mass of its sketch over its true mass.",
            ),
        ),
        _meaning(sets, ratio),
        f"""{direction_python(settings, imports)}\
y = A @ (x / abs(x).max())

ratio = np.linalg.norm(S @ y, {settings.p!r}) / np.linalg.norm(y, {settings.p!r})
sets = level_sets(y, S, p={settings.p!r}, definition="{sets.definition}")
classes = np.count_nonzero(sets.before.counts)
heaviest = sets.before.masses.max()
kept = sets.alone[sets.most_changed] / sets.before.masses[sets.most_changed]
""",
        notes=tuple(notes),
        data={
            "q" if sets.definition == "relative" else "k": sets.numbers,
            "count in y": sets.before.counts,
            "mass in y": sets.before.masses,
            "count in Sy": sets.after.counts,
            "mass in Sy": sets.after.masses,
            "mass of the class sketched alone": sets.alone,
        },
        jumps=(Jump("Sample the classes by hand", "playground", "levels"),),
    )


def _entries(count: int) -> str:
    return "1 entry" if count == 1 else f"{count:,} entries"


def _meaning(sets: LevelSets, ratio: float) -> str:
    if not sets.after.counts.any():
        return "The sketch misses y altogether: **Sy = 0**."
    index = sets.most_changed
    before, after = format_share(sets.before.masses[index]), format_share(sets.alone[index])
    text = f"Sy is **{format_number(ratio)}** times as long as y."
    if np.all(np.abs(sets.alone - sets.before.masses) <= _NEAR * sets.before.masses + _SLIGHT):
        return f"**Every size of entry keeps about its share.** {text}"
    sizes = class_sizes(int(sets.exponents[index]), is_last=index == 0)
    return (
        f"{text} The class that changes most, {_entries(sets.before.counts[index])} of size "
        f"{sizes}, goes from **{before}** of y to **{after}**."
    )


# The vector of Li, Woodruff and Yasuda 2021, §1.2.1, and rates that suit each of its two classes.
TWO_LEVELS = {"matrix": "two-level", "direction": "column", "n": 65536, "r": 2048}
TWO_RATES = {"branching": 4096.0, "shift": 0.95, "levels": 2}

PANEL = Panel(
    "classes",
    "By magnitude",
    "Each row is a class: entries of y = Ax of about one size. Does its bar fill the grey one?",
    _compute,
    (*SHARED, *DIRECTION_OPTIONS, DEFINITION),
    (
        Preset("In ℓ₁, the small entries cancel", {"sketch": "countsketch", "p": 1.0}),
        Preset("Why is the worst direction the worst?", {"direction": "stretched"}),
        Preset(
            "A power law's levels",
            {"matrix": "power-law", "direction": "column", "classes": "absolute"}
            | {"sketch": "countsketch"},
        ),
        Preset(
            "Sampling levels rescue a crowd",
            TWO_LEVELS | TWO_RATES | {"sketch": "random-boundary"},
        ),
        Preset(
            "CountSketch cancels a crowd",
            TWO_LEVELS | {"sketch": "countsketch"},
            breaks=True,
        ),
    ),
    r"""
Scale $y$ to $\|y\|_1 = 1$. Its *weight classes* are

$$
W_q = \{\, y_i : 2^{-q} < |y_i| \le 2^{1-q} \,\}
$$

(Li, Woodruff and Yasuda 2021, Definition 3.8; their classes share endpoints, and here an endpoint
goes with the smaller entries). Entries of one class agree within a factor of 2, so its *mass*
$\sum_{W_q} |y_i|$ is nearly a matter of counting. Only about $\log_2 n$ classes can hold much mass.
Their Definition 6.1 does not scale $y$: level set $k$ holds the entries with
$2^k \le |y_i| < 2^{k+1}$, and level set 0 all those under 2.

The classes explain why $\ell_1$ is hard. If $m$ entries of size $w$ fall into one bucket with
random signs, the bucket holds about $w\sqrt{m}$ where their mass was $wm$. So CountSketch keeps a
class with fewer entries than buckets, and cancels a crowded one. In $\ell_2$ nothing is lost,
because $(w\sqrt{m})^2 = mw^2$.

For $p > 1$ this panel scales to $\|y\|_p = 1$ and takes $\sum |y_i|^p$ as the mass. The CSV
also groups the entries of $Sy$, on the same scale as those of $y$.
""",
    applies=COLUMN_APPLIES,
    main=("sketch", "p"),
)
