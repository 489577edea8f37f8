"""Trade-offs: embeddings raced against each other on rows, accuracy and time."""

from pages.tradeoffs.least_rows import LEAST_ROWS
from pages.tradeoffs.speed import FRONTIER, SPEED
from pages.tradeoffs.success_map import SUCCESS_MAP
from pages.tradeoffs.sweep import SWEEP
from pages.ui.panels.spec import Opening, Page

PAGE = Page(
    address="tradeoffs",
    question="Which embedding gives the most for the least?",
    panels=(SWEEP, SUCCESS_MAP, FRONTIER, LEAST_ROWS, SPEED),
    opening=Opening(
        "least-rows",
        {"sketch": "gaussian", "compare": ("countsketch",), "quantity": "lengths"}
        | {"n": 16384, "d": 20, "p": 2.0},
        elsewhere={"frontier": {"sketches": ("gaussian", "countsketch", "osnap")}},
    ),
    in_sight=("least-rows", "sweep", "map", "frontier"),
)
