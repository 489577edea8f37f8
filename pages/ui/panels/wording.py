"""Settings in words, and the norm that goes with an embedding."""

import textwrap
from collections.abc import Collection
from typing import Any

import plotly.graph_objects as go

from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import MATRIX, SEED, SKETCH, UPLOAD, D, N, P, R
from pages.ui.panels.spec import Panel, View
from sketchkit.figures.shared.text import norm_name
from sketchkit.options import AUTO, Choice, Choices, Option, Switch, Vector
from sketchkit.sketches.catalogue import SKETCHES

# By label, since a panel may have its own copy of one of these.
_SHORT = {
    N.label: "n = {:,}",
    D.label: "d = {:,}",
    R.label: "r = {:,} rows kept",
    SEED.label: "seed {}",
}


def phrase(option: Option, value: Any) -> str:
    if option.label in _SHORT and value is not None:
        return _SHORT[option.label].format(value)
    if option is SKETCH:
        return f"{SKETCH.choices[value]} embedding"
    if option is MATRIX:
        return "your data" if value == UPLOAD else f"{MATRIX.choices[value]} matrix"
    if option is P:
        return f"norm {norm_name(value)}"
    label = option.label
    if isinstance(option, Choice):
        return f"{label}: {option.choices[value]}"
    if isinstance(option, Choices):
        names = ", ".join(option.choices[name] for name in value) or "none"
        return f"{'overlaid' if option.name == 'compare' else label}: {names}"
    if isinstance(option, Switch):
        return f"{label}: {'on' if value else 'off'}"
    if isinstance(option, Vector):
        return f"other {label.lower()}"
    if isinstance(value, str):
        return f"{label}: {textwrap.shorten(value, 40, placeholder='…')}"
    number = "auto" if value is None else f"{value:,.6g}" if abs(value) < 1e5 else f"{value:,.0f}"
    return f"{label} = {number}"


def spoken(option: Option, value: Any) -> str:
    if isinstance(option, Choice):
        return option.choices[value]
    if isinstance(option, Choices):
        return ", ".join(option.choices[name] for name in value) or "none"
    if isinstance(option, Switch):
        return "on" if value else "off"
    return f"{value:,.10g}" if isinstance(value, int | float) else option.format(value)


def slider_position(view: View, settings: Settings) -> str:
    """Where a view's slider stands, short enough to write on a mark: r = 128."""
    option = next(option for option in settings.options if option.name == view.drag_sets)
    if isinstance(option, Choice):
        return option.choices[settings[option.name]]
    text = option.format(settings[option.name])
    if text == AUTO and isinstance(view.figure, go.Figure):
        text = next((s.steps[s.active].label for s in view.figure.layout.sliders), text)
    return f"{option.label.rpartition(', ')[2]} = {text}"


def in_force(panel: Panel | None, settings: Settings) -> list[Option]:
    applies = panel.applies if panel else {}
    return [option for option in settings.options if applies.get(option.name, bool)(settings)]


def phrases(panel: Panel | None, settings: Settings, omit: Collection[str] = ()) -> list[str]:
    """Every setting that counts, but for what is off, empty or automatic."""
    options = [option for option in in_force(panel, settings) if option.name not in omit]
    return [
        phrase(option, value)
        for option in sorted(options, key=lambda option: option.name == "seed")
        if not isinstance(option, Vector)
        and (value := settings[option.name]) not in (None, ())
        and value is not False
    ]


def differences(settings: Settings, other: Settings) -> str:
    """Those of `settings` that `other` does not share."""
    changed = (o for o in settings.options if other.get(o.name, o) != settings[o.name])
    return ", ".join(phrase(option, settings[option.name]) for option in changed)


def changes(before: Settings, after: Settings) -> str:
    """Such as "Rows of A, n: 256 → 16,384"."""
    parts = []
    for option in after.options:
        if (was := before.get(option.name, after[option.name])) != after[option.name]:
            parts.append(
                f"{option.label}: {spoken(option, was)} → {spoken(option, after[option.name])}"
            )
    return " · ".join(parts)


def mismatch(panel: Panel | None, settings: Settings) -> str:
    """A warning if an embedding is measured in a norm that it was not made for."""
    values = {option.name: settings[option.name] for option in in_force(panel, settings)}
    names = [values.get("sketch", ""), *values.get("compare", ()), *values.get("sketches", ())]
    infos = [SKETCHES[name].info for name in dict.fromkeys(names) if name in SKETCHES]
    unsuited = [info for info in infos if "p" in values and not info.suits(values["p"])]
    if not unsuited:
        return ""
    made = "; ".join(f"{info.label} is made for {info.norms_text}" for info in unsuited)
    return f"{made}. Here the norm is {norm_name(values['p'])}."


def suited_norm(sketch: str, p: float) -> float:
    """`p` if the embedding was made for it, or else a norm that it was made for."""
    if sketch not in SKETCHES or (info := SKETCHES[sketch].info).suits(p):
        return p
    return float(info.norms[0])
