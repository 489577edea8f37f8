"""The Heavy tails page: the probability that ℓ₁ sketches are made of."""

from pages.heavy_tails.designs import DESIGNS
from pages.heavy_tails.inequalities import GROWTH, ORDERING, TAILS, TRUNCATION
from pages.heavy_tails.stability import AVERAGES, MEDIAN, SUMS
from pages.ui.panels.spec import Page

PAGE = Page(
    address="heavy-tails",
    question="What do heavy tails give a sketch, and what do they cost?",
    panels=(SUMS, AVERAGES, MEDIAN, TAILS, GROWTH, ORDERING, TRUNCATION, DESIGNS),
)
