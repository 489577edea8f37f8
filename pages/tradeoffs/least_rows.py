"""How small can I go? The fewest rows that meet a target, beside the theorem's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from pages.embedding_parts import overlaid
from pages.tradeoffs import common, limits, rows_reading
from pages.tradeoffs.success_map import TARGET
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SHARED, R
from pages.ui.panels.spec import Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.shared.trials import QUANTITIES, Setup, Trial
from sketchkit.analysis.tradeoffs.least_rows import (
    MOST_DRAWS,
    Searches,
    least_rows,
    search_trials,
    unsearched,
)
from sketchkit.analysis.tradeoffs.rows_needed import (
    RUNG_DRAWS,
    Need,
    epsilon_of,
    has_exact_law,
    kappa_of,
    rows_needed,
    rung_trials,
)
from sketchkit.analysis.tradeoffs.trial_cost import cost_of
from sketchkit.figures.shared.text import format_share
from sketchkit.figures.tradeoffs.least_rows import least_rows_figure
from sketchkit.options import Choice, Real

_Progress = tuple[Searches, dict[str, Need], float]

_QUANTITY = Choice(
    "quantity",
    "Aim at",
    "distortion",
    "Keep every direction within a distortion, or only fit one regression well, which is easier.",
    choices={"lengths": "Lengths within ± ε"}
    | {name: QUANTITIES[name] for name in ("distortion", "regression")},
)
_EPSILON = Real(
    "epsilon",
    "Target error, ε",
    0.1,
    "A draw succeeds if, after one rescaling, every length is within 1 ± ε of the truth: 0.1 "
    "allows 10%. That is a distortion of κ = (1 + ε)/(1 − ε).",
    low=0.005,
    high=0.95,
    log=True,
)
_TARGET = replace(TARGET, default=5.0)
_ERROR = Real(
    "error",
    "Target excess loss",
    0.1,
    "A draw succeeds if its fit's loss is at most 1 plus this, times the best: 0.1 allows 10%.",
    low=0.001,
    high=10,
    log=True,
)


def _most_searched(setup: Setup, names: list[str], quantity: str) -> int | None:
    """The largest r at which even the longest search stays within the limits, if any does."""
    r = min(setup.n, int(R.high))
    while True:
        cost = cost_of(search_trials(setup.changed("r", r), names, quantity=quantity))
        is_quick = cost.work(MOST_DRAWS) <= budget.MOST_WORK
        if r <= 16 * setup.d or (is_quick and cost.longest_step <= limits.LONGEST_STEP):
            return r if limits.is_within(cost, MOST_DRAWS) else None
        r //= 2


def _searched(setup: Setup, names: list[str], quantity: str, target: float) -> list[str]:
    """All, but for a Gaussian sketch whose answer is far beyond a search, and known anyway."""
    roughly = setup.d / (2 * target if quantity == "regression" else epsilon_of(target) ** 2)
    if roughly <= 1.5 * (_most_searched(setup, names, quantity) or 0):
        return names
    return [name for name in names if not has_exact_law(name, setup.p)]


def _shortest_curves(quantity: str, setup: Setup, names: Sequence[str]) -> list[Trial]:
    setup = setup.changed("r", min(setup.n, 8 * setup.d))
    measured = [name for name in names if not has_exact_law(name, setup.p)]
    reading_a = Trial(setup.changed("r", 0), "lewis-sampling", "distortion")  # draws nothing
    return [t for name in measured for t in rung_trials(setup, name, quantity)] or [reading_a]


def _top_rung(setup: Setup, name: str, quantity: str, work: float) -> int:
    r = min(setup.n, int(R.high))
    while r > 8 * setup.d:
        cost = cost_of(rung_trials(setup.changed("r", r), name, quantity))
        if cost.work(RUNG_DRAWS) <= work and limits.is_within(cost, RUNG_DRAWS):
            break
        r = max(r // 2, 8 * setup.d)
    return r


def _goal(settings: Settings) -> tuple[float, str]:
    """The target as a κ or an excess loss, and in words."""
    if (aim := settings["quantity"]) == "regression":
        return settings["error"], f"a loss within {format_share(settings['error'])} of the best"
    kappa = kappa_of(settings["epsilon"]) if aim == "lengths" else settings["target"]
    return kappa, f"ε = {format_share(round(epsilon_of(kappa), 9))} (κ ≤ {kappa:.4g})"


def _progress(
    setup: Setup, searched: list[str], tops: dict[str, int], quantity: str, target: float
) -> Iterator[_Progress]:
    """The searches go up to the setup's r, and each curve up to its top."""
    needs = dict.fromkeys(tops, Need())
    found = unsearched(setup, list(tops), quantity=quantity, target=target)

    def progress() -> _Progress:
        answered = sum(need.basis is not None for need in needs.values())
        return found, dict(needs), (found.done + answered) / (bool(searched) + len(needs))

    def curves(names: Sequence[str]) -> Iterator[_Progress]:
        for name in names:
            at_top, search = setup.changed("r", tops[name]), found.by_name[name]
            for need in rows_needed(at_top, name, quantity=quantity, target=target, search=search):
                needs[name] = need
                yield progress()

    yield from curves([name for name in tops if name not in searched])  # these need not wait
    for some in least_rows(setup, searched, quantity=quantity, target=target):
        found = Searches({**found.by_name, **some.by_name}, some.done)
        yield progress()
    yield from curves(searched)


