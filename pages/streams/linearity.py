"""Parts of a stream are sketched apart and merged."""

from dataclasses import replace

from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import SEED, SKETCH
from pages.ui.panels.spec import Headline, Panel, Preset, View
from sketchkit.analysis.streams.linearity import MOMENTS, merge_history
from sketchkit.data.item_streams import make_updates
from sketchkit.figures.streams.merging import merge_figure
from sketchkit.options import Choice, Integer, Real, Switch

EMBEDDING = replace(SKETCH, default="countsketch")  # whole numbers, so its sums are exact
SYMBOLS = Integer(
    "n",
    "Symbols, n",
    1024,
    "The length of the vector x, which holds a count for each symbol.",
    low=16,
    high=2**14,
    log=True,
)
COUNTERS = Integer(
    "r", "Counters, r", 32, "The numbers that each machine keeps.", low=1, high=512, log=True
)
UPDATES = Integer(
    "updates",
    "Updates",
    2000,
    "The length of the stream. Each update adds 1 to a count, or takes 1 away.",
    low=10,
    high=2**20,
    log=True,
)
DELETIONS = Real(
    "deletions",
    "Share of deletions",
    0.25,
    "The share of the updates that undo an earlier one. At 0.5, nothing is left in the end.",
    low=0,
    high=0.5,
    step=0.05,
)
MACHINES = Integer(
    "machines", "Machines", 3, "The updates are dealt to the machines in turn.", low=2, high=5
)
SAME_SEED = Switch(
    "same_seed",
    "All use the same S",
    True,
    "A shared seed gives every machine the same random matrix S, without sending it.",
)
SEEN = Choice(
    "seen",
    "Stream so far",
    "100",
    "How much of the stream has gone by. The slider under the figure sets it.",
    choices={f"{100 * k // MOMENTS}": f"{k / MOMENTS:.0%}" for k in range(1, MOMENTS + 1)},
)


def _linearity(settings: Settings) -> View:
    machines, count = settings["machines"], settings["updates"]
    stream = {"alphabet": settings.n, "count": count, "deletions": settings["deletions"]}
    stream["seed"] = settings.seed
    seeds = [settings.seed + (0 if settings["same_seed"] else k) for k in range(machines)]
    sketches = {seed: settings.make_sketch(d=2, seed=seed) for seed in set(seeds)}
    history = merge_history([sketches[seed] for seed in seeds], *make_updates(**stream))

    moment = list(SEEN.choices).index(settings["seen"])
    so_far = f"After {history.arrived[moment]:,} updates"
    if history.agrees:
        rounding = "but for rounding" if history.difference else "exactly"
        meaning = (
            f"**The {machines} sketches add up to the sketch of the whole**, {rounding}. {so_far}, "
            f"each machine still keeps only {settings.r:,} numbers."
        )
    else:
        meaning = (
            f"**With different seeds, the sketches do not add up.** {so_far}, the sum is wrong in "
            f"{(~history.matches[moment]).sum():,} of {settings.r:,} counters."
        )
    sketch = settings.sketch_python(d=2, seed=0).replace("seed=0", "seed=seed")
    python = f"""\
import sketchkit as sk
from sketchkit.analysis.streams.linearity import merge_history
from sketchkit.data.item_streams import make_updates

symbols, changes = make_updates({keywords(stream)[2:]})
sketches = [{sketch} for seed in {seeds}]
history = merge_history(sketches, symbols, changes)
difference, largest = history.difference, history.largest_counter
deletions, items_left = history.deletions[{moment}], history.items_left[{moment}]
"""
    return View(
        figure=merge_figure(history, list(SEEN.choices.values()), moment),
        headlines=(
            Headline(
                "difference",
                "Merged minus whole",
                history.difference,
                "The largest gap, over all counters and all positions of the slider.",
            ),
            Headline(
                "largest", "Largest counter", history.largest_counter, "The scale for that gap."
            ),
            Headline(
                "deletions",
                "Deletions",
                history.deletions[moment],
                "Updates that undid an earlier one.",
            ),
            Headline(
                "items_left", "Items left", history.items_left[moment], "Insertions less deletions."
            ),
        ),
        meaning=meaning,
        python=python,
        notes=("With r ≥ n, the sketch is no smaller than the counts.",)
        * (settings.r >= settings.n),
        data={"counter": list(range(1, settings.r + 1))}
        | {f"machine {k + 1}": part for k, part in enumerate(history.parts[moment])}
        | {"sum": history.merged[moment], "whole": history.whole[moment]},
        drag_sets=SEEN.name,
    )


LINEARITY = Panel(
    name="linearity",
    label="Merging",
    question="Can parts of a stream be sketched apart?",
    look_at="Each machine sketches only its share of the stream. Add down a column.",
    compute=_linearity,
    options=(EMBEDDING, SYMBOLS, COUNTERS, SEED, UPDATES, DELETIONS, MACHINES, SAME_SEED, SEEN),
    applies={"seen": lambda settings: False},  # the figure's slider is its control
    main=("machines", "same_seed"),
    presets=(
        Preset("Delete everything", {"deletions": 0.5}),
        Preset("A million updates", {"updates": 1_000_000}),
        Preset("A dense sketch", {"sketch": "gaussian", "machines": 5}),
        Preset("Different seeds", {"same_seed": False}, breaks=True),
    ),
    mathematics=r"""
The vector $x$ holds a count for each of $n$ symbols. An update $x_i \gets x_i + \Delta$ changes the
sketch by a multiple of one column of $S$:

$$
Sx \gets Sx + \Delta\, S e_i .
$$

That column follows from the seed and $i$, so neither $x$ nor $S$ is stored. A deletion is an update
with $\Delta < 0$. If machine $k$ sees the updates that add up to $x^{(k)}$, then

$$
S x^{(1)} + \dots + S x^{(K)} = S\,(x^{(1)} + \dots + x^{(K)}) = Sx ,
$$

in any order, even when one machine deletes what another inserted. The whole is sketched from $x$
itself. The independence test of Li, Woodruff and Yasuda (2021, §5) rests on this linearity.
""",
)
