"""A record as a classic script, the only kind of file that a page on file:// may read.

view/packs.js unpacks it. What several figures have in common is stored once.
"""

import base64
import gzip
import json
from dataclasses import dataclass, field
from typing import Any

_LEAST_SHARED = 200  # characters


@dataclass
class Packs:
    """What a piece of the work made: packed records by name, and notes for whoever exports."""

    scripts: dict[str, bytes] = field(default_factory=dict)
    modules: set[str] = field(default_factory=set)  # of the scenes that they show
    notes: list[str] = field(default_factory=list)


def _text(value: Any) -> str:
    return json.dumps(value, allow_nan=False, separators=(",", ":"))


def _shared(value: Any, pieces: dict[str, int], key: str = "") -> Any:
    if isinstance(value, dict):
        value = {name: _shared(item, pieces, name) for name, item in value.items()}
    elif isinstance(value, list) and value and isinstance(value[0], dict | str):
        value = [_shared(item, pieces) for item in value]
    elif isinstance(value, str) and key == "figure":
        value = {"$json": _shared(json.loads(value), pieces)}
    elif isinstance(value, str):
        # A lesson's links to the app's pages become addresses within the site.
        value = value.replace('<a href="/', '<a href="#/')
    text = _text(value)
    return value if len(text) < _LEAST_SHARED else {"$": pieces.setdefault(text, len(pieces))}


def pack(record: Any) -> bytes:
    pieces: dict[str, int] = {}
    whole = _text(_shared(record, pieces))
    packed = gzip.compress(f"[{','.join([*pieces, whole])}]".encode(), 6, mtime=0)
    return b'document.currentScript.packed = "%s";\n' % base64.b64encode(packed)
