"""The Regression page: robust fits from a few rows."""

from pages.regression.contests import ALGORITHMS, EXCESS
from pages.regression.hyperplane import HYPERPLANE
from pages.regression.iteration import PRECONDITION
from pages.regression.lines import FIT, LOSSES
from pages.regression.low_rank import LOW_RANK
from pages.regression.pipelines import PIPELINE, SHARING
from pages.ui.panels.spec import Opening, Page

PAGE = Page(
    address="regression",
    question="Can a few rows give the same fit as all of them?",
    panels=(FIT, EXCESS, PIPELINE, ALGORITHMS, LOSSES, SHARING, HYPERPLANE, PRECONDITION, LOW_RANK),
    opening=Opening("fit", {"d": 1, "r": 64}),
    in_sight=("fit", "excess", "pipeline", "losses"),
)
