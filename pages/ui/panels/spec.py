"""What a page declares. None of it needs a running app, so lessons and tests use it too."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import plotly.graph_objects as go

from pages.ui.panels.hands_on import HandsOn
from pages.ui.panels.settings import Settings, gather, settings_from
from sketchkit.figures.shared.text import format_number
from sketchkit.options import Option

Columns = Mapping[str, Any]  # column name to a list or array
Record = TypeVar("Record")

_SECONDS_BETWEEN_FIGURES = 0.5
_VIEWS_IN_SIGHT = 4


@dataclass(frozen=True)
class Headline:
    """A headline number. `name` is the variable that holds it once the view's Python has run."""

    name: str
    label: str
    value: float
    help: str
    text: str | None = None  # as shown, where three digits will not do: "at least 4.2", "12%"
    is_timing: bool = False  # differs from run to run, so nothing can reproduce it

    @property
    def shown(self) -> str:
        return format_number(self.value) if self.text is None else self.text


@dataclass(frozen=True)
class Jump:
    """A link to a panel, with today's settings except for `changes`."""

    label: str
    page: str
    view: str | None = None  # by default, the page's first
    changes: Mapping[str, Any] = field(default_factory=dict)
    is_main: bool = False  # the page's one prominent button, which stands by its title


@dataclass(frozen=True)
class View:
    """What a panel shows. Views are cached and shared between visitors: never change one."""

    figure: go.Figure | HandsOn
    headlines: tuple[Headline, ...]  # two to four
    meaning: str  # a sentence or two from this run's numbers; also the figure's text summary
    python: str  # stands alone, and assigns each headline's name
    notes: tuple[str, ...] = ()  # caveats, in small print
    table: Columns | None = None  # shown under the figure
    details: str = ""  # Markdown shown under the table
    data: Columns | None = None  # the CSV download; by default, what the figure draws
    jumps: tuple[Jump, ...] = ()
    click_sets: Option | None = None  # a click on a point sets this to the point's customdata
    drag_sets: str | None = None  # letting go of the figure's slider sets this option to its label


@dataclass(frozen=True)
class Preset:
    """A "Try this" button. It starts from the panel's defaults, so it shows what it says."""

    label: str
    changes: Mapping[str, Any]
    breaks: bool = False  # this is the one that makes the method fail


Steps = Iterator[View | float]


@dataclass(frozen=True, eq=False)
class Panel:
    """One figure and what goes with it. `name` is the `view` in links, so it never changes.

    `compute` returns a View, or is a generator of Views (each replaces the one before, and the
    last is the result) and of floats (the share done). Work stops at a yield when a setting
    changes, and other visitors get their turn there, so yield about every 50 ms. A ValueError is
    shown to the visitor as a notice.

    Options named like the shared ones go to the sidebar, and the rest above the figure. A value
    is kept across panels and pages that list the same Option object.
    """

    name: str
    label: str
    look_at: str
    compute: Callable[[Settings], View | Steps]
    options: tuple[Option, ...]
    presets: tuple[Preset, ...]
    mathematics: str  # Markdown with $LaTeX$, naming its source
    question: str | None = None  # the title, if not the page's
    # An option named here has a control only while its test holds. It always has a value.
    applies: Mapping[str, Callable[[Settings], bool]] = field(default_factory=dict)
    is_hands_on: bool = False  # its figure is a `HandsOn`, which holds all of its controls
    main: tuple[str, ...] = ()  # the one or two controls by the figure, on a phone and a slide

    @property
    def main_controls(self) -> tuple[str, ...]:
        """`main`, or else the embedding and the rows kept."""
        names = [option.name for option in self.options if option.name != "seed"]
        return self.main or tuple([name for name in ("sketch", "r") if name in names] or names[:2])


@dataclass(frozen=True)
class Opening:
    """What a bare address shows. A link with any setting gets the first view and the defaults.

    `changes` stand in for defaults on this page alone, and yield to what the visitor has chosen.
    `elsewhere` does the same for options that only other views have, by the name of such a view.
    """

    view: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    elsewhere: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Page:
    address: str
    question: str
    panels: tuple[Panel, ...]
    introduction: str = ""  # Markdown between the title and the panels
    has_sidebar: bool = True
    opening: Opening | None = None
    in_sight: tuple[str, ...] = ()  # views, in the picker's order; the rest are under More

    def panel(self, name: str) -> Panel:
        return {panel.name: panel for panel in self.panels}[name]

    @property
    def opening_panel(self) -> Panel:
        return self.panel(self.opening.view) if self.opening else self.panels[0]

    def opening_values(self) -> dict[Option, Any]:
        """What stands in for the defaults, in all of the page's views."""
        if not self.opening:
            return {}
        first = settings_from(self.opening_panel.options, self.opening.changes)
        values = {option: first[option.name] for option in first.options}
        for name, changes in self.opening.elsewhere.items():
            other = settings_from(self.panel(name).options, changes)
            values |= {o: other[o.name] for o in other.options if o.name in changes}
        return values

    def opening_settings(self, panel: Panel | None = None) -> Settings:
        """Those of a visitor who came by a bare address, by default on the view that it shows."""
        values = self.opening_values()
        options = (panel or self.opening_panel).options
        return gather(options, lambda option: values.get(option, option.check(option.default)))

    @property
    def panels_in_sight(self) -> tuple[Panel, ...]:
        """`in_sight`, or else the first four. A menu is not worth one view, nor hides a scene."""
        if self.in_sight:
            return tuple(map(self.panel, self.in_sight))
        shows_all = len(self.panels) <= _VIEWS_IN_SIGHT + 1 or self.panels[0].is_hands_on
        return self.panels if shows_all else self.panels[:_VIEWS_IN_SIGHT]


def as_they_come(
    records: Iterable[Record], show: Callable[[Record], View], done: Callable[[Record], float]
) -> Steps:
    """Steps for a series of ever fuller records: the first, one now and then, and the last."""
    drawn_at = -_SECONDS_BETWEEN_FIGURES
    undrawn: list[Record] = []
    for record in records:
        undrawn = [record]
        if time.monotonic() - drawn_at >= _SECONDS_BETWEEN_FIGURES:
            yield show(undrawn.pop())
            drawn_at = time.monotonic()
        yield done(record)
    yield from map(show, undrawn)


def final_view(panel: Panel, settings: Settings) -> View:
    """Run a panel to its end."""
    result = panel.compute(settings)
    if isinstance(result, View):
        return result
    return [step for step in result if isinstance(step, View)][-1]
