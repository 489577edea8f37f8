"""Conditioning: changes of basis that make a matrix fit for sampling."""

from pages.conditioning.experiments import COMPARE, TABLES
from pages.conditioning.pictures import BALLS, ROUNDING, SCORES
from pages.conditioning.sampling import SAMPLING
from pages.ui.panels.spec import Opening, Page

PAGE = Page(
    "conditioning",
    "Can a lopsided matrix be made round?",
    (BALLS, SCORES, COMPARE, SAMPLING, ROUNDING, TABLES),
    # On the default matrix every method does well, so nothing would show why Cauchy is needed.
    opening=Opening("balls", {"matrix": "repeated-row", "n": 16384, "d": 3}),
)
