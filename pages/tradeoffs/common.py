"""What the panels share: the setup that the settings describe, and notes on the method."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pages.embedding_parts import COMPARE as OVERLAY
from pages.ui.panels.settings import Settings, keywords
from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.analysis.shared.trials import OUTLIERS, Setup
from sketchkit.figures.shared.text import format_share, norm_name
from sketchkit.sketches.catalogue import SKETCHES

COMPARE = replace(
    OVERLAY, label="Compare with", default=("ww-countsketch", "lewis-sampling"), most=4
)


def make_setup(settings: Settings) -> Setup:
    table, own = settings.table, settings.sketch_options()
    return Setup(
        matrix=(table.A, table.b) if table is not None and settings.is_private else settings.matrix,
        n=settings.n,
        d=settings.d,
        r=settings.get("r", settings.n),
        p=settings.p,
        seed=settings.seed,
        matrix_options=settings.matrix_options(),
        sketch_options={settings.sketch: own} if own else {},
    )


def setup_python(settings: Settings, setup: Setup, imports: str) -> str:
    """A view's Python as far as `setup = …`."""
    sizes: dict[str, Any] = {name: getattr(setup, name) for name in ("n", "d", "r", "p", "seed")}
    for name in ("matrix_options", "sketch_options"):
        sizes |= {name: options} if (options := getattr(setup, name)) else {}
    imports += "\nfrom sketchkit.analysis.shared.trials import Setup"
    if isinstance(setup.matrix, str):
        return f'{imports}\n\nsetup = Setup(matrix="{setup.matrix}"{keywords(sizes)})\n'
    return f"{settings.matrix_python(imports)}setup = Setup(matrix=(A, b){keywords(sizes)})\n"


def names_python(names: Sequence[str]) -> str:
    return "[" + ", ".join(f'"{name}"' for name in names) + "]"


def at_least(p: float) -> str:
    """What goes before a κ: below p = 2 it comes from a search, and is a lower bound."""
    return "at least " if p < 2 else ""


def method_notes(setup: Setup, names: Sequence[str], quantity: str) -> list[str]:
    """How the quantity is measured, and which embeddings are outside their theorems."""
    notes = []
    if quantity == "distortion" and setup.p < 2:
        notes.append("For p < 2, κ comes from a search, so the true distortion can be larger.")
    if quantity == "regression":
        response = (
            "the table's own response"
            if setup.is_table
            else f"a response with Laplace noise and {format_share(OUTLIERS)} outliers"
        )
        notes.append(f"Each draw minimises ‖S(Ax − b)‖ₚ for {response}, and is scored on all rows.")
    unsuited = [
        EMBEDDINGS[name].label
        for name in names
        if name in SKETCHES and not SKETCHES[name].info.suits(setup.p)
    ]
    if unsuited and quantity != "time":
        notes.append(f"Not built for {norm_name(setup.p)}: {', '.join(unsuited)}.")
    return notes
