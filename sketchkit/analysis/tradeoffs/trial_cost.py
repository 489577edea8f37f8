"""The rough price of trials, for refusing a sweep before it starts.

Work is in the units of `Sketch.estimate`, about a nanosecond of one core. The constants were fitted
to timings from 512×4 to 524,288×8 and 4,096×64.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.analysis.shared.trials import Setup, Trial


@dataclass(frozen=True)
class Cost:
    preparing: float  # once for each matrix
    a_round: float  # one draw of every trial
    longest_step: float  # the most between two chances to stop
    cells: int  # matrix entries held at once
    sketch_bytes: float

    def work(self, draws: int) -> float:
        return self.preparing + draws * self.a_round


def _scoring_work(setup: Setup) -> float:
    return setup.n * setup.d * (70.0 + setup.d)


def sketching_work(setup: Setup, name: str) -> float:
    """Drawing S and forming SA. For a sampler, that includes reading A for its scores."""
    if EMBEDDINGS[name].has_seen_data:
        return _scoring_work(setup)
    sketch = setup.sketch(name)
    return 0.0 if sketch is None else sketch.estimate(setup.d).work


def _preparing_work(trial: Trial) -> float:
    setup = trial.setup
    solving = {1.0: 80, 2.0: 12}.get(setup.p, 250) if trial.quantity == "regression" else 0
    return setup.n * setup.d * (30.0 + solving + setup.d / 2)


def _draw_work(trial: Trial) -> float:
    setup, name = trial.setup, trial.embedding
    n, d, r = setup.n, setup.d, setup.r
    if trial.quantity == "time":
        return 2 * (1e5 + sketching_work(setup, name))
    if r < d:
        return 0.0
    sketching = 30.0 * n if EMBEDDINGS[name].has_seen_data else sketching_work(setup, name)
    common = 4e5 + 2.0 * n * d + 0.6 * r * d * d
    if trial.quantity == "regression":
        return 2 * sketching + common + (0 if setup.p == 2 else r * d * (60.0 + d))
    search = (2.5e6 + 400.0 * d**3) * (1 + min(r, 4096) / 2048) if setup.p < 2 else 0
    checking = 15.0 * n if setup.p < 2 else 0  # the directions found, on every row
    return sketching + common + (search + checking) * (1 if trial.effort == "quick" else 2)


def cost_of(trials: Sequence[Trial]) -> Cost:
    preparing: dict[object, float] = {}
    sizes, draws, longest, memory = {}, 0.0, 0.0, 0.0
    for trial in trials:
        setup, key = trial.setup, trial.problem_key
        is_sampler = EMBEDDINGS[trial.embedding].has_seen_data
        sizes[key] = setup.n * setup.d
        preparing[key] = max(preparing.get(key, 0.0), _preparing_work(trial))
        preparing[key, trial.embedding] = _scoring_work(setup) if is_sampler else 0.0
        work = _draw_work(trial)
        draws += work
        longest = max(longest, work + preparing[key] + preparing[key, trial.embedding])
        if not is_sampler and (sketch := setup.sketch(trial.embedding)):
            memory = max(memory, sketch.estimate(setup.d).memory)
    return Cost(sum(preparing.values()), draws, longest, sum(sizes.values()), memory)
