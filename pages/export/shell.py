"""index.html, which holds the app's own styles and scripts, and the files that it borrows."""

import json
import posixpath
import re
from collections.abc import Iterable, Mapping
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any
from urllib.parse import quote

from pages.export.folder import STAMP
from pages.ui.assets import asset, scripts

_MAIN = "export/view/main.js"
_SHEETS = ("theme.css", "scenes/scene.css", "../lessons/view/lesson.css", "../export/view/site.css")
_IMPORT = re.compile(r'(?<=from ")\.{1,2}/[^"]+\.js(?=";)')
_LEFT_IN_ADDRESSES = " !$&'()*+,/:;=@[]{}|`>"  # so that a host can still compress them well


def borrowed_files() -> dict[str, bytes]:
    """The installed Plotly's script, and the font that the scenes' labels were placed for."""
    found = {"plotly.min.js": (files("plotly") / "package_data" / "plotly.min.js").read_bytes()}
    fonts = Path(str(files("streamlit"))).glob("static/**/SourceSans*Upright*.woff2")
    if font := min(fonts, default=None):
        found["font.woff2"] = font.read_bytes()
    return found


def _data_address(kind: str, text: str) -> str:
    return f"data:{kind};charset=utf-8,{quote(text, safe=_LEFT_IN_ADDRESSES)}"


def _import_map(entries: Iterable[str]) -> dict[str, str]:
    """Each module that is needed, as an address: file:// allows no module in a file."""
    modules: dict[str, str] = {}
    waiting = list(entries)

    def bare(importer: str, relative: str) -> str:
        waiting.append(posixpath.normpath(posixpath.join(posixpath.dirname(importer), relative)))
        return f"sketchkit/{waiting[-1]}"

    def module(name: str) -> str:
        source = _IMPORT.sub(lambda match: bare(name, match[0]), scripts()[name].decode())
        return _data_address("text/javascript", f"{source}//# sourceURL={name}")

    while waiting:
        if (key := f"sketchkit/{(name := waiting.pop())}") not in modules:
            modules[key] = module(name)
    return dict(sorted(modules.items()))


def _inline(value: Any) -> str:
    return json.dumps(value, indent=0).replace("<", "\\u003c")


def index_page(site: Mapping[str, Any], scene_scripts: Iterable[str], has_font: bool) -> bytes:
    """`site` is what view/site.d.ts calls `Site`."""
    font = f'url("{site["folder"]}/font.woff2")'
    face = f'@font-face {{ font-family: "Source Sans"; font-weight: 200 900; src: {font}; }}\n'
    page = Template(asset("../export/view/index.html")).substitute(
        stamp=STAMP,
        icon=_data_address("image/svg+xml", asset("icon.svg")),
        styles=face * has_font + "".join(map(asset, _SHEETS)),
        modules=_inline({"imports": _import_map([_MAIN, "ui/chart.js", *scene_scripts])}),
        site=_inline(site),
        main=f"sketchkit/{_MAIN}",
    )
    return page.encode()
