"""Time: what it buys in distortion, and a race against NumPy and SciPy."""

import math
from dataclasses import replace

from pages.tradeoffs import common, limits
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import MATRIX, SEED, D, N, P, R
from pages.ui.panels.spec import Columns, Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.analysis.tradeoffs.frontier import Frontier, frontier, frontier_trials
from sketchkit.analysis.tradeoffs.race import PEERS, SPARSITY, Race, race
from sketchkit.data.matrices import make_matrix
from sketchkit.figures.shared.style import embedding_label
from sketchkit.figures.shared.text import format_number, format_seconds
from sketchkit.figures.tradeoffs.race import format_speed_up, race_figure
from sketchkit.figures.tradeoffs.sweep import frontier_figure

_SKETCHES = replace(
    common.COMPARE,
    name="sketches",
    label="Embeddings to time",
    default=("sparse-cauchy", "cauchy", "fct1", "ww-countsketch", "lewis-sampling"),
    most=len(EMBEDDINGS),
)
_LAPS = 3
_MOST_RACE_CELLS = 2**24


def _choice(found: Frontier, index: int) -> str:
    return f"{EMBEDDINGS[found.names[index]].label} with r = {found.rows[index]:,}"


def _frontier_data(found: Frontier) -> Columns:
    kappa = {f"κ, {key}": column for key, column in found.kappa.columns().items() if key != "x"}
    is_best = [index in found.best for index in range(len(found.rows))]
    choices = {"embedding": found.names, "r": found.rows, "is best": is_best}
    return choices | {"seconds, median": found.seconds.median} | kappa


def _frontier(settings: Settings) -> Steps:
    setup, names = common.make_setup(settings), settings["sketches"]
    if not names:
        raise ValueError("Choose at least one embedding to time.")
    draws = limits.affordable_draws(frontier_trials, setup, names, 15, "This comparison")
    imports = "from sketchkit.analysis.tradeoffs.frontier import frontier"
    python = f"""\
{common.setup_python(settings, setup, imports)}\
*_, found = frontier(setup, {common.names_python(names)}, draws={draws})
least_kappa, unbeaten = found.least_kappa, len(found.best)
fastest = found.seconds.median[found.best].min(initial=float("inf"))
"""
    notes = [
        f"Medians of {draws} draws, timed on the machine that runs the app. A sampler's time "
        "includes reading A for its scores. Later work on SA, which grows with r, is left out.",
        *common.method_notes(setup, names, "distortion"),
    ]

    def show(found: Frontier) -> View:
        best, kappa, seconds = found.best, found.kappa.median, found.seconds.median
        kappas = [common.at_least(setup.p) + format_number(kappa[index]) for index in best]
        least = kappas[-1] if kappas else "∞"
        fastest = float(seconds[best].min(initial=math.inf))
        meaning = "No choice has a finite median distortion" + (
            " yet." if found.measured.done < 1 else ". Raise r, or try other embeddings."
        )
        if len(best) == 1:
            meaning = f"{_choice(found, best[0])} is both the fastest and the most accurate."
        elif len(best):
            meaning = (
                f"The fastest is {_choice(found, best[0])}, where κ is {kappas[0]}. "
                f"The most accurate is {_choice(found, best[-1])}, which takes "
                f"{format_number(seconds[best[-1]] / fastest)} times as long."
            )
        unbeaten = "The choices that no other beats on both time and distortion."
        return View(
            figure=frontier_figure(found),
            headlines=(
                Headline("unbeaten", "Best choices", len(best), unbeaten, is_timing=True),
                Headline(
                    "least_kappa", "Least median κ", found.least_kappa, "Of all choices.", least
                ),
                Headline(
                    "fastest",
                    "Least time",
                    fastest,
                    "Among the choices with a finite distortion.",
                    format_seconds(fastest),
                    is_timing=True,
                ),
            ),
            meaning=meaning,
            python=python,
            notes=tuple(notes),
            table={
                "Best choices, fastest first": [_choice(found, index) for index in best],
                "Time": [format_seconds(seconds[index]) for index in best],
                "Median κ": kappas,
            },
            data=_frontier_data(found),
        )

    return as_they_come(frontier(setup, names, draws=draws), show, lambda x: x.measured.done)


FRONTIER = Panel(
    name="frontier",
    label="Accuracy for the time",
    question="What does accuracy cost in time?",
    look_at="Down and to the left is better. Each line runs from few rows to many.",
    compute=_frontier,
    options=(MATRIX, N, D, replace(R, label="Most rows kept, r", default=512), P, SEED, _SKETCHES),
    presets=(
        Preset(
            "The ℓ₂ sketches on spikes",
            {"sketches": ("gaussian", "srht", "countsketch", "osnap", "leverage-sampling")}
            | {"matrix": "spiked", "p": 2, "n": 16384, "d": 32},
        ),
        Preset(
            "On easy data, just sample",
            {"sketches": ("uniform", "sparse-cauchy", "lewis-sampling")}
            | {"matrix": "gaussian", "n": 65536},
        ),
        Preset(
            "Uniform sampling: fast and wrong",
            {"sketches": ("uniform", "sparse-cauchy", "lewis-sampling")}
            | {"matrix": "hard", "n": 16384},
            breaks=True,
        ),
    ),
    mathematics=r"""
A dense sketch costs $O(rnd)$, so its time grows with $r$. A Hadamard-based one costs about
$O(nd \log r)$, as the Fast Cauchy Transform does (Clarkson et al. 2013, §3). A hashed one costs
$O(s \cdot \mathrm{nnz}(A))$ whatever $r$ is (Meng and Mahoney 2013), so its line runs nearly
straight down: more rows cost almost nothing here, and are paid for by whatever uses $SA$ next.

The best choices in the table are the Pareto front of the medians. Those whose times are within
the noise of the clock can trade places from run to run.
""",
)


