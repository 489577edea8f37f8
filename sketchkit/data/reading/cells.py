"""One block of one column: what its cells could be. Nothing is decided here."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sketchkit.checks import Array
from sketchkit.data.reading.dates import read_dates
from sketchkit.data.reading.names import tidy
from sketchkit.data.reading.numerals import Readings, as_floats, matching, read_numbers

MISSING_ANYWHERE = frozenset(
    {
        *("", "na", "n/a", "n.a.", "nan", "nat", "null", "<na>", "\\n", "?", ".", "..", "..."),
        *("-", "--", "---", "–", "—", "−", "missing", "#na", "#n/a", "#div/0!", "#value!"),
        *("#ref!", "#name?", "#num!", "#null!", "#nv", ":", "…"),
    }
)
_FLAGS = [*"bcdefimnprsuvz", *map("".join, combinations("bcdepuz", 2)), "@c", "@n"]
# "None" is no number, but it is a fair category.
MISSING = MISSING_ANYWHERE | {
    *("none", "nil", "unknown", "n.d.", "n/d", "-nan", "(blank)", "(null)", "n.a", "----"),
    *("(na)", "(d)", "(s)", "(x)", "[c]", "[u]", "[w]", "[x]", "[z]"),  # withheld, or no such thing
    *("*" * count for count in range(1, 9)),
    *(f":{space}{flag}" for space in ("", " ") for flag in _FLAGS),
}
_PADDING = " \t\r\n\x00\x1a\u00a0\u202f\u3000\u200b\ufeff"
_ONLY_WITH_A_POINT = r"^[-+]?(0?\.\d|\d{4,}\.|\d+\.(\d{1,2}|\d{4,})$)"
_MICROSECONDS = {"s": 1e6, "ms": 1e3, "us": 1.0}


def trimmed(texts: pa.Array) -> pa.Array:
    return pc.utf8_trim(texts, _PADDING)


@cache
def _as_array(words: frozenset[str]) -> pa.Array:
    return pa.array(sorted(words))


def is_in(texts: pa.Array, words: frozenset[str]) -> Array:
    found = pc.is_in(pc.utf8_lower(texts), _as_array(words))
    return found.to_numpy(zero_copy_only=False)


def is_readable(kind: pa.DataType) -> bool:
    """Whether a Parquet column holds single values rather than lists, records or raw bytes."""
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return not (pa.types.is_nested(kind) or "binary" in str(kind) or "extension" in str(kind))


@dataclass(frozen=True, eq=False)
class Typed:
    """Cells that are plainly all numbers or all instants. NaN is a missing cell."""

    kind: str  # "number" or "date"
    values: Array
    has_decimal_point: bool = False


def _plain_numbers(texts: pa.Array) -> Typed | None:
    """The fast road, for text that a program wrote. It is left wherever 1.234 could be 1234."""
    try:
        as_floats(pc.if_else(pc.equal(texts[:8], ""), None, texts[:8]))  # fail early on words
        empty = pc.equal(texts, "")
        values = as_floats(pc.if_else(empty, None, texts) if pc.any(empty).as_py() else texts)
    except pa.ArrowInvalid:
        return None
    if matching(pc.fill_null(texts[:256], ""), _ONLY_WITH_A_POINT).any():
        return Typed("number", values, has_decimal_point=True)
    return None if pc.any(pc.match_substring(texts, ".")).as_py() else Typed("number", values)


def _stored_values(column: pa.Array) -> Typed | None:
    types, kind = pa.types, column.type
    if types.is_date(kind):
        column = pc.cast(column, pa.timestamp("ms"))
    if types.is_timestamp(column.type):
        ticks = pc.cast(column, pa.int64())
        if column.type.unit == "ns":  # too many digits for a float
            micro = pc.cast(pc.divide(ticks, 1000), pa.float64(), safe=False)
            return Typed("date", micro.to_numpy(zero_copy_only=False))
        values = pc.cast(ticks, pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        return Typed("date", values * _MICROSECONDS[column.type.unit])
    if types.is_duration(kind):
        return Typed("number", column.to_numpy(zero_copy_only=False) / np.timedelta64(1, "s"))
    if types.is_decimal(kind):  # through text, which rounds correctly
        return Typed("number", as_floats(pc.cast(column, pa.string())))
    if types.is_primitive(kind) and not types.is_temporal(kind):
        values = pc.cast(column, pa.float64(), safe=False)
        return Typed("number", values.to_numpy(zero_copy_only=False))
    return None


class Cells:
    """A block of a column. Text is parsed once for each distinct spelling, and only on demand."""

    def __init__(self, column: pa.Array) -> None:
        if pa.types.is_dictionary(column.type) and "string" not in str(column.type.value_type):
            column = column.dictionary_decode()
        self.column = column

    @cached_property
    def typed(self) -> Typed | None:
        if pa.types.is_string(self.column.type):
            return _plain_numbers(self.column)
        return _stored_values(self.column)

    @cached_property
    def _encoded(self) -> tuple[pa.Array, Array]:
        column = self.column
        if not pa.types.is_dictionary(column.type):
            column = pc.dictionary_encode(pc.cast(column, pa.string()))
        spellings = trimmed(pc.fill_null(pc.cast(column.dictionary, pa.string()), ""))
        codes = pc.fill_null(pc.cast(column.indices, pa.int32()), len(spellings))
        return pa.concat_arrays([spellings, pa.array([""])]), codes.to_numpy()

    @property
    def spellings(self) -> pa.Array:
        """The distinct cells, trimmed. Cell i is `spellings[codes[i]]`."""
        return self._encoded[0]

    @property
    def codes(self) -> Array:
        return self._encoded[1]

    @cached_property
    def numbers(self) -> Readings:
        return read_numbers(self.spellings)

    @cached_property
    def dates(self) -> Readings:
        return read_dates(self.spellings)

    def labels(self) -> pa.Array:
        """Every cell as tidy text; null where it is missing."""
        spellings = self.spellings
        untidy = matching(spellings, r"[^ -~]|  ")
        if untidy.any():
            tidied = pa.array([tidy(text) for text in spellings.filter(untidy).to_pylist()])
            spellings = pc.replace_with_mask(spellings, untidy, tidied)
        return pc.if_else(is_in(spellings, MISSING_ANYWHERE), None, spellings).take(self.codes)
