"""A MkDocs hook: a page that mkdocs.yml does not place goes at the end of the navigation."""

from typing import Any


def _placed(entry: Any) -> set[str]:
    if isinstance(entry, str):
        return {entry}
    return set().union(*map(_placed, entry.values() if isinstance(entry, dict) else entry))


def on_files(files: Any, config: Any) -> None:
    pages = {page.src_uri for page in files.documentation_pages()}
    if unplaced := sorted(pages - _placed(config.nav)):
        config.nav.append({"More": unplaced})
