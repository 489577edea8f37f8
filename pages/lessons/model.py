"""What a lesson is, once its file has been read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pages.lessons.conditions import Condition, Numbers
from pages.ui.panels.settings import Settings, gather
from pages.ui.panels.spec import Panel, View
from sketchkit.checks import check_name
from sketchkit.options import Option

CHALLENGE = "challenge"


@dataclass(frozen=True)
class Mention:
    """A number that a file names, such as `after.kappa`, and where: "a.toml: steps[2].text"."""

    name: str
    place: str


@dataclass(frozen=True, eq=False)
class Scene:
    """A page's panel, set up for a step or a challenge."""

    place: str
    page: str
    panel: Panel
    values: Mapping[str, Any]
    # Copies of the panel's options, so that playing here changes no other step or page.
    controls: tuple[Option, ...]
    mentions: tuple[Mention, ...]

    def settings(self, seed: int, changes: Mapping[str, Any]) -> Settings:
        values = {**self.values, **changes, "seed": seed}
        return gather(
            self.panel.options, lambda option: option.check(values.get(option.name, option.default))
        )

    def check_mentions(self, known: Numbers) -> None:
        """Only a run tells which numbers there are. `after` goes unchecked until it has run."""
        scopes = {name.partition(".")[0] for name in known} | {"setting"}
        for mention in self.mentions:
            try:
                if mention.name.partition(".")[0] in scopes:
                    check_name("number", mention.name, known)
            except ValueError as error:
                raise ValueError(f"{mention.place}: {error}") from None


@dataclass(frozen=True)
class Statement:
    """Words, and the condition on a run's numbers under which they are true."""

    text: str
    when: Condition


@dataclass(frozen=True)
class Verdict:
    happened: Statement | None  # the choice that came true in this draw, if any did
    broken: tuple[Statement, ...]  # the step's claims that this draw goes against


@dataclass(frozen=True, eq=False)
class Step:
    title: str
    scene: Scene
    text: str
    question: str
    change: Mapping[str, Any]
    choices: tuple[Statement, ...]
    answer: Statement  # the choice that usually comes true
    outcome: str
    explanation: str
    claims: tuple[Statement, ...]
    task: str = ""  # what to do in Your turn
    hand: tuple[str, ...] = ()  # the settings of a hands-on scene that are free before the reveal

    def judge(self, numbers: Numbers) -> Verdict:
        true = [choice for choice in (self.answer, *self.choices) if choice.when.holds(numbers)]
        broken = [claim for claim in (self.answer, *self.claims) if not claim.when.holds(numbers)]
        return Verdict(true[0] if true else None, tuple(broken))


@dataclass(frozen=True, eq=False)
class Challenge:
    title: str
    scene: Scene
    text: str
    goals: tuple[Statement, ...]
    draws: int
    needed: int
    fewest: str | None  # the control to make as small as possible
    hint: str
    solution: Mapping[str, Any]
    explanation: str

    def successes(self, draws: Iterable[Numbers]) -> int:
        return sum(all(goal.when.holds(numbers) for goal in self.goals) for numbers in draws)


@dataclass(frozen=True, eq=False)
class Lesson:
    name: str
    title: str
    summary: str
    minutes: int
    steps: tuple[Step, ...]
    challenge: Challenge
    takeaway: str
    path: str  # the heading that it is listed under

    def step(self, name: str) -> Step:
        return self.steps[int(name) - 1]

    def scene(self, name: str) -> Scene:
        return (self.challenge if name == CHALLENGE else self.step(name)).scene


def step_names(lesson: Lesson) -> list[str]:
    """The values of `step` in a link."""
    return [*(str(number + 1) for number in range(len(lesson.steps))), CHALLENGE]


def headline_numbers(**views: View) -> dict[str, float]:
    """`before=view` gives "before.kappa" and so on."""
    return {f"{at}.{h.name}": float(h.value) for at, view in views.items() for h in view.headlines}


def headline_texts(**views: View) -> dict[str, str]:
    return {f"{at}.{h.name}": h.shown for at, view in views.items() for h in view.headlines}


def setting_numbers(settings: Settings) -> dict[str, float]:
    """The numerical settings as "setting.r" and so on. One left on auto is undefined."""
    return {
        f"setting.{name}": float("nan" if value is None else value)
        for name, value in settings.items()
        if value is None or isinstance(value, int | float)
    }
