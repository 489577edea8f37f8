"""Streams: sketches that merge, and the one-pass independence test."""

from pages.streams.independence import DECODER, PAIRS, TRIPLES
from pages.streams.linearity import LINEARITY
from pages.streams.pitfalls import CAUCHY, SIZE, SPARSE
from pages.ui.panels.spec import Opening, Page

PAGE = Page(
    address="streams",
    question="What can a sketch tell about data that is never stored?",
    panels=(LINEARITY, PAIRS, TRIPLES, DECODER, SIZE, SPARSE, CAUCHY),
    # A stream long enough to be larger than its sketch.
    opening=Opening("linearity", elsewhere={"independence": {"items": 500_000}}),
    in_sight=("linearity", "independence", "decoder", "size"),
)
