"""Typed, named settings. One declaration checks an argument, draws a control and reads a link."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sketchkit.checks import check_integer, check_name, check_real

AUTO = "auto"


@dataclass(frozen=True, eq=False)
class Option(ABC):
    """`name` is the keyword and the key in links, so it never changes; `label` is for people."""

    name: str
    label: str
    default: Any
    help: str

    @abstractmethod
    def check(self, value: Any) -> Any:
        """`value` in its canonical, hashable form, or a ValueError."""

    def parse(self, text: str) -> Any:
        return self.check(text)

    def format(self, value: Any) -> str:
        return str(value)


@dataclass(frozen=True, eq=False, kw_only=True)
class Number(Option):
    """A default of None means "auto": the owner derives the value from its other settings."""

    low: float
    high: float
    step: float | None = None  # of the control only; any value in range is valid
    log: bool = False  # the control moves by factors

    def parse(self, text: str) -> Any:
        if text == AUTO and self.default is None:
            return None
        try:
            number = float(text)
        except ValueError:
            return self.check(text)
        return self.check(int(number) if number.is_integer() else number)

    def format(self, value: Any) -> str:
        return AUTO if value is None else repr(value).removesuffix(".0")


class Integer(Number):
    def check(self, value: Any) -> int | None:
        if value is None and self.default is None:
            return None
        return check_integer(self.name, value, self.low, self.high)


class Real(Number):
    def check(self, value: Any) -> float | None:
        if value is None and self.default is None:
            return None
        return check_real(self.name, value, self.low, self.high)


class Switch(Option):
    def check(self, value: Any) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise ValueError(f"{self.name} must be true or false; got {value!r}.")
        return bool(value)

    def parse(self, text: str) -> bool:
        return self.check({"true": True, "1": True, "false": False, "0": False}.get(text, text))

    def format(self, value: Any) -> str:
        return "true" if value else "false"


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice(Option):
    choices: Mapping[str, str]  # name to label

    def check(self, value: Any) -> str:
        return check_name(self.name, value, self.choices)


@dataclass(frozen=True, eq=False, kw_only=True)
class Choices(Option):
    choices: Mapping[str, str]  # name to label
    most: int

    def check(self, value: Any) -> tuple[str, ...]:
        if not isinstance(value, list | tuple):
            raise ValueError(f"{self.name} must be a list of names; got {value!r}.")
        names = tuple(dict.fromkeys(check_name(self.name, name, self.choices) for name in value))
        if len(names) > self.most:
            raise ValueError(f"{self.name} takes at most {self.most} names; got {len(names)}.")
        return names

    def parse(self, text: str) -> tuple[str, ...]:
        return self.check([] if text in ("", "none") else text.split(","))

    def format(self, value: Any) -> str:
        return ",".join(value) or "none"


@dataclass(frozen=True, eq=False, kw_only=True)
class Text(Option):
    """A line that a visitor types. Whoever shows it must keep it from being read as markup."""

    most: int  # characters

    def check(self, value: Any) -> str:
        if not isinstance(value, str) or len(value) > self.most:
            raise ValueError(
                f"{self.name} must be text of at most {self.most} characters; got {value!r:.60}."
            )
        return value.strip()


class Vector(Option):
    """A short list of numbers that travels in links, such as a direction. It has no control."""

    def check(self, value: Any) -> tuple[float, ...]:
        if not isinstance(value, list | tuple | np.ndarray):
            raise ValueError(f"{self.name} must be a list of numbers; got {value!r}.")
        return tuple(check_real(self.name, entry, -math.inf) for entry in value)

    def parse(self, text: str) -> tuple[float, ...]:
        try:
            return self.check([] if text in ("", "none") else [float(x) for x in text.split(",")])
        except ValueError:
            raise ValueError(f"{self.name} must be a list of numbers; got {text!r}.") from None

    def format(self, value: Any) -> str:
        return ",".join(map(repr, value)) or "none"


@dataclass(frozen=True, eq=False, kw_only=True)
class Records(Vector):
    """What the hand has shaped, such as points: a flat list of each field in turn."""

    fields: tuple[Number, ...]
    least: int = 0
    most: int

    def check(self, value: Any) -> tuple[float, ...]:
        width = len(self.fields)
        if not isinstance(value, list | tuple | np.ndarray):
            raise ValueError(f"{self.name} must be a list of numbers; got {value!r}.")
        if len(value) % width or not self.least <= len(value) // width <= self.most:
            count = self.most if self.least == self.most else f"{self.least} to {self.most}"
            what = "numbers" if width == 1 else f"groups of {width} numbers"
            raise ValueError(f"{self.name} takes {count} {what}; got {len(value):,} numbers.")
        return tuple(self.fields[i % width].check(entry) for i, entry in enumerate(value))

    def parse(self, text: str) -> tuple[float, ...]:
        numbers = Vector(self.name, self.label, (), self.help).parse(text)
        return self.check([int(x) if x.is_integer() else x for x in numbers])

    def format(self, value: Any) -> str:
        return ",".join(repr(x).removesuffix(".0") for x in value) or "none"


def resolve_options(
    owner: str, options: Iterable[Option], given: Mapping[str, Any]
) -> dict[str, Any]:
    """Every option's checked value, with defaults filled in. A stray keyword is an error."""
    known = {option.name: option for option in options}
    for name, value in given.items():
        if name not in known:
            takes = f"Its settings are: {', '.join(known)}." if known else "It has none."
            raise ValueError(f"{owner} has no setting {name}={value!r}. {takes}")
    return {name: option.check(given.get(name, option.default)) for name, option in known.items()}
