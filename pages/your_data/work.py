"""A visitor's file and what they have chosen for it. It lives in their session alone."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from pages.ui.panels.spec import View
from sketchkit.checks import Array
from sketchkit.data.design import (
    Design,
    choose_model,
    default_predictors,
    design_table,
    plan_design,
)
from sketchkit.data.reader import Reading, read_with_report
from sketchkit.data.reading.report import listed, quote
from sketchkit.data.reading.settings import Limits, ReadOptions
from sketchkit.data.suggestions import Suggestion, suggest
from sketchkit.data.tables import Table

FILE_LIMITS = Limits(file_bytes=50e6, unpacked_bytes=100e6, columns=500, cells=10_000_000)
DESIGN_LIMITS = Limits(columns=128, cells=10_000_000, categories=50)

_QUICK_BYTES = 200_000  # even if packed, a file this small is seldom a long read


@dataclass(frozen=True, eq=False)
class Problem:
    table: Table
    design: Design
    row_numbers: Array  # in the file, of each row of the table


@dataclass(frozen=True)
class Pinned:
    panel: str
    choices: dict[str, str]  # what the controls said, by their labels
    view: View


def _attempt(step: Callable[[], Any]) -> Any:
    """The result, or the text of the refusal. An exception would keep the file's frames alive."""
    try:
        return step()
    except ValueError as refusal:
        return str(refusal)


@dataclass(eq=False)
class Work:
    """`reading` and `problem` are worked out when asked for. Text in their place is a refusal."""

    name: str
    content: bytes = field(repr=False)
    is_example: bool = False
    options: ReadOptions = field(default_factory=ReadOptions)
    target: str | None = None
    predictors: list[str] | None = None  # None until the visitor chooses
    intercept: bool = True
    weights: str | None = None
    shown: list[str] | None = None  # the coefficients drawn against the quantile
    pinned: Pinned | None = None
    _reading: Reading | str | None = None
    _problem: Problem | str | None = None
    _suggestion: Suggestion | None = None

    def read_as(self, **changes: Any) -> None:
        self.options = replace(self.options, **changes)
        self._reading = self._problem = self._suggestion = None

    def choose(self, **choices: Any) -> None:
        for name, value in choices.items():
            setattr(self, name, value)
        self._problem = None

    def follow(self, earlier: "Work") -> None:
        """Keep the model chosen for an earlier version of the same file."""
        if earlier.name == self.name:
            self.target, self.predictors = earlier.target, earlier.predictors
            self.intercept, self.weights = earlier.intercept, earlier.weights

    @property
    def has_slow_work_left(self) -> bool:
        return self._problem is None and len(self.content) > _QUICK_BYTES

    @property
    def reading(self) -> Reading | str:
        if self._reading is None:
            self._reading = _attempt(
                lambda: read_with_report(self.content, self.options, FILE_LIMITS)
            )
        return self._reading

    def response_choices(self, reading: Reading) -> list[str]:
        columns = reading.report.columns
        return [column.name for column in columns if column.kind not in ("text", "empty")]

    def predictor_choices(self, reading: Reading) -> list[str]:
        target = self.chosen_target(reading)
        columns = reading.report.columns
        return [c.name for c in columns if c.kind != "empty" and c.name != target]

    def weight_choices(self, reading: Reading) -> list[str]:
        return default_predictors(reading.report.columns, self.chosen_target(reading) or "")

    def chosen_weights(self, reading: Reading) -> str | None:
        return self.weights if self.weights in self.weight_choices(reading) else None

    def _suggested(self, reading: Reading) -> Suggestion:
        if self._suggestion is None:
            numeric = default_predictors(reading.report.columns, "")
            self._suggestion = suggest(reading.frame, numeric)
        return self._suggestion

    def guesses(self, reading: Reading) -> str:
        """What was chosen for the visitor and why, until they choose for themselves."""
        suggested, target = self._suggested(reading), self.chosen_target(reading)
        said = []
        if target and target != self.target and not self.is_example:
            flat = "; ".join(list(suggested.flat.values())[:2])
            which = f" that varies ({flat})" if flat else ""
            said.append(f"The response is a guess: {quote(target)}, the last measurement{which}.")
        identifiers = [name for name in suggested.identifiers if name != target]
        if self.predictors is None and identifiers:
            said.append(f"Left out of the predictors as an identifier: {listed(identifiers, 4)}.")
        return " ".join(said)

    def chosen_target(self, reading: Reading) -> str | None:
        """By default the last measurement that varies, where tables usually have their response."""
        choices = self.response_choices(reading)
        if self.target in choices:
            return self.target
        return next(reversed(self._suggested(reading).responses or choices), None)

    def chosen_predictors(self, reading: Reading) -> list[str]:
        if self.predictors is None:
            unfit = {self.weights, *self._suggested(reading).identifiers}
            return [name for name in self.weight_choices(reading) if name not in unfit]
        choices = self.predictor_choices(reading)
        return [name for name in self.predictors if name in choices]

    @property
    def problem(self) -> Problem | str:
        if self._problem is None:
            reading = self.reading
            self._problem = (
                reading if isinstance(reading, str) else _attempt(lambda: self._build(reading))
            )
        return self._problem

    def _build(self, reading: Reading) -> Problem:
        target, predictors = self.chosen_target(reading), self.chosen_predictors(reading)
        if target is None:
            raise ValueError("No column holds numbers, so there is no response to fit.")
        weights = self.chosen_weights(reading)
        for column in reading.report.columns:
            if column.doubt and column.name in (target, weights, *predictors):
                raise ValueError("Answer the question above to see the fit.")
        model = choose_model(reading.report, target, predictors, self.intercept, weights)
        design = plan_design(reading.frame, model, DESIGN_LIMITS)
        rows = design.encoding.usable(reading.frame[list(model.used)])
        given = {
            name: value for name, value in asdict(self.options).items() if value not in (None, {})
        }
        given |= {} if self.intercept else {"intercept": False}
        given |= {} if weights is None else {"weights": weights}
        arguments = [repr(self.name), repr(target), repr(predictors)]
        arguments += [f"{name}={value!r}" for name, value in given.items()]
        python = f"read_design({', '.join(arguments)})"
        table = design_table(rows, design, self.name, python)
        return Problem(table, design, rows.index.to_numpy())
