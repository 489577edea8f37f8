"""A lesson file, checked and turned into a Lesson. docs/writing-lessons.md gives the format."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pages.contents import declared_pages
from pages.lessons.fields import Fields
from pages.lessons.model import Challenge, Lesson, Scene, Statement, Step
from pages.ui.panels.settings import Settings, gather
from pages.ui.panels.shared import UPLOAD
from pages.ui.panels.spec import Panel
from sketchkit.checks import check_name
from sketchkit.options import Choice, Number, Option, Vector

VERSION = 1

_SCENE_FIELDS = ("title", "page", "view", "settings", "controls", "text", "explanation")
_BEFORE, _BOTH, _RESULT = ("before",), ("before", "after"), ("result", "setting")


def _panel(fields: Fields) -> tuple[str, Panel]:
    pages = {page.address: page for page in declared_pages()}
    page = pages[fields.one_of("page", pages)]
    return page.address, page.panel(fields.one_of("view", [panel.name for panel in page.panels]))


def _settings(given: Fields, panel: Panel, earlier: Mapping[str, Any]) -> Settings:
    """`earlier` with the values in `given`, each of which must be valid and apply."""
    if "seed" in given.table:
        raise given.mistake("seed", "A lesson must hold for any seed. Put one in its link instead.")
    if given.table.get("matrix") == UPLOAD:
        raise given.mistake("matrix", "A lesson cannot use an uploaded table.")
    values = {**earlier, **given.table}

    def value_of(option: Option) -> Any:
        with given.at(option.name):
            return option.check(values.get(option.name, option.default))

    settings = gather(panel.options, value_of)
    for name in given.table:
        with given.at(name):
            check_name("setting", name, [option.name for option in settings.options])
    return settings


def _narrowed(option: Option, allowed: list[Any], value: Any) -> Option:
    """A copy of `option` that starts at `value`, and offers only the `allowed` names or range."""
    if isinstance(option, Vector) or option.name == "seed":
        raise ValueError("This setting has no control of its own.")
    checked = [option.check(entry) for entry in allowed]
    limits: dict[str, Any] = {}
    if isinstance(option, Choice):
        names = checked or option.choices
        limits = {"choices": {name: option.choices[name] for name in names if name != UPLOAD}}
    elif isinstance(option, Number) and len(checked) == 2 and checked[0] < checked[1]:
        limits = {"low": checked[0], "high": checked[1]}
    elif allowed:
        expected = "[lowest, highest] or []" if isinstance(option, Number) else "[]"
        raise ValueError(f"Write {expected} for this control; got {allowed!r}.")
    narrowed = replace(option, default=value, **limits)
    try:
        narrowed.check(value)
    except ValueError:
        raise ValueError(f"The control starts at {value!r}, which is not in {allowed!r}.") from None
    return narrowed


def _scene(fields: Fields, change: Fields) -> Scene:
    """Read this last, so that it holds every mention. Controls start from the changed settings."""
    page, panel = _panel(fields)
    given = fields.inner("settings", default={})
    _settings(given, panel, {})
    start = _settings(change, panel, given.table)
    options = {option.name: option for option in start.options}
    listed = fields.inner("controls", default={})
    controls = []
    for name in listed.table:
        allowed = listed.get(name, list)
        with listed.at(name):
            option = options[check_name("setting", name, options)]
            controls.append(_narrowed(option, allowed, start[name]))
    place = fields.prefix.removesuffix(".")
    return Scene(place, page, panel, given.table, tuple(controls), tuple(fields.mentions))


def _choices(fields: Fields) -> tuple[tuple[Statement, ...], Statement]:
    choices: list[Statement] = []
    answers = []
    for each in fields.each("choices", 2, 6):
        each.allow("text", "when", "answer")
        choice = Statement(each.line("text"), each.condition("when", _BOTH))
        if any(choice.text == other.text for other in choices):
            raise each.mistake("text", f"{choice.text!r} is there twice.")
        choices.append(choice)
        if each.get("answer", bool, False):
            answers.append(choice)
    if len(answers) != 1:
        raise fields.mistake("choices", f"Mark one with answer = true; found {len(answers)}.")
    return tuple(choices), answers[0]


def _hand(fields: Fields, change: Fields) -> tuple[str, ...]:
    names, (_, panel) = fields.get("hand", list, []), _panel(fields)
    if names and not panel.is_hands_on:
        raise fields.mistake("hand", "Only a hands-on scene has settings for the hand.")
    free = [option.name for option in panel.options if option.name not in ("seed", *change.table)]
    with fields.at("hand"):
        return tuple(check_name("setting that the step leaves alone", name, free) for name in names)


def _step(fields: Fields) -> Step:
    fields.allow(
        *_SCENE_FIELDS, "question", "change", "choices", "outcome", "claims", "task", "hand"
    )
    change = fields.inner("change")
    if not change.table:
        raise fields.mistake("change", "Change at least one setting.")
    choices, answer = _choices(fields)
    return Step(
        title=fields.line("title"),
        text=fields.text("text", _BEFORE),
        question=fields.text("question", _BEFORE),
        change=change.table,
        choices=choices,
        answer=answer,
        outcome=fields.text("outcome", _BOTH),
        explanation=fields.text("explanation", _BOTH),
        claims=fields.statements("claims", _BOTH),
        task=fields.text("task", is_optional=True),
        hand=_hand(fields, change),
        scene=_scene(fields, change),
    )


def _challenge(fields: Fields) -> Challenge:
    fields.allow(*_SCENE_FIELDS, "goals", "draws", "needed", "fewest", "hint", "solution")
    goals = fields.statements("goals", _RESULT)
    if not goals:
        raise fields.mistake("goals", "Give at least one goal.")
    scene = _scene(fields, Fields({}, fields.prefix))
    controls = {option.name: option for option in scene.controls}
    if not controls:
        raise fields.mistake("controls", "A challenge needs at least one control.")
    solution = fields.inner("solution")
    if not solution.table:
        raise fields.mistake("solution", "Set at least one control.")
    for name, value in solution.table.items():
        with solution.at(name):
            controls[check_name("control", name, controls)].check(value)
    numerical = [name for name, option in controls.items() if isinstance(option, Number)]
    draws = fields.integer("draws", 2, 50, default=20)
    return Challenge(
        title=fields.line("title"),
        scene=scene,
        text=fields.text("text"),
        goals=goals,
        draws=draws,
        needed=fields.integer("needed", 1, draws, default=draws - draws // 10),
        fewest=fields.one_of("fewest", numerical) if "fewest" in fields.table else None,
        hint=fields.text("hint", is_optional=True),
        solution=solution.table,
        explanation=fields.text("explanation", is_optional=True),
    )


def read_lesson(content: bytes, file_name: str) -> Lesson:
    """The lesson in a file, or a ValueError that names the file and the field."""
    try:
        fields = Fields(tomllib.loads(content.decode("utf-8-sig")), f"{file_name}: ")
    except UnicodeDecodeError as error:
        raise ValueError(f"{file_name}: Save it as UTF-8; byte {error.start} is not.") from None
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{file_name}: This is not valid TOML. {error}.") from None
    if (version := fields.integer("version", 1, 10**6)) > VERSION:
        raise fields.mistake(
            "version", f"This file is version {version}. This sketchkit reads version {VERSION}."
        )
    fields.allow(
        "version", "name", "title", "summary", "minutes", "steps", "challenge", "takeaway", "path"
    )
    if not re.fullmatch(r"[a-z0-9][a-z0-9-]{0,39}", name := fields.get("name", str)):
        raise fields.mistake(
            "name", f"Use up to 40 small letters, digits and hyphens; got {name!r:.60}."
        )
    return Lesson(
        name=name,
        title=fields.line("title"),
        summary=fields.line("summary"),
        minutes=fields.integer("minutes", 1, 600),
        steps=tuple(_step(each.with_own_mentions()) for each in fields.each("steps", 1, 12)),
        challenge=_challenge(fields.inner("challenge").with_own_mentions()),
        takeaway=fields.text("takeaway", is_optional=True),
        path=fields.line("path") if "path" in fields.table else "More lessons",
    )