def _race_table(found: Race) -> Columns:
    lanes = found.lanes.values()
    return {
        "Embedding": list(map(embedding_label, found.lanes)),
        "Rows of A": [f"{lane.rows:,}" for lane in lanes],
        "Against": [PEERS[name].label for name in found.lanes],
        "Ours": [format_seconds(lane.ours) for lane in lanes],
        "Theirs": [format_seconds(lane.theirs) for lane in lanes],
        "Our first call": [format_seconds(lane.first_call) for lane in lanes],
    }


def _race(settings: Settings) -> Steps:
    n, d, r, seed = settings.n, settings.d, settings.r, settings.seed
    if n * (d + SPARSITY) > _MOST_RACE_CELLS:
        most = _MOST_RACE_CELLS // (d + SPARSITY)
        raise ValueError(f"With d = {d}, the race is limited to n = {most:,}. Lower n or d.")
    python = f"""\
import sketchkit as sk
from sketchkit.analysis.tradeoffs.race import race

A = sk.make_matrix("gaussian", n={n}, d={d}, seed={seed})
*_, found = race(A, r={r}, laps={_LAPS}, seed={seed})
ratios = [lane.speed_up for lane in found.lanes.values()]
worst, best = min(ratios), max(ratios)
compiling = sum(lane.first_call for lane in found.lanes.values())
"""

    def show(found: Race) -> View:
        ratios = {name: lane.speed_up for name, lane in found.lanes.items()}
        worst, *_, best = sorted([*ratios, *ratios], key=ratios.__getitem__)
        compiling = sum(lane.first_call for lane in found.lanes.values())
        ratio = "The peer's best time ÷ ours."
        first_calls = (
            "Our first calls, on a tiny input, kept out of the race. They take seconds if the "
            "kernels must be compiled, less if they load from disk, and next to nothing if the app "
            "has used them already."
        )
        headlines = [
            (
                name,
                f"{label}: {embedding_label(key)}",
                ratios[key],
                ratio,
                format_speed_up(ratios[key]),
            )
            for name, label, key in (("best", "Our best", best), ("worst", "Our worst", worst))
        ] + [("compiling", "Compiling", compiling, first_calls, format_seconds(compiling))]
        return View(
            figure=race_figure(found),
            headlines=tuple(Headline(*headline, is_timing=True) for headline in headlines),
            meaning=(
                f"sketchkit is ahead in {sum(ratio > 1 for ratio in ratios.values())} of "
                f"{len(ratios)} lanes, with up to {found.threads} threads."
            ),
            python=python,
            notes=(
                f"Best of {_LAPS} laps on the machine that runs the app; anything else running "
                "there adds noise. “Draw again” reruns the race.",
                "The two dense sketches run on fewer rows, so compare within a lane. Sparse JL has "
                f"s = {SPARSITY}. SciPy has no fast Hadamard transform, so its cosine transform "
                "stands in. NumPy's draws and SciPy's sparse products use one thread.",
            ),
            table=_race_table(found),
            data={
                "embedding": list(found.lanes),
                "rows": [lane.rows for lane in found.lanes.values()],
                "our seconds": [lane.ours for lane in found.lanes.values()],
                "their seconds": [lane.theirs for lane in found.lanes.values()],
                "our first call, seconds": [lane.first_call for lane in found.lanes.values()],
            },
        )

    A = make_matrix("gaussian", n=n, d=d, seed=seed)
    return as_they_come(race(A, r=r, laps=_LAPS, seed=seed), show, lambda found: found.done)


SPEED = Panel(
    name="speed",
    label="Speed",
    question="How fast is it on this machine?",
    look_at="Each sketch against its match in NumPy and SciPy. A longer bar is a larger lead.",
    compute=_race,
    options=(
        replace(N, default=2**18, low=256),
        replace(D, default=16),
        replace(R, default=1024, low=SPARSITY, high=4096),
        SEED,
    ),
    presets=(
        Preset("A million rows", {"n": 2**20, "d": 8}),
        Preset("Wide rows", {"n": 2**16, "d": 128}),
        Preset("Tiny input: only overhead is left", {"n": 256, "d": 2, "r": 16}, breaks=True),
    ),
    mathematics=r"""
Both sides do the same arithmetic: $O(s\,nd)$ for a hashed sketch such as CountSketch (Meng and
Mahoney 2013), and $O(rnd)$ for a dense one. The difference is in what is stored. The peers draw $S$
into memory and then multiply. sketchkit computes each column of $S$ from a hash of its index as it
is needed, in compiled loops, so a hashed sketch costs little more than reading $A$ once.

Those loops are compiled on first use and kept on disk. That cost is paid once, so it is timed
apart, on a 64-row input.
""",
)
