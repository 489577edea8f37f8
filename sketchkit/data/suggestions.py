"""A first model for a table that nobody has described, and the columns it should pass over."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sketchkit.data.reading.report import quote

_NEARLY_ALL = 0.9
_IDENTIFIER = re.compile(
    r"(?i:(?:.*[ _.-])?(?:id|uid|identifier)|id[ _.-].*|index|idx|row|obs|#|nr\.?|no\."
    r"|rownames|(?:row|case|record|serial)[ _.-]?(?:no\.?|num|number)|unnamed: 0)|.*[a-z]I[dD]"
)


def is_named_as_identifier(name: str) -> bool:
    return _IDENTIFIER.fullmatch(name) is not None


@dataclass(frozen=True)
class Suggestion:
    responses: tuple[str, ...]  # the columns that could be one, in the file's order
    identifiers: tuple[str, ...]
    flat: dict[str, str]  # the columns after the last response that hardly vary, and how little


def _flatness(name: str, column: pd.Series) -> str | None:
    values = column.dropna().to_numpy()
    if not len(values):
        return None
    usual = np.partition(values, len(values) // 2)[len(values) // 2]
    share = float(np.mean(values == usual))
    if share < _NEARLY_ALL:
        return None
    return f"{quote(name)} is {usual:g} in {int(100 * share)}% of the rows"


def suggest(frame: pd.DataFrame, numeric: list[str]) -> Suggestion:
    """`numeric` names the candidates. One that awaits a decimal mark is still text."""
    numbers = {name for name in numeric if frame[name].dtype.kind == "f"}
    identifiers = [
        name
        for name in numeric
        if name in numbers and is_named_as_identifier(name) and not (frame[name] % 1).any()
    ]
    responses = [name for name in numeric if name not in identifiers]
    flat: dict[str, str] = {}
    for name in reversed(responses):
        if name not in numbers or not (how := _flatness(name, frame[name])):
            varied = (other for other in responses if other not in flat)
            return Suggestion(tuple(varied), tuple(identifiers), flat)
        flat[name] = how
    return Suggestion(tuple(responses), tuple(identifiers), {})
