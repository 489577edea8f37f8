"""What one visitor has chosen, kept in step with the address bar."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from pages.ui.panels.links import Restrictions, is_bare, read_link
from pages.ui.panels.settings import Settings, gather
from pages.ui.panels.shared import SKETCH, UPLOAD, P
from pages.ui.panels.spec import Page, Panel, View
from pages.ui.panels.wording import differences, slider_position, suited_norm
from pages.ui.serving.jobs import Jobs
from sketchkit.data.tables import Table
from sketchkit.figures.shared.plain import Spec
from sketchkit.options import Option


@dataclass(frozen=True)
class Pin:
    panel: Panel
    settings: Settings
    view: View


@dataclass(frozen=True)
class Earlier:
    """A result to draw as a ghost, with a label for its marks and a phrase for the caption."""

    view: View
    label: str
    description: str


def pinned_as_earlier(view: View, was: str) -> Earlier:
    return Earlier(view, "Pinned", f"Pinned, faint: {was}" if was else "")


def _differ_only_in(name: str | None, one: Settings, other: Settings) -> bool:
    others = (one.keys() | other.keys()) - {name}
    return one.table is other.table and all(one.get(key) == other.get(key) for key in others)


@dataclass
class Visitor:
    """Widgets forget their values on a page switch, so the values live here instead."""

    values: dict[Option, Any] = field(default_factory=dict)
    opening: dict[Option, Any] = field(default_factory=dict)  # this page's, for what is unchosen
    panels: dict[Page, Panel] = field(default_factory=dict)
    restrictions: Restrictions = field(default_factory=Restrictions)
    notices: list[str] = field(default_factory=list)
    is_presenting: bool = False
    types_numbers: bool = False
    has_set_norm: bool = False  # until then, p follows the embedding
    pin: Pin | None = None
    drag_start: tuple[Panel, Settings, View] | None = None  # before the figure's slider last moved
    last_drawn: tuple[Panel, Settings, Spec] | None = None
    upload: Table | None = None
    private_jobs: Jobs = field(default_factory=lambda: Jobs(most_finished=8))
    # The screen and query last put in the address bar, and whether a control has changed since.
    address: tuple[str, dict[str, str]] = ("", {})
    is_ahead_of_address: bool = False
    # After a run that was cut short, or in a new layout, a widget may show its default instead.
    widgets_are_in_doubt: bool = True
    last_changed: str | None = None  # a widget's key
    finished_layout: tuple[str, bool] | None = None  # a screen, and whether it was narrow
    shown_panel: Panel | None = None  # whose controls the browser has

    @contextmanager
    def drawing(self, screen: str, *, is_narrow: bool = False) -> Iterator[None]:
        self.widgets_are_in_doubt = self.finished_layout != (screen, is_narrow)
        self.finished_layout = None
        if screen != self.address[0]:
            self.last_changed = self.shown_panel = None
            self.opening, self.drag_start, self.last_drawn = {}, None, None
        yield
        self.finished_layout = screen, is_narrow

    def value_of(self, option: Option) -> Any:
        known = self.values if option in self.values else self.opening
        value = known[option] if option in known else option.check(option.default)
        has_lost_table = option.name == "matrix" and value == UPLOAD and self.upload is None
        return option.default if has_lost_table else value

    def settings(self, panel: Panel) -> Settings:
        return gather(panel.options, self.value_of, self.upload)

    def touch(self) -> None:
        """Call from any callback that changes what the address should say."""
        self.is_ahead_of_address = True
        self.notices = []

    def choose(self, option: Option, value: Any) -> None:
        self.values[option] = option.check(value)
        self.touch()

    def choose_by_hand(self, option: Option, value: Any) -> None:
        """As `choose`, from a control: an embedding brings a norm that it was made for."""
        self.choose(option, value)
        self.has_set_norm |= option.name == "p"
        if option.name != "sketch" or self.has_set_norm or self.restrictions.fixes("p"):
            return
        own = self.shown_panel.options if self.shown_panel else ()
        for norm in {o for o in own if o.name == "p"} | ({P} if option is SKETCH else set()):
            with suppress(ValueError):  # a view may offer only some norms
                self.choose(norm, suited_norm(value, self.value_of(norm)))

    def choose_all(self, settings: Settings) -> None:
        self.has_set_norm = False
        for option in settings.options:
            self.choose(option, settings[option.name])

    def earlier(self, panel: Panel, settings: Settings) -> Earlier | None:
        """What to compare with: the pinned result, or else the one before a drag."""
        if self.pin is not None and self.pin.panel is panel:
            return pinned_as_earlier(self.pin.view, differences(self.pin.settings, settings))
        if self.drag_start is not None:
            was_on, was, view = self.drag_start
            if (
                was_on is panel
                and was != settings
                and _differ_only_in(view.drag_sets, was, settings)
            ):
                label = slider_position(view, was)
                return Earlier(view, label, f"Before the drag, faint: {label}")
        self.drag_start = None
        return None

    def held_axes(self, panel: Panel, settings: Settings) -> Spec | None:
        """The figure on the screen, if this is only another draw of it."""
        if self.last_drawn is None or self.last_drawn[0] is not panel:
            return None
        return self.last_drawn[2] if _differ_only_in("seed", self.last_drawn[1], settings) else None

    def new_query(self, screen: str) -> dict[str, str] | None:
        """The address bar's query, if the visitor has just followed a link or gone back."""
        query = st.query_params.to_dict()
        if screen != self.address[0]:
            self.restrictions, self.notices = Restrictions(), []
        elif self.is_ahead_of_address or query == self.address[1]:
            return None  # the browser may still be sending the address from before the change
        if not query:
            return None
        self.is_presenting = query.get("present") in ("true", "1")
        return query

    def show_in_address(self, screen: str, query: dict[str, str]) -> None:
        query = query | self.restrictions.query() | self.presenting_query()
        shown = st.query_params.to_dict()
        # Back can land on the bare address that a menu link left. Filling it in would trap Back.
        has_gone_back = not shown and self.address == (screen, query)
        if query != shown and not has_gone_back:
            st.query_params.from_dict(query)
        self.address, self.is_ahead_of_address = (screen, query), False

    def presenting_query(self) -> dict[str, str]:
        return {"present": "true"} if self.is_presenting else {}

    def open(self, page: Page) -> tuple[Panel, Settings]:
        """The panel and settings to show. Follow it with `show_in_address`."""
        if (query := self.new_query(page.address)) is not None and not is_bare(query):
            link = read_link(page, query, self.upload)
            self.panels[page] = link.panel
            self.values |= link.values
            self.restrictions, self.notices = link.restrictions, link.notices
        if page.opening and not self.opening:
            self.opening = page.opening_values()
        panel = self.panels.get(page, page.opening_panel)
        return panel, self.settings(panel)


def visitor() -> Visitor:
    if "visitor" not in st.session_state:
        st.session_state["visitor"] = Visitor()
    return st.session_state["visitor"]