def _python(
    settings: Settings, setup: Setup, searched: list[str], tops: dict[str, int], aimed: str
) -> str:
    imports = """\
from sketchkit.analysis.tradeoffs.least_rows import Searches, least_rows, unsearched
from sketchkit.analysis.tradeoffs.rows_needed import rows_needed"""
    return f"""\
{common.setup_python(settings, setup, imports)}\
found = unsearched(setup, {common.names_python(list(tops))}{aimed})
for some in least_rows(setup, {common.names_python(searched)}{aimed}):
    found = Searches(found.by_name | some.by_name, some.done)
search = found.by_name[found.winner]
least, fresh = search.least, search.confirmed and search.confirmed.share
theorem_log10 = float("inf") if search.theorem_log10 is None else search.theorem_log10
name, top = "{settings.sketch}", setup.changed("r", {tops[settings.sketch]})
*_, need = rows_needed(top, name{aimed}, search=found.by_name[name])
rows = need.rows
"""


def _least_rows(settings: Settings) -> Steps:
    names, aim, setup = overlaid(settings), settings["quantity"], common.make_setup(settings)
    quantity, (target, goal) = "distortion" if aim == "lengths" else aim, _goal(settings)
    searched = _searched(setup, names, quantity, target)
    if searched and (most := _most_searched(setup, searched, quantity)):
        reach = f"Answers up to r = {most:,} are searched for."
    else:
        plan = partial(_shortest_curves, quantity)
        limits.checked_cost(plan, setup, names, RUNG_DRAWS, "Even an estimate")
        searched, most, reach = [], 1, "A search would be too slow here."
    work = limits.USUAL_WORK / len(names)
    tops = {name: max(_top_rung(setup, name, quantity, work), most) for name in names}
    setup = setup.changed("r", most)
    python = _python(settings, setup, searched, tops, f', quantity="{quantity}", target={target!r}')
    notes = (
        f"A point is the second worst of {RUNG_DRAWS} draws, or for a Gaussian sketch in ℓ₂ comes "
        f"from its law. {reach} An answer without “about” has passed a check on fresh draws.",
        *common.method_notes(setup, names, quantity),
    )

    def show(progress: _Progress) -> View:
        found, needs, _ = progress
        return View(
            least_rows_figure(needs, aim, target, goal),
            rows_reading.headlines(needs, found),
            rows_reading.meaning(needs, setup, goal),
            python,
            notes,
            rows_reading.table(needs, found, setup.p),
            data=rows_reading.data(needs, found),
        )

    return as_they_come(_progress(setup, searched, tops, quantity, target), show, lambda x: x[-1])


LEAST_ROWS = Panel(
    name="least-rows",
    label="How many rows?",
    question="How many rows do I need?",
    look_at="The error falls as rows are added. A star marks where it meets the target.",
    main=("sketch", "d"),
    compute=_least_rows,
    options=(
        *(o for o in SHARED if o is not R),
        _QUANTITY,
        _EPSILON,
        _TARGET,
        _ERROR,
        common.COMPARE,
    ),
    applies={
        "epsilon": lambda settings: settings["quantity"] == "lengths",
        "target": lambda settings: settings["quantity"] == "distortion",
        "error": lambda settings: settings["quantity"] == "regression",
    },
    presets=(
        Preset(
            "10% at d = 20, on 100,000 rows",
            {"sketch": "gaussian", "compare": (), "quantity": "lengths"}
            | {"p": 2, "d": 20, "n": 100_000},
        ),
        Preset(
            "Spikes cost CountSketch dearly",
            {"sketch": "countsketch", "compare": ("osnap", "gaussian"), "matrix": "spiked"}
            | {"p": 2, "d": 16, "target": 3},
        ),
        Preset(
            "A real table, within 5%",
            {"matrix": "rand-health", "quantity": "regression", "error": 0.05}
            | {"sketch": "uniform", "compare": ("lewis-sampling",)},
        ),
        Preset(
            "Sparse Cauchy never gets close to 1",
            {"matrix": "spiked", "target": 1.5, "compare": ("lewis-sampling",)},
            breaks=True,
        ),
    ),
    mathematics=r"""
The search doubles $r$ from $d$ until 18 of 20 draws meet the target, then bisects. Picking the
first $r$ that looks good favours lucky draws, so the answer must also pass 90 of 100 fresh ones. If
it does not, $r$ is raised to 1.2, 1.7 and then 3 times that, with new draws each time. The
confidence bound is Clopper and Pearson's, for the last check taken alone.

Where no search fits the app's limit on work, the answer says which of these it is.

- **Exact law.** In $\ell_2$, a Gaussian sketch acts on every $A$ of rank $d$ like an $r \times d$
  Gaussian matrix. Its $\kappa$ is drawn from a bidiagonal matrix with the same singular values
  (Silverstein 1985), which places $r$ to about 2%. For regression the law is a closed form: the
  squared loss is $1 + \chi^2_d/\chi^2_{r-d+1}$ times the best.
- **Interpolated** between two doublings of $r$. This is rough, most of all where collisions decide.
- **Extrapolated** from the last point, as $\varepsilon \propto 1/\sqrt{r}$ or excess loss
  $\propto 1/r$. That is done only under a $1 + \varepsilon$ theorem, and if the last three points
  fall at least 70% as steeply. It is a guess at the scale.

The theorem's $r$ takes each unknown constant as 1 and the chance of failure as $\delta = 0.1$, so
it is a scale and not a guarantee. For a $1 + \varepsilon$ theorem, such as
$r = (d^2 + d)/(\varepsilon^2 \delta)$ for CountSketch (Meng and Mahoney 2013, Theorem 1), we set
$\varepsilon = (\kappa - 1)/(\kappa + 1)$. An excess loss $e$ is taken as $\kappa = 1 + e$ on
$d + 1$ columns. The other theorems promise a distortion that grows with $d$, whatever your target.
""",
)
