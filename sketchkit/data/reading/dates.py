"""Text to instants, read both ways at once: day first and month first."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sketchkit.checks import Array
from sketchkit.data.reading.numerals import Readings, as_floats, matching

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_MONTH_NUMBERS = {"sept": 9} | {
    spelling: number for number, name in enumerate(_MONTHS, 1) for spelling in (name, name[:3])
}
_NAME = "|".join(_MONTH_NUMBERS)
_TIME = (
    r"(?:(?:t|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r" ?(?P<half>[ap]m)?(?: ?(?:z|utc|gmt))?"
    r"(?: ?(?P<zone>[-+]\d\d)(?::?(?P<zone_minute>\d\d))?)?)?"
)
_DAY, _YEAR = r"(?P<day>\d\d?)", r"(?P<year>\d{4}|\d\d)"
_EITHER_ORDER = rf"{_DAY}[-/](?P<month>\d\d?)[-/]{_YEAR}"
_FULL_YEAR, _MONTH_NAME = r"(?P<year>\d{4})", rf"(?P<month>{_NAME})"
_LIKELY_YEAR = r"(?P<year>(?:1[5-9]|2[0-2])\d\d)"  # with so little else, 4711-03 is a code
_WEEKDAY = r"(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?,? )?"
_FORMS = (
    rf"{_FULL_YEAR}[-/.](?P<month>\d\d?)[-/.]{_DAY}",
    _EITHER_ORDER,
    rf"{_DAY}\. ?(?P<month>\d\d?)\. ?{_YEAR}",  # no country writes the month first with dots
    rf"{_WEEKDAY}{_DAY}(?:st|nd|rd|th|\.)?[- /.]{_MONTH_NAME}[.,]?[- /.]{_YEAR}",
    rf"{_DAY}{_MONTH_NAME}{_YEAR}",
    rf"{_WEEKDAY}{_MONTH_NAME}\.?[- /.]{_DAY}(?:st|nd|rd|th)?(?:,? |[-/.,]){_YEAR}",
    rf"{_FULL_YEAR}[- /.]?{_MONTH_NAME}(?:[- /.]{_DAY})?",
    rf"{_LIKELY_YEAR}[-/](?P<month>\d\d)",
    rf"{_LIKELY_YEAR}[- ]?m(?P<month>\d\d?)",
    rf"(?P<month>\d\d?)[-/]{_LIKELY_YEAR}",
    rf"{_MONTH_NAME}[.,]?[- /]?{_FULL_YEAR}",
    rf"{_LIKELY_YEAR}[- :]?q(?P<quarter>[1-4])",
    rf"q(?P<quarter>[1-4])[- /]{_LIKELY_YEAR}",
)
_ANY_FORM = re.sub(r"\?P<\w+>", "?:", f"(?:{'|'.join(_FORMS)}){_TIME}")
_LOOKS_LIKE_DATE = re.compile(_ANY_FORM, re.IGNORECASE)
_CENTURY_PIVOT = 69  # as in POSIX: 69 is 1969, 68 is 2068


def looks_like_date(cell: str) -> bool:
    """A quick test of one cell, for finding the layout of a file."""
    return _LOOKS_LIKE_DATE.fullmatch(cell) is not None


def _field(found: pa.StructArray, name: str, default: float) -> Array:
    if found.type.get_field_index(name) < 0:
        return np.full(len(found), default)
    texts = found.field(name)
    if name == "month" and texts[0].as_py() in _MONTH_NUMBERS:
        return np.array([_MONTH_NUMBERS[text] for text in texts.to_pylist()], dtype=float)
    return np.nan_to_num(as_floats(pc.if_else(pc.equal(texts, ""), None, texts)), nan=default)


def _days(year: Array, month: Array, day: Array) -> Array:
    """Days since 1970, or NaN where the calendar has no such day."""
    months = ((year - 1970) * 12 + month - 1).astype(np.int64)
    firsts = ((months + k).astype("datetime64[M]").astype("datetime64[D]") for k in (0, 1))
    start, end = (first.astype(np.int64) for first in firsts)
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (day <= end - start)
    return np.where(exists, start + day - 1, np.nan)


def _microseconds_of_day(found: pa.StructArray) -> Array:
    hour, minute, second = (_field(found, name, 0) for name in ("hour", "minute", "second"))
    exists = (hour <= 24) & (minute < 60) & (second < 61)
    half = found.field("half")
    hour = np.where(matching(half, "m"), hour % 12 + 12 * matching(half, "p"), hour)
    zone = _field(found, "zone", 0)
    offset = 60 * zone + np.copysign(_field(found, "zone_minute", 0), zone)
    return np.where(exists, np.round(1e6 * (60 * (60 * hour + minute - offset) + second)), np.nan)


def read_dates(texts: pa.Array) -> Readings:
    """Trimmed, non-null cells as microseconds since 1970 in UTC: day first, and month first."""
    day_first, month_first = np.full((2, len(texts)), np.nan)
    unread = np.flatnonzero(matching(texts, f"(?i)^{_ANY_FORM}$"))
    for form in _FORMS:
        if not len(unread):
            break
        candidates = pc.ascii_lower(texts.take(unread))
        fits = matching(candidates, f"^{form}{_TIME}$")
        if not fits.any():
            continue
        found = pc.extract_regex(candidates.filter(fits), f"^{form}{_TIME}$")
        year, month, day = (_field(found, name, 1) for name in ("year", "month", "day"))
        month = month + 3 * (_field(found, "quarter", 1) - 1)
        century = np.where(year < _CENTURY_PIVOT, 2000, 1900)
        year = year + century * matching(found.field("year"), r"^\d\d$")
        time = _microseconds_of_day(found)
        places, unread = unread[fits], unread[~fits]
        day_first[places] = month_first[places] = 86_400e6 * _days(year, month, day) + time
        if form == _EITHER_ORDER:
            month_first[places] = 86_400e6 * _days(year, day, month) + time
    return Readings(day_first, month_first)
