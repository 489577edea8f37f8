"""A widget for each kind of option."""

import math
from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SHARED_NAMES, UPLOAD
from pages.ui.panels.spec import Panel
from pages.ui.render.state import visitor
from sketchkit.options import AUTO, Choice, Choices, Integer, Number, Option, Switch, Text, Vector

_WIDTH = 215  # of a control above the figure: four fit in a row


def synced(key: str, value: Any, keep: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments for a widget that shows `value` and hands each change to `keep`."""
    me = visitor()
    # Sending a value to the widget in the visitor's hand would undo their next move.
    is_in_doubt = me.widgets_are_in_doubt and key != me.last_changed
    if is_in_doubt or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def take_change() -> None:
        me.last_changed = key
        keep(st.session_state[key])

    return {"key": key, "on_change": take_change}


def slider_stops(option: Number) -> list[float]:
    """Round values from low to high: a few to each doubling on a log slider."""
    low, high = option.low, option.high
    stops: list[float]
    if option.log and isinstance(option, Integer):
        factors = (1, 1.25, 1.5, 1.75) if high <= 2**16 else (1,)
        stops = [
            int(factor * 2**power) for power in range(int(high).bit_length()) for factor in factors
        ]
    elif option.log:
        least = math.floor(math.log10(low)) if low > 0 else -6
        powers = range(least, math.ceil(math.log10(high)) + 1)
        stops = [float(f"{digit}e{power}") for power in powers for digit in (1, 1.5, 2, 3, 5, 7)]
    else:
        step = _step(option)
        if (high - low) / step > 400:
            step *= 10 ** math.ceil(math.log10((high - low) / step / 400))
        multiples = range(math.ceil(low / step), math.floor(high / step) + 1)
        stops = [round(k * step, 10) for k in multiples]
    kind = int if isinstance(option, Integer) else float
    return sorted({kind(stop) for stop in (low, high, *stops) if low <= stop <= high})


def _step(option: Number) -> float:
    if isinstance(option, Integer):
        return option.step or 1
    return option.step or 10.0 ** math.floor(math.log10((option.high - option.low) / 20))


def _number(option: Number, value: Any, common: dict[str, Any]) -> None:
    me = visitor()
    if me.types_numbers or option.name == "seed" or math.isinf(option.high - option.low):
        kind: Any = int if isinstance(option, Integer) else float
        empty_or_least: Any = None if option.default is None else "min"
        st.number_input(
            min_value=kind(option.low) if math.isfinite(option.low) else None,
            max_value=kind(option.high) if math.isfinite(option.high) else None,
            value=empty_or_least,
            step=kind(option.step or (1 if kind is int else 0.1)),
            format="%d" if kind is int else "%g",
            placeholder=AUTO if option.default is None else None,
            **synced(f"type-{option.name}", value, lambda typed: me.choose_by_hand(option, typed)),
            **common,
        )
        return
    stops: list[Any] = sorted({*slider_stops(option), *([] if value is None else [value])})
    st.select_slider(
        options=[AUTO, *stops] if option.default is None else stops,
        format_func=lambda stop: stop if stop == AUTO else f"{stop:,.10g}",
        **synced(
            f"set-{option.name}",
            AUTO if value is None else value,
            lambda stop: me.choose_by_hand(option, None if stop == AUTO else stop),
        ),
        **common,
    )


def control(option: Option, value: Any, *, width: Any = "stretch") -> None:
    me = visitor()
    common = {
        "label": option.label,
        "help": option.help,
        "width": width,
        "disabled": me.restrictions.fixes(option.name),
    }
    if isinstance(option, Number):
        _number(option, value, common)
        return
    shown = list(value) if isinstance(option, Choices) else value
    common |= synced(f"set-{option.name}", shown, lambda new: me.choose_by_hand(option, new))
    if isinstance(option, Switch):
        st.toggle(**common)
    elif isinstance(option, Text):
        st.text_input(max_chars=option.most, **common)
    elif isinstance(option, Choice):
        names = [name for name in option.choices if name != UPLOAD or me.upload is not None]
        st.selectbox(options=names, format_func=option.choices.__getitem__, **common)
    elif isinstance(option, Choices):
        st.multiselect(
            options=list(option.choices),
            format_func=option.choices.__getitem__,
            max_selections=option.most,
            placeholder="None",
            select_all=False,
            wrap=True,
            **common,
        )


def _with_controls(panel: Panel, settings: Settings) -> list[Option]:
    hides = visitor().restrictions.hides
    return [
        option
        for option in settings.options
        if not isinstance(option, Vector)
        and not hides(option.name)
        and panel.applies.get(option.name, bool)(settings)
    ]


def control_row(options: list[Option], settings: Settings, *, with_draw_again: bool) -> None:
    if not options and not with_draw_again:
        return
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        for option in options:
            width = 2 * _WIDTH if isinstance(option, Choices) else _WIDTH
            control(option, settings[option.name], width=width)
        if with_draw_again:
            draw_again(settings)


def panel_controls(panel: Panel, settings: Settings, *, with_shared: bool) -> None:
    """The panel's own controls in a row, with the shared ones if no sidebar holds them."""
    elsewhere = {"seed"} if with_shared else SHARED_NAMES
    listed = [option for option in _with_controls(panel, settings) if option in panel.options]
    own = [option for option in listed if option.name not in elsewhere]
    control_row(own, settings, with_draw_again=with_shared)


def draw_again(settings: Settings) -> None:
    me = visitor()
    for option in settings.options:
        if (
            isinstance(option, Integer)
            and option.name == "seed"
            and not me.restrictions.hides("seed")
        ):
            st.button(
                "Draw again",
                key="draw-again",
                icon=":material/casino:",
                type="primary",
                help="Make new random choices, and keep every other setting.",
                disabled=me.restrictions.fixes("seed"),
                on_click=_next_seed,
                args=(option,),
            )


def _next_seed(seed: Integer) -> None:
    me = visitor()
    me.choose(seed, (me.value_of(seed) + 1) % (int(seed.high) + 1))


def main_controls(panel: Panel, settings: Settings) -> None:
    """What stands by the figure where there is no room for the rest."""
    for option in _with_controls(panel, settings):
        if option.name in panel.main_controls:
            control(option, settings[option.name])
    draw_again(settings)


def other_controls(panel: Panel, settings: Settings) -> None:
    """In a column, all that `main_controls` leaves out."""
    options = [o for o in _with_controls(panel, settings) if o.name not in panel.main_controls]
    _column(options, panel, settings, with_draw_again=False)


def shared_controls(panel: Panel, settings: Settings) -> None:
    listed = _with_controls(panel, settings)
    options = [o for o in listed if o.name in SHARED_NAMES or o not in panel.options]
    _column(options, panel, settings, with_draw_again=True)


def _column(
    options: list[Option], panel: Panel, settings: Settings, *, with_draw_again: bool
) -> None:
    """Each family's own options are folded under its picker."""
    folder = st.container()
    for option in options:
        if option not in panel.options:
            with folder:
                control(option, settings[option.name])
        elif option.name == "seed" and with_draw_again:
            with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
                control(option, settings.seed)
                draw_again(settings)
        else:
            control(option, settings[option.name])
            if option.name == "matrix" and settings.table is not None:
                st.caption(f"A real table: n = {settings.n:,} rows and d = {settings.d} columns.")
            following = options[options.index(option) + 1 :]
            if following and following[0] not in panel.options:
                folder = st.expander(f"{option.label} settings", type="compact")
    if any(isinstance(option, Number) for option in options):
        typing_switch()


def typing_switch() -> None:
    me = visitor()
    st.toggle(
        "Type exact values",
        help="Swap the sliders for boxes.",
        **synced("types-numbers", me.types_numbers, lambda on: setattr(me, "types_numbers", on)),
    )
