"""Uses: four jobs that sketches do, each on real data."""

from pages.ui.panels.spec import Page
from pages.uses import averaging, photograph, product, words

PAGE = Page(
    address="uses",
    question="What are sketches for?",
    panels=(photograph.PANEL, product.PANEL, words.PANEL, averaging.PANEL),
    has_sidebar=False,
)
