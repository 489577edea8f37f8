"""The lines at the foot of a figure that say what it was made with."""

import textwrap
from collections.abc import Sequence

from sketchkit.figures.shared.plain import Spec, axis_key
from sketchkit.figures.shared.style import RED
from sketchkit.figures.shared.text import plain_label

_BETWEEN = " · "


def _lines(phrases: Sequence[str], letters: int) -> list[str]:
    """Lines that break between phrases where they can."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and len(lines[-1] + _BETWEEN + phrase) <= letters:
            lines[-1] += _BETWEEN + phrase
        else:
            lines += textwrap.wrap(phrase, letters)
    return lines


def add_caption(
    spec: Spec,
    phrases: Sequence[str],
    warning: str = "",
    *,
    narrow: bool,
    large: bool,
    across: float = 1.0,
    lead: str = "",
) -> None:
    """Write plain text under all else, in place. It is the layout's title, so files have it too.

    `across` is the figure's share of a wide window. `lead` comes first, in bold.
    """
    size, letters = (
        (11, 70) if narrow else (15, int(135 * across)) if large else (12, int(150 * across))
    )
    alarm = textwrap.wrap(f"⚠ {warning}", letters - 8) if warning else []
    lines = [f'<span style="color:{RED}"><b>{plain_label(line)}</b></span>' for line in alarm]
    lines += [f"<b>{plain_label(line)}</b>" for line in textwrap.wrap(lead, letters - 8)]
    lines += map(plain_label, _lines(phrases, letters))
    if not lines:
        return
    layout, line = spec["layout"], round(1.3 * size)
    # Plotly places a title by its first line.
    layout["title"] = {"text": "<br>".join(lines), "font": {"size": size}, "x": 0, "y": 0}
    layout["title"] |= {"xanchor": "left", "yanchor": "bottom", "yref": "container"}
    layout["title"]["pad"] = {"l": 2, "b": 5 + line * (len(lines) - 1)}
    layout["margin"]["b"] += line * len(lines)
    layout["height"] += line * len(lines)
    # An axis with tall labels widens the margin to its own foot, so its title keeps these lines.
    for key, x_axis in layout.items():
        if key.startswith("xaxis") and x_axis.get("automargin") and "sliders" not in layout:
            y_axis = layout.get(axis_key(x_axis.get("anchor", "y")), {})
            if y_axis.get("domain", [0])[0] < 1e-6:
                title = x_axis.setdefault("title", {"standoff": 0})
                title["text"] = title.get("text", "") + "<br>\u00a0" * len(lines)
