"""Keeps text from links and uploads as text, in Markdown and in spreadsheets."""

import csv
import io
import re
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

import numpy as np

_WORD_JOINER = "\u2060"


def plain_markdown(text: str) -> str:
    # Escapes do not stop bare addresses, :emoji: or :material/icons: from coming alive.
    broken = re.sub(r":(?=\S)|@|(?<=www)\.", lambda m: _WORD_JOINER + m[0] + _WORD_JOINER, text)
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(broken.split()))


def _plain_cell(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell)
    return f"'{cell}" if is_formula else cell


def csv_bytes(columns: Mapping[str, Any]) -> bytes:
    """A CSV file in which no cell can run as a formula. Short columns are padded."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_plain_cell, columns))
    lists = [c.tolist() if isinstance(c, np.ndarray) else list(c) for c in columns.values()]
    writer.writerows(map(_plain_cell, row) for row in zip_longest(*lists, fillvalue=""))
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to read UTF-8
