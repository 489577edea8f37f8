"""A benchmark's figure as a picture in the manual, with its data beside it. Needs Chromium."""

import sys
from urllib.parse import unquote

import pandas as pd
from plotly.offline import get_plotlyjs

from benchmarks.harness import DOCS

_TO_SVG = "figure => Plotly.toImage(JSON.parse(figure), {format: 'svg', width: 680, height: 380})"


def plot(name, title, figure, columns):
    """Markdown that shows the figure and links to its data. With --write, both files are made."""
    if "--write" in sys.argv:
        from tests.browser.driver import chromium

        folder = DOCS / "plots"
        folder.mkdir(exist_ok=True)
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False, float_format="%.4g")
        figure.update_layout(title={"text": title, "x": 0.5}, margin={"t": 48})
        with chromium() as browser:
            tab = browser.new_page()
            tab.add_script_tag(content=get_plotlyjs())
            address = tab.evaluate(_TO_SVG, figure.to_json())
        (folder / f"{name}.svg").write_text(unquote(address.partition(",")[2]), encoding="utf-8")
    return f"![{title}](plots/{name}.svg) [Data](plots/{name}.csv)"
