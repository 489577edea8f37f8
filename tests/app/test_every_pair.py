"""Every panel runs with every embedding on every matrix, or says why not.

The first panel of each main page gets all the pairs. The others meet each embedding and each
matrix once, unless SKETCHKIT_ALL_PAIRS=1 asks for all, which takes far longer.
"""

import os
import re
import traceback
from itertools import cycle, islice, product

import pytest

from pages.contents import declared_pages
from pages.ui.panels.settings import gather
from pages.ui.panels.shared import UPLOAD
from pages.ui.panels.spec import View

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

MAIN_PAGES = ("distortion", "level-sets", "heavy-light", "regression")
SMALL = {"n": 500, "d": 4}


def names(panel, setting):
    pickers = [option for option in panel.options if option.name == setting]
    return [name for picker in pickers for name in picker.choices if name != UPLOAD] or [None]


def pairs(page, panel):
    sketches, matrices = names(panel, "sketch"), names(panel, "matrix")
    is_main = page.address in MAIN_PAGES and panel is page.panels[0]
    if is_main or os.environ.get("SKETCHKIT_ALL_PAIRS"):
        return list(product(sketches, matrices))
    count = max(len(sketches), len(matrices))
    return list(islice(zip(cycle(sketches), cycle(matrices)), count))


def first_view(panel, wishes):
    def value_of(option):
        try:
            return option.check(wishes.get(option.name, option.default))
        except ValueError:  # this panel has a narrower range
            return option.check(option.default)

    result = panel.compute(gather(panel.options, value_of))
    return result if isinstance(result, View) else next(s for s in result if isinstance(s, View))


def is_our_refusal(error):
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return "site-packages" not in frame.filename and frame.line.startswith("raise")


@pytest.mark.parametrize(
    ("page", "panel"),
    [
        pytest.param(page, panel, id=f"{page.address}/{panel.name}")
        for page in declared_pages()
        for panel in page.panels
        if len(pairs(page, panel)) > 1
    ],
)
def test_every_pair_runs_or_is_explained(page, panel):
    drawn = 0
    for (sketch, matrix), p in zip(pairs(page, panel), cycle((1, 2, 1.5, 1, 1))):
        wishes = SMALL | {"sketch": sketch, "matrix": matrix, "p": p}
        try:
            view = first_view(panel, wishes)
        except Exception as error:
            if isinstance(error, ValueError) and is_our_refusal(error):
                continue
            error.add_note(str(wishes))
            raise
        drawn += 1
        assert not re.search(r"\b(nan|inf|undefined)\b", view.meaning), (wishes, view.meaning)
    assert drawn
