"""Reads the fields of a TOML table, so that every mistake names its file and field."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from pages.lessons.conditions import Condition, parse_condition
from pages.lessons.model import Mention, Statement
from pages.lessons.prose import placeholders
from sketchkit.checks import check_integer, check_name

_REQUIRED: Any = object()
_KINDS = {str: "text in quotes", bool: "true or false", list: "a list", dict: "a table"}


class Fields:
    """`mentions` gathers the numbers named by the texts and conditions read so far."""

    def __init__(
        self, table: dict[str, Any], prefix: str, mentions: list[Mention] | None = None
    ) -> None:
        self.table, self.prefix = table, prefix
        self.mentions = [] if mentions is None else mentions

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise ValueError(f"{self.prefix}{key}: {error}") from None

    def mistake(self, key: str, problem: str) -> ValueError:
        return ValueError(f"{self.prefix}{key}: {problem}")

    def allow(self, *keys: str) -> None:
        for key in self.table:
            with self.at(key):
                check_name("field", key, keys)

    def get(self, key: str, kind: type = object, default: Any = _REQUIRED) -> Any:
        if key not in self.table:
            if default is _REQUIRED:
                raise self.mistake(key, "This field is missing.")
            return default
        if not isinstance(value := self.table[key], kind):
            raise self.mistake(key, f"This must be {_KINDS[kind]}; got {value!r:.60}.")
        return value

    def integer(self, key: str, low: int, high: int, default: Any = _REQUIRED) -> int:
        value = self.get(key, default=default)
        with self.at(key):
            return check_integer("This", value, low, high)

    def one_of(self, key: str, known: Collection[str], default: Any = _REQUIRED) -> str:
        value = self.get(key, str, default)
        with self.at(key):
            return check_name(key, value, known)

    def _mention(self, key: str, names: list[str], scopes: Collection[str]) -> None:
        for name in names:
            if name.partition(".")[0] not in scopes:
                allowed = " or ".join(f"{scope}.NAME" for scope in scopes) or "no numbers"
                raise self.mistake(key, f"{name} is not known here. This field takes {allowed}.")
            self.mentions.append(Mention(name, self.prefix + key))

    def _checked_text(self, key: str, text: str, scopes: Collection[str]) -> str:
        if not text.strip():
            raise self.mistake(key, "This is empty.")
        with self.at(key):
            names = placeholders(text)
        self._mention(key, names, scopes)
        return text.strip()

    def text(self, key: str, scopes: Collection[str] = (), *, is_optional: bool = False) -> str:
        if is_optional and key not in self.table:
            return ""
        return self._checked_text(key, self.get(key, str), scopes)

    def line(self, key: str) -> str:
        return " ".join(self.text(key).split())

    def condition(self, key: str, scopes: Collection[str]) -> Condition:
        text = self.get(key, str)
        with self.at(key):
            condition = parse_condition(text)
        self._mention(key, condition.names, scopes)
        return condition

    def statements(self, key: str, scopes: Collection[str]) -> tuple[Statement, ...]:
        """A table from sentences to conditions."""
        inner = self.inner(key, default={})
        return tuple(
            Statement(inner._checked_text(words, words, ()), inner.condition(words, scopes))
            for words in inner.table
        )

    def inner(self, key: str, default: Any = _REQUIRED) -> "Fields":
        return Fields(self.get(key, dict, default), f"{self.prefix}{key}.", self.mentions)

    def each(self, key: str, least: int, most: int) -> list["Fields"]:
        """The tables in a list. Messages count them from 1."""
        tables = self.get(key, list)
        if not least <= len(tables) <= most:
            raise self.mistake(key, f"Give from {least} to {most} of these; got {len(tables)}.")
        for number, table in enumerate(tables, 1):
            if not isinstance(table, dict):
                raise self.mistake(f"{key}[{number}]", f"This must be a table; got {table!r:.60}.")
        return [
            Fields(table, f"{self.prefix}{key}[{number}].", self.mentions)
            for number, table in enumerate(tables, 1)
        ]

    def with_own_mentions(self) -> "Fields":
        return Fields(self.table, self.prefix)
