"""Keeps overlaid embeddings apart. There are more embeddings than colours, dashes or markers."""

from typing import Any

from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.figures.shared.plain import Spec
from sketchkit.figures.shared.style import Look, embedding_label, embedding_look, series_look
from sketchkit.figures.shared.traces import Trace

_CUES = ("colour", "dash", "symbol", "pattern")
_MOST_OVERLAID = 5  # as many as there are dashes


def overlay_looks(names: list[str]) -> dict[str, Look]:
    """Each embedding's own look, but for any cue that an earlier one has taken."""
    looks: dict[str, Look] = {}
    for name in names:
        offers = [embedding_look(name), *map(series_look, range(2 * _MOST_OVERLAID))]
        cues = []
        for cue in _CUES:
            taken = {getattr(look, cue) for look in looks.values()}
            free = (getattr(offer, cue) for offer in offers if getattr(offer, cue) not in taken)
            cues.append(next(free, getattr(offers[0], cue)))
        looks[name] = Look(*cues)
    return looks


def _restyle(part: dict[str, Any], old: Look, new: Look) -> None:
    swaps = {"dash": (old.dash, new.dash), "symbol": (old.symbol, new.symbol)}
    swaps["shape"] = (old.pattern, new.pattern)
    old_tint, new_tint = (look.tint().rpartition(",")[0] for look in (old, new))
    for key, value in part.items():
        if isinstance(value, dict):
            _restyle(value, old, new)
        elif isinstance(value, str) and key.endswith("color"):
            part[key] = value.replace(old.colour, new.colour).replace(old_tint, new_tint)
        elif isinstance(value, str) and key in swaps and value == swaps[key][0]:
            part[key] = swaps[key][1]


def tell_apart(spec: Spec) -> None:
    """Restyle, in place, the traces that are named or grouped after embeddings that look alike."""
    owners = {embedding_label(name): name for name in EMBEDDINGS} | {n: n for n in EMBEDDINGS}
    groups: dict[str, list[Trace]] = {}
    for trace in spec["data"]:
        title = trace.get("name", "")
        clues = (trace.get("legendgroup"), title, title.rpartition(", ")[0])
        if owner := next((owners[clue] for clue in clues if clue in owners), None):
            groups.setdefault(owner, []).append(trace)
    for name, look in overlay_looks(list(groups)).items():
        if look != embedding_look(name):
            for trace in groups[name]:
                _restyle(trace, embedding_look(name), look)
