"""Settings to and from the query of an address.

Links are users' stored data. They carry names, never labels, and spell out every setting.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pages.ui.panels.settings import Settings, family_options, gather
from pages.ui.panels.shared import SHARED, UPLOAD
from pages.ui.panels.spec import Page, Panel
from sketchkit.data.tables import Table
from sketchkit.options import Option

VERSION = "1"
ALL = "all"  # in `hide` and `lock`: every control

_DISPLAY = {"present", "embed", "embed_options"}
_NOT_SETTINGS = {"v", "view", "hide", "lock", *_DISPLAY}


@dataclass(frozen=True)
class Restrictions:
    """Controls that a link hides or locks. They focus a class; they are not access control."""

    hidden: tuple[str, ...] = ()
    locked: tuple[str, ...] = ()

    def hides(self, name: str) -> bool:
        return ALL in self.hidden or name in self.hidden

    def fixes(self, name: str) -> bool:
        return self.hides(name) or ALL in self.locked or name in self.locked

    def query(self) -> dict[str, str]:
        lists = {"hide": self.hidden, "lock": self.locked}
        return {key: ",".join(names) for key, names in lists.items() if names}


@dataclass
class Link:
    panel: Panel
    restrictions: Restrictions
    values: dict[Option, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def write_link(panel: Panel, settings: Settings) -> dict[str, str]:
    spelled = {option.name: option.format(settings[option.name]) for option in settings.options}
    return {"v": VERSION, "view": panel.name} | spelled


def shortened(panel: Panel, settings: Settings) -> dict[str, str]:
    """The same link without its defaults, which version 1 fixes. It makes a coarser QR code."""
    defaults = {o.name for o in settings.options if settings[o.name] == o.check(o.default)}
    return {key: text for key, text in write_link(panel, settings).items() if key not in defaults}


def is_bare(query: Mapping[str, str]) -> bool:
    """Whether an address leaves it to the page what to show."""
    return query.keys() <= _DISPLAY


def version_notices(query: Mapping[str, str]) -> list[str]:
    version = query.get("v", VERSION)
    if version == VERSION:
        return []
    return [
        f"This link has v={_short(version)}, but this sketchkit knows only version {VERSION} and "
        "read it as that. The picture may differ from the sender's."
    ]


def stray_notices(keys: Iterable[str]) -> list[str]:
    return [f"This view has no setting “{_short(key)}”, so it was ignored." for key in sorted(keys)]


def read_restrictions(query: Mapping[str, str]) -> Restrictions:
    hidden, locked = (
        tuple(filter(None, query.get(key, "").split(","))) for key in ("hide", "lock")
    )
    return Restrictions(hidden, locked)


def read_link(page: Page, query: Mapping[str, str], upload: Table | None = None) -> Link:
    """What a link asks for. Anything unusable gets a notice, and its default in its place."""
    panels = {panel.name: panel for panel in page.panels}
    view = query.get("view", page.panels[0].name)
    link = Link(panels.get(view, page.panels[0]), read_restrictions(query))
    link.notices += version_notices(query)
    if view not in panels:
        link.notices.append(_replaced("view", view, link.panel.name, "No view has that name."))

    def read(option: Option) -> Any:
        link.values[option] = read_value(option, query, upload is not None, link.notices)
        return link.values[option]

    gather(link.panel.options, read, upload)
    # A shared setting that this view has no use for still counts on the next page.
    used = {option.name for option in link.values}
    for option in _with_families(SHARED, query):
        if option.name in query and option.name not in used:
            read(option)
    known = {option.name for option in link.values}
    link.notices += stray_notices(query.keys() - known - _NOT_SETTINGS)
    named = {*link.restrictions.hidden, *link.restrictions.locked}
    for name in sorted(named - known - {ALL, "view"}):
        link.notices.append(f"This view has no control “{_short(name)}” to hide or lock.")
    return link


def _with_families(options: Iterable[Option], query: Mapping[str, str]) -> Iterable[Option]:
    for option in options:
        yield option
        yield from family_options(option.name, query.get(option.name))


def read_value(
    option: Option, query: Mapping[str, str], has_upload: bool, notices: list[str]
) -> Any:
    text = query.get(option.name)
    default = option.check(option.default)
    if text is None:
        return default
    if option.name == "matrix" and text == UPLOAD and not has_upload:
        reason = "It was made with an uploaded table, and the data is not included in a link."
    else:
        try:
            return option.parse(text)
        except ValueError as error:
            reason = _short(str(error).split(" Choose from:")[0], 200)
    notices.append(_replaced(option.name, text, option.format(default), reason))
    return default


def _replaced(name: str, asked: str, used: str, reason: str) -> str:
    return f"This link asks for {name}={_short(asked)}. {reason} Using {name}={used} in its place."


def _short(text: str, most: int = 40) -> str:
    return text if len(text) <= most else text[:most] + "…"
