"""Text to numbers, read both ways at once: with a decimal point and with a decimal comma."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sketchkit.checks import Array
from sketchkit.data.reading.flags import Flagged, split_flags, without_flag

_PLAIN_FORMS = str.maketrans(
    "０１２３４５６７８９．，＋％（）－−–—‐‑’ʼ\u00a0\u202f\u2009\u2007",
    "0123456789.,+%()------''    ",
    "\u200e\u200f",
)
_CURRENCY = (
    r"[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|NOK|DKK|PLN|kr\.?|zł|Kč|Rs\.?"
)
_DRESSED = (
    rf"^(?P<outer>{_CURRENCY})? *(?P<open>\()? *(?P<sign>[-+])? *(?P<before>{_CURRENCY})? *"
    r"(?P<inner>[-+])? *(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?:[eEdD](?P<power>[-+]?\d{1,3}))?"
    rf" *(?P<last>-)? *(?P<after>%|{_CURRENCY})? *(?P<close>\))? *(?P<end>%|{_CURRENCY})?$"
)
_INFINITY = "(inf|infinity|∞)"


def _grammar(decimal: str, thousands: str) -> str:
    groups = [rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+" for mark in (thousands, " ", "'")]
    if thousands == ",":
        groups.append(r"[1-9]\d?(?:,\d\d)+,\d{3}")  # lakh and crore: 12,34,567
    plain = rf"(?:\d+[{decimal}]?\d*|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
    return rf"(?:{plain}|(?:{'|'.join(groups)})(?:[{decimal}]\d*)?)"


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_MARK = "(?:[-+ ()%]|" + _CURRENCY.replace(r"\p{Sc}", "[$¢£¥₠-₿]") + ")"
_LOOKS_NUMERIC = re.compile(
    rf"{_MARK}{{0,5}}(?:{'|'.join(_GRAMMARS.values())}|(?i:{_INFINITY})){_MARK}{{0,5}}"
)


def looks_numeric(cell: str) -> bool:
    """A quick test of one cell, for finding the layout of a file."""
    cell = cell.translate(_PLAIN_FORMS)
    return bool(
        _LOOKS_NUMERIC.fullmatch(cell) or _LOOKS_NUMERIC.fullmatch(without_flag(cell) or "")
    )


@dataclass(frozen=True, eq=False)
class Readings:
    """The cells' values under each of two conventions; NaN where a cell does not fit one."""

    first: Array
    second: Array
    marks: frozenset[str] = frozenset()  # the units met: "%", currencies, "" for a bare number
    flagged: Flagged | None = None


def matching(texts: pa.Array, pattern: str) -> Array:
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


def as_floats(texts: pa.Array) -> Array:
    return pc.cast(texts, pa.float64()).to_numpy(zero_copy_only=False)


def _read(texts: pa.Array, decimal: str) -> Array:
    fits = matching(texts, f"^[-+]?{_GRAMMARS[decimal]}$")
    digits = texts.filter(fits)
    for mark in {".", ",", " ", "'"} - {decimal}:
        digits = pc.replace_substring(digits, mark, "")
    values = np.full(len(texts), np.nan)
    values[fits] = as_floats(pc.replace_substring(digits, decimal, "."))
    return values


def _undress(texts: pa.Array) -> tuple[Array, Array, set[str]]:
    """Read cells that have more than digits: −5, (5), 5-, $5, 5 €, 5%, 1 234."""
    if not pc.all(pc.string_is_ascii(texts)).as_py():
        texts = pa.array([text.translate(_PLAIN_FORMS) for text in texts.to_pylist()])
    texts = pc.replace_substring_regex(
        texts, """^'|^="(.*)"$""", r"\1"
    )  # a spreadsheet's "as text"
    found = pc.extract_regex(texts, _DRESSED)
    part = {
        field.name: pc.fill_null(values, "")
        for field, values in zip(found.type, found.flatten(), strict=True)
    }

    def joined(*names: str) -> pa.Array:
        return pc.binary_join_element_wise(*(part[name] for name in names), "")

    signs = joined("open", "sign", "inner", "last", "close")
    units = joined("outer", "before", "after", "end")
    factor = np.where(matching(signs, r"^\+?$"), 1.0, np.nan)
    factor[matching(signs, r"^(-|\(\))$")] = -1.0
    factor[~matching(units, f"^(%|{_CURRENCY})?$")] = np.nan
    power = np.nan_to_num(as_floats(pc.if_else(pc.equal(part["power"], ""), None, part["power"])))
    power -= 2 * matching(units, "%")
    exponents = pc.cast(pa.array(power.astype(np.int64)), pa.string())

    readings = []
    for decimal in _GRAMMARS:
        values = _read(part["digits"], decimal)
        scaled = (power != 0) & np.isfinite(values)
        # Shifted as text: 7.3% must be the very float that 0.073 is, and 7.3 / 100 is not.
        kept = pc.replace_substring_regex(part["digits"].filter(scaled), rf"[^\d{decimal}]", "")
        kept = pc.replace_substring(kept, decimal, ".")
        values[scaled] = as_floats(pc.binary_join_element_wise(kept, exponents.filter(scaled), "e"))
        values *= factor
        values[matching(texts, rf"(?i)^\+?{_INFINITY}$")] = np.inf
        values[matching(texts, rf"(?i)^-{_INFINITY}$")] = -np.inf
        readings.append(values)
    is_number = np.isfinite(readings[0]) | np.isfinite(readings[1])
    return readings[0], readings[1], set(pc.unique(units.filter(is_number)).to_pylist())


def read_numbers(texts: pa.Array) -> Readings:
    """Trimmed, non-null cells as numbers: first with a decimal point, second with a comma."""
    point, comma = _read(texts, "."), _read(texts, ",")
    unread = np.isnan(point) & np.isnan(comma)
    marks = set() if unread.all() else {""}
    dressed = np.flatnonzero(unread)
    dressed = dressed[matching(texts.take(dressed), r"(?i)\p{Nd}|^.?(inf|∞)")]
    if len(dressed):
        point[dressed], comma[dressed], units = _undress(texts.take(dressed))
        marks |= units
    left = dressed[np.isnan(point[dressed]) & np.isnan(comma[dressed])]
    flagged = split_flags(texts, left) if len(left) else None
    if flagged:
        point[flagged.places], comma[flagged.places], units = _undress(flagged.numbers)
        marks |= units
    return Readings(point, comma, frozenset(marks), flagged)
