"""The limits on a run, and refusals whose advice has been tried."""

from collections.abc import Callable, Iterator, Sequence

from pages.ui.panels import budget
from pages.ui.panels.shared import D, N
from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.analysis.shared.trials import Setup, Trial
from sketchkit.analysis.tradeoffs.trial_cost import Cost, cost_of
from sketchkit.figures.shared.text import format_number

Plan = Callable[[Setup, Sequence[str]], list[Trial]]

LEAST_DRAWS = 5
LONGEST_STEP = budget.MOST_WORK / 8  # a second or two, in which nobody else's long job moves
USUAL_WORK = budget.MOST_WORK / 3  # above this a run gets fewer draws


def _needs_too_much_memory(cost: Cost) -> bool:
    return cost.cells > budget.MOST_CELLS or cost.sketch_bytes > budget.MOST_SKETCH_BYTES


def _share_of_limit(cost: Cost, draws: int) -> float:
    return max(cost.work(draws) / budget.MOST_WORK, cost.longest_step / LONGEST_STEP)


def is_within(cost: Cost, draws: int) -> bool:
    return _share_of_limit(cost, draws) <= 1 and not _needs_too_much_memory(cost)


def _halvings(value: int, least: float) -> Iterator[int]:
    while (value := value // 2) >= least:
        yield value


def _advice(
    fits: Callable[[Setup, Sequence[str]], bool], setup: Setup, names: Sequence[str]
) -> str:
    """Only changes that are each enough."""
    sizes: dict[str, float] = (
        {"r": 2 * setup.d} if setup.r != setup.n else {}
    )  # r = n stands for no such setting
    if not setup.is_table:
        sizes = {"n": max(N.low, 4 * setup.d), "d": D.low} | sizes
    ways = []
    for key, least in sizes.items():
        smaller = _halvings(getattr(setup, key), least)
        if value := next((x for x in smaller if fits(setup.changed(key, x), names)), None):
            ways.append(f"lower {key} to {value:,}")
    if setup.p != 2 and fits(setup.changed("p", 2.0), names):
        ways.append("set p = 2")
    if len(names) > 1 and fits(setup, names[:1]):
        ways.append(f"keep only {EMBEDDINGS[names[0]].label}")
    elif fits(setup, [sparse := "countsketch" if setup.p == 2 else "sparse-stable"]):
        ways.append(f"use only {EMBEDDINGS[sparse].label}")
    text = ", or ".join(ways) or ("choose a smaller table" if setup.is_table else "lower n and d")
    return f"{text[0].upper()}{text[1:]}."


def checked_cost(plan: Plan, setup: Setup, names: Sequence[str], draws: int, what: str) -> Cost:
    """The cost of the plan, or a refusal if so many draws of it are too much."""

    def fits(setup: Setup, names: Sequence[str]) -> bool:
        try:
            return is_within(cost_of(plan(setup, names)), draws)
        except ValueError:  # too small to plan
            return False

    cost = cost_of(plan(setup, names))
    if is_within(cost, draws):
        return cost
    why = f"would take about {format_number(_share_of_limit(cost, draws))} times the app's limit"
    why = "needs more memory than the app allows" if _needs_too_much_memory(cost) else why
    raise ValueError(f"{what} {why}. {_advice(fits, setup, names)}")


def affordable_draws(plan: Plan, setup: Setup, names: Sequence[str], wanted: int, what: str) -> int:
    """Fewer draws than `wanted` where each is slow, and a refusal where a few are too many."""
    cost = checked_cost(plan, setup, names, LEAST_DRAWS, what)
    affordable = (USUAL_WORK - cost.preparing) / max(cost.a_round, 1.0)
    return int(min(wanted, max(LEAST_DRAWS, affordable)))
