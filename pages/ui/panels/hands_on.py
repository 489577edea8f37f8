"""A figure that follows the hand, and so is drawn in the browser."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class HandsOn:
    """`script` is a scene's module under pages/. It does only small arithmetic, on `given`.

    `state` is the panel's settings, and `given` what the library drew for them, both as plain
    lists and numbers. `given` serves every state that the hand can reach with this seed.
    """

    script: str
    state: Mapping[str, Any]
    given: Mapping[str, Any]
