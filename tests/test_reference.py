"""The docstrings from which docs/reference.md is generated say all that a caller needs."""

import inspect
import re
import types
import typing
from pathlib import Path

import pytest

import sketchkit
from sketchkit.estimator import SketchRegressor
from tests.hints import return_hint

REFERENCE = (Path(__file__).parents[1] / "docs" / "reference.md").read_text("utf-8")
OFFERED = {name: getattr(sketchkit, name) for name in sketchkit.__all__}
FUNCTIONS = [thing for thing in OFFERED.values() if inspect.isfunction(thing)]
FROM_NO_PAPER = {"read_table", "save_sketch", "load_sketch"}


def ours_in(hint):
    if isinstance(hint, type) and hint.__module__.startswith("sketchkit."):
        return {hint}
    return set().union(*map(ours_in, typing.get_args(hint)))


RESULTS = sorted(set().union(*(ours_in(return_hint(one)) for one in FUNCTIONS)), key=str)
METHODS = [
    method
    for kind in (*RESULTS, SketchRegressor)
    for name, method in vars(kind).items()
    if inspect.isfunction(method) and not name.startswith("_")
]


def sections(thing):
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing) or "", flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def described(section):
    heads = re.findall(r"^(\S[^:\n]*)", section, flags=re.M)
    return set(re.findall(r"\w+", " ".join(heads)))


def faults_of_call(thing):
    signature, found = inspect.signature(thing), sections(thing)
    arguments = {name: one for name, one in signature.parameters.items() if name != "self"}
    faults = sorted(arguments.keys() - described(found.get("Parameters", "")))
    faults += [
        f"the type of {name}"
        for name, one in arguments.items()
        if one.kind != one.VAR_KEYWORD
        and (
            one.annotation is one.empty or typing.Any in (one.annotation, *choices(one.annotation))
        )
    ]
    if signature.return_annotation is not None and "Returns" not in found:
        faults.append("Returns")
    return faults


def choices(hint):
    return (
        typing.get_args(hint) if typing.get_origin(hint) in (typing.Union, types.UnionType) else ()
    )


@pytest.mark.parametrize("thing", [*FUNCTIONS, SketchRegressor], ids=lambda one: one.__name__)
def test_a_call_has_its_arguments_result_alternatives_and_source(thing):
    wanted = {"Notes"} if thing.__name__ in FROM_NO_PAPER else {"Notes", "References"}
    assert [*faults_of_call(thing), *(wanted - sections(thing).keys())] == []


@pytest.mark.parametrize("method", METHODS, ids=lambda one: one.__qualname__)
def test_a_method_has_its_arguments_and_result(method):
    assert inspect.getdoc(method)
    if len(inspect.signature(method).parameters) > 1:
        assert faults_of_call(method) == []


@pytest.mark.parametrize("result", RESULTS, ids=lambda one: one.__name__)
def test_a_result_describes_its_fields(result):
    fields = {name for name in inspect.get_annotations(result) if not name.startswith("_")}
    assert fields - described(sections(result)["Attributes"]) == set()


def test_the_reference_lists_them_all():
    listed = set(re.findall(r"^::: [\w.]+\.(\w+)$", REFERENCE, flags=re.M))
    assert {*OFFERED, *(kind.__name__ for kind in (*RESULTS, SketchRegressor))} - listed == set()


def test_a_poor_docstring_is_found_out():
    def poor(A: typing.Any, b: typing.Any | None, p: float) -> float:
        """Parameters
        ----------
        A, b : matrix
            With p columns.
        """

    assert faults_of_call(poor) == ["p", "the type of A", "the type of b", "Returns"]
