"""What the pages that measure an embedding share: overlays, the chosen direction, and κ."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pages.ui.panels import budget
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.spec import Headline
from sketchkit.analysis.shared.directions import choose_direction
from sketchkit.analysis.shared.distortion import Distortion
from sketchkit.analysis.shared.embeddings import EMBEDDINGS, make_embedding, sampler_scores
from sketchkit.checks import Array
from sketchkit.figures.shared.kappa import kappa_text
from sketchkit.figures.shared.style import embedding_label
from sketchkit.figures.shared.text import norm_name
from sketchkit.options import Choices, Switch
from sketchkit.sketches.catalogue import SKETCHES

COMPARE = Choices(
    "compare",
    "Overlay up to two more embeddings",
    (),
    "They keep their default settings. The two samplers read A before they choose their rows, "
    "which an oblivious sketch may not do.",
    choices={name: embedding_label(name) for name in EMBEDDINGS},
    most=2,
)
RESCALE = Switch(
    "rescale",
    "Remove each scale",
    False,
    "Divide each embedding's ratios by their median. Multiplying S by a constant slides its "
    "histogram along the axis and leaves the distortion unchanged.",
)

COLUMN_APPLIES: Mapping[str, Callable[[Settings], bool]] = {
    "column": lambda settings: settings["direction"] == "column"
}


def overlaid(settings: Settings) -> list[str]:
    """The chosen embedding, then the others to compare it with."""
    return list(dict.fromkeys([settings.sketch, *settings["compare"]]))


@dataclass(frozen=True)
class Embedder:
    """Draws any embedding for one A, within the app's limits. Samplers read A only once."""

    settings: Settings
    A: Array
    scores: dict[str, Array] = field(default_factory=dict)

    def draw(self, name: str, **changes: Any) -> Any:
        settings = self.settings
        if not EMBEDDINGS[name].has_seen_data:
            return settings.make_sketch(name, **changes)
        if name not in self.scores:
            self.scores[name] = sampler_scores(name, self.A, p=settings.p, seed=settings.seed)
        arguments = {key: settings[key] for key in ("r", "p", "seed")} | changes
        return make_embedding(name, self.A, scores=self.scores[name], **arguments)

    def work(self, name: str, columns: int, **changes: Any) -> float:
        """About how many nanoseconds it takes to draw S and apply it to that many columns."""
        if EMBEDDINGS[name].has_seen_data:
            return 30.0 * len(self.A)
        return self.settings.make_sketch(name, **changes).estimate(columns).work


def check_search(settings: Settings, *, times: int = 1) -> None:
    """Refuse that many searches for the worst directions, if they would take too long."""
    if settings.get("p", 1) < 2:
        budget.check_work(
            times * 1e3 * settings.d**3,
            f"Searching for the worst directions among {settings.d} columns",
            "Lower d, overlay fewer embeddings, or set p = 2.",
        )


def embedding_python(settings: Settings, name: str) -> str:
    if not EMBEDDINGS[name].has_seen_data:
        return settings.sketch_python(name)
    arguments = {"r": settings.r, "p": settings.p, "seed": settings.seed}
    return f'make_embedding("{name}", A{keywords(arguments)})'


def _direction_arguments(settings: Settings) -> dict[str, Any]:
    direction = settings["direction"]
    needs = {"random": "seed", "column": "column", "carried": "x"}.get(direction)
    own = {needs: settings[needs]} if needs else {}
    return {"p": settings.get("p", 1.0), "direction": direction} | own


def is_worst(settings: Settings) -> bool:
    return settings["direction"] in ("stretched", "shrunk")


def chosen_direction(settings: Settings, A: Array) -> Array:
    """The x that the direction controls ask for, with ‖Ax‖ₚ = 1."""
    SA = None
    if is_worst(settings):
        check_search(settings)
        SA = settings.make_sketch() @ A
    return choose_direction(A, SA, **_direction_arguments(settings))


def direction_python(settings: Settings, *imports: str) -> str:
    """A view's Python as far as A, S and the chosen x."""
    opening = settings.matrix_python(
        "from sketchkit.analysis.shared.directions import choose_direction", *imports
    )
    operands = "A, S @ A" if is_worst(settings) else "A"
    return (
        f"import numpy as np\n{opening}S = {settings.sketch_python()}\n"
        f"x = choose_direction({operands}{keywords(_direction_arguments(settings))})\n"
    )


def kappa_headline(name: str, label: str, worst: Distortion) -> Headline:
    if worst.exact:
        how = "This value is exact."
    elif math.isfinite(worst.upper):
        how = (
            f"A search found two directions a factor of {worst.kappa:.6g} apart, and it is proved "
            f"that no pair is more than {worst.upper * (1 + 1e-5):.6g} apart."
        )
    else:
        how = (
            "A search found two directions this far apart; a worse pair may exist. "
            "With up to 4 columns and not too many rows, the app proves an upper limit too."
        )
    explanation = f"The largest ratio over all directions, divided by the smallest. {how}"
    return Headline(name, label, worst.kappa, explanation, kappa_text(worst))


def compared_kappas(found: Mapping[str, Distortion]) -> str:
    """A sentence on overlaid embeddings, the best first."""
    (best, least), *others = sorted(found.items(), key=lambda item: item[1].kappa)
    if least.reason:
        return "Each of these sketches loses a direction altogether: **κ = ∞** for all."
    rest = " and ".join(f"{kappa_text(w)} for {EMBEDDINGS[name].label}" for name, w in others)
    label, kappa = EMBEDDINGS[best].label, kappa_text(least)
    if others[0][1].kappa - 1 <= 1.2 * (least.kappa - 1):
        return f"**It is close** in this draw: κ is {kappa} for {label}, against {rest}."
    verb = "distorts" if least.exact or least.upper < others[0][1].kappa else "seems to distort"
    return f"**{label} {verb} least** in this draw: κ is **{kappa}**, against {rest}."


def setting_notes(settings: Settings, names: list[str]) -> list[str]:
    """Warnings about settings that work, but not as a newcomer may expect."""
    notes = [
        f"{info.label} is built for {info.norms_text}, and lengths here are in "
        f"{norm_name(settings.p)}: its theorem does not apply."
        for info in (SKETCHES[name].info for name in names if name in SKETCHES)
        if not info.suits(settings.p)
    ]
    if settings.r >= settings.n:
        notes.append(f"r = {settings.r:,} is not below n = {settings.n:,}: nothing is reduced.")
    return notes
