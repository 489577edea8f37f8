"""A program that uses the package as the manual describes it keeps working.

surface.json only ever grows. Run this file as a module to add what it lacks.
"""

import inspect
import json
import re
from enum import Enum
from pathlib import Path
from pkgutil import resolve_name

import pytest

import sketchkit
from tests.hints import return_hint

FILE = Path(__file__).with_name("surface.json")
STORED = json.loads(FILE.read_text())


def offered_names():
    texts = [path.read_text("utf-8") for path in Path(__file__).parents[2].glob("docs/*.md")]
    text = "\n".join(texts)
    names = {f"sketchkit.{name}" for name in sketchkit.__all__}
    names |= set(re.findall(r"`(sketchkit(?:\.[a-z]\w*)+\.\w+)", text))
    for module, listed in re.findall(r"from (sketchkit[\w.]*) import ([\w, ]+)", text):
        names |= {f"{module}.{name}" for name in re.findall(r"\w+", listed)}
    return sorted(names)


def attributes(kind):
    if not isinstance(kind, type) or not kind.__module__.startswith("sketchkit."):
        return []
    ours = [base for base in kind.__mro__ if base.__module__.startswith("sketchkit.")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith(("_", "set_")))


def describe(thing):
    """How it can be called, and what can be read from the result."""
    is_class = isinstance(thing, type)
    if not callable(thing) or (is_class and issubclass(thing, Exception | Enum)):
        members = sorted(getattr(thing, "__members__", ()))
        return {"positional": [], "named": [], "required": [], "attributes": members}
    parameters = inspect.signature(thing).parameters.values()
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return {
        "positional": [p.name for p in named if p.kind != p.KEYWORD_ONLY],
        "named": [p.name for p in named if p.kind == p.KEYWORD_ONLY],
        "required": [p.name for p in named if p.default is p.empty],
        "attributes": attributes(thing if is_class else return_hint(thing)),
    }


def keeps(now, before):
    return (
        now["positional"][: len(before["positional"])] == before["positional"]
        and {*now["named"], *now["positional"]} >= {*before["named"]}
        and {*now["required"]} <= {*before["required"]}
        and {*now["attributes"]} >= {*before["attributes"]}
    )


def test_what_was_offered_can_still_be_used():
    assert [
        name for name, was in STORED.items() if not keeps(describe(resolve_name(name)), was)
    ] == []


def test_all_that_is_offered_is_stored():
    assert [n for n in offered_names() if STORED.get(n) != describe(resolve_name(n))] == []


@pytest.mark.parametrize(
    ("later", "is_kept"),
    [
        (lambda A, b=None, c=0, *, p=1, q=2: None, True),
        (lambda b, A=None, *, p=1: None, False),
        (lambda A, b=None, *, norm=1: None, False),
        (lambda A, b=None, *, p=1, q: None, False),
    ],
)
def test_a_break_is_told_from_an_addition(later, is_kept):
    assert keeps(describe(later), describe(lambda A, b=None, *, p=1: None)) == is_kept


if __name__ == "__main__":
    for name in offered_names():
        now = describe(resolve_name(name))
        if name not in STORED or keeps(now, STORED[name]):
            STORED[name] = now
    lines = (f" {json.dumps(name)}: {json.dumps(STORED[name])}" for name in sorted(STORED))
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
