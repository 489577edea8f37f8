"""Shows a hands-on scene, and takes its state into the settings when the hand lets go."""

from collections.abc import Callable, Collection, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Any

import streamlit as st

from pages.ui.assets import asset, script_address
from pages.ui.panels.hands_on import HandsOn
from pages.ui.panels.spec import View
from pages.ui.render.state import visitor
from sketchkit.options import Option

COMPONENT = "sketchkit_scene"


def scene_record(
    view: View,
    name: str,
    *,
    free: Collection[str] = (),
    hidden: Collection[str] = (),
    before: View | None = None,
    outputs: Collection[str] | None = None,
    caption: str = "",
) -> dict[str, Any]:
    """What stage.js is shown. `outputs` names the headlines to show, if not all.

    `caption` is written under a saved picture.
    """
    scene, ghost = view.figure, before and before.figure
    assert isinstance(scene, HandsOn)
    return {
        "name": f"sketchkit-{name}",
        "summary": view.meaning.replace("**", ""),
        "caption": caption,
        "state": dict(scene.state),
        "given": dict(scene.given),
        "before": {"state": dict(ghost.state), "given": dict(ghost.given)}
        if isinstance(ghost, HandsOn)
        else None,
        "free": list(free),
        "hidden": list(hidden),
        "outputs": [
            {"name": h.name, "label": h.label, "help": h.help, "isShare": h.shown.endswith("%")}
            for h in view.headlines
            if outputs is None or h.name in outputs
        ],
    }


def show_hands_on(
    view: View,
    name: str,
    *,
    place: str,
    free: Collection[Option] = (),
    before: View | None = None,
    outputs: Collection[str] | None = None,
    caption: str = "",
    slot: Callable[[], AbstractContextManager[object]] = nullcontext,
) -> None:
    """Draw the view of panel `name`. The hand may set the `free` options that no link locks."""
    assert isinstance(view.figure, HandsOn)
    me, key = visitor(), f"scene-{place}"
    options = {option.name: option for option in free if not me.restrictions.fixes(option.name)}

    def take_state() -> None:
        state = st.session_state[key].get("keep")
        for option in options.values():
            if isinstance(state, Mapping) and option.name in state:
                with suppress(ValueError):
                    me.choose(option, state[option.name])

    hidden = [name for name in view.figure.state if me.restrictions.hides(name)]
    data = scene_record(
        view, name, free=options, hidden=hidden, before=before, outputs=outputs, caption=caption
    )
    data |= {
        "place": place,
        "script": script_address(view.figure.script),
        "stage": script_address("ui/scenes/stage.js"),
    }
    component = st.components.v2.component(
        COMPONENT, js=asset("scenes/component.js"), isolate_styles=False
    )
    with slot():
        component(key=key, on_keep_change=take_state, data=data)
