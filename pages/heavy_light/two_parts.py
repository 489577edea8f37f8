"""Two-part embeddings: which part carries which vector, and what is lost with either one off."""

import math
from collections.abc import Mapping
from dataclasses import replace

from pages.embedding_parts import COLUMN_APPLIES, check_search, kappa_headline, kappa_text
from pages.heavy_light.scene import OPTIONS, make_scene, times
from pages.ui.panels import budget
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SKETCH, P
from pages.ui.panels.spec import Headline, Panel, Preset, Steps, View
from sketchkit.analysis.heavy_light.two_parts import (
    PARTS_ON,
    WIDEST,
    Gains,
    SpreadGains,
    carried_share,
    gains_by_spread,
    part_distortions,
    part_gains,
)
from sketchkit.analysis.shared.distortion import Distortion
from sketchkit.figures.heavy_light.two_parts import two_part_figure
from sketchkit.figures.shared.text import format_share
from sketchkit.options import Choice
from sketchkit.sketches.catalogue import SKETCHES
from sketchkit.sketches.two_part import TwoPartSketch

_STAND_IN = "ww-countsketch"
_DRAWS = 15
_PARTS = Choice(
    "parts",
    "Parts switched on",
    "both",
    "Switching a part off drops its rows of S. The other part stays as it is.",
    choices=PARTS_ON,
)
_HARD = {"sketch": _STAND_IN, "matrix": "hard", "n": 2**17, "r": 256}
_SPIKES = {"sketch": "ww-osnap", "matrix": "spiked", "background": 1e-5, "d": 16, "heavy": 16}


def _table(heavy: Gains, light: Gains, kappas: Mapping[str, Distortion]) -> dict[str, list[str]]:
    return {
        "Switched on": list(PARTS_ON.values()),
        "Heavy part of y keeps": [times(heavy[name]) for name in PARTS_ON],
        "Light part of y keeps": [times(light[name]) for name in PARTS_ON],
        "Distortion κ on all of A": [
            kappa_text(kappas[name]) if name in kappas else "…" for name in PARTS_ON
        ],
    }


def _carriers(heavy: Gains, light: Gains, names: tuple[str, ...], p: float) -> str:
    carried: list[str] = []
    named = ""
    for vector, gains in (("heavy", heavy), ("light", light)):
        if not math.isnan(gains["both"]):
            part, name = (
                ("l2", names[0]) if gains["l2"] >= gains["stable"] else ("stable", names[1])
            )
            share = format_share(carried_share(gains, part, p))
            subject = "" if name == named else f"the {name} carries "
            carried.append(f"{subject}{share} of the sketched {vector} vector")
            named = name
    sentence = f"In this draw {', and '.join(carried)}."
    if p < 2 and light["l2"] >= light["stable"]:
        sentence += " The second part takes over only when the light rows far outnumber r."
    return sentence


def _two_parts(settings: Settings) -> Steps:
    is_two_part = issubclass(SKETCHES[settings.sketch], TwoPartSketch)
    p, on = settings.p, settings["parts"]
    scene = make_scene(settings, p=p, sketch=None if is_two_part else _STAND_IN)
    S, ranking = scene.S, scene.ranking
    budget.check_sketch(scene.draw(n=WIDEST), 1, times=_DRAWS)
    check_search(settings, times=len(PARTS_ON))
    heavy, light = part_gains(S, ranking.y, ranking.order, scene.count, p=p)
    names = tuple(S.parts)
    body = f"""\
heavy, light = part_gains(S, ranking.y, ranking.order, count, p={p})
heavy_keeps, light_keeps = heavy["{on}"], light["{on}"]
kappa = dict(part_distortions(A, S, p={p}))["{on}"].kappa
"""
    imports = "from sketchkit.analysis.heavy_light.two_parts import part_distortions, part_gains"
    notes = scene.notes
    if not is_two_part:
        chosen = SKETCHES[settings.sketch].info.label
        notes = (f"{chosen} is not a two-part embedding, so this shows {S.info.label}.", *notes)
    kappas: dict[str, Distortion] = {}

    def show(spread: SpreadGains) -> View:
        keeps = "Its length after ÷ before, through the parts that are switched on."
        headlines = [
            Headline("heavy_keeps", "Heavy part keeps", heavy[on], keeps, times(heavy[on])),
            Headline("light_keeps", "Light part keeps", light[on], keeps, times(light[on])),
        ]
        meaning = _carriers(heavy, light, names, p)
        if kappas:
            label = f"Distortion κ, {PARTS_ON[on].lower()}"
            headlines.append(kappa_headline("kappa", label, kappas[on]))
            if on != "both":
                meaning += (
                    f" With the {names[on == 'l2']} off, κ is {kappa_text(kappas[on])}; with both "
                    f"on, it is {kappa_text(kappas['both'])}."
                )
        return View(
            figure=two_part_figure(spread, names=names, parts_on=on),
            headlines=tuple(headlines),
            meaning=meaning,
            python=scene.python(imports, body),
            notes=notes,
            table=_table(heavy, light, kappas),
        )

    for index, spread in enumerate(
        gains_by_spread(scene.draw, p=p, draws=_DRAWS, seed=settings.seed)
    ):
        yield spread.done / 2 if index else show(spread)
    for name, found in part_distortions(scene.A, S, p=p):
        kappas[name] = found
        yield 0.5 + len(kappas) / 6
    yield show(spread)


TWO_PARTS = Panel(
    name="two-parts",
    label="Two parts",
    question="Why does an ℓ₁ embedding need two parts?",
    look_at="One part is strong on spikes and fades on flat vectors. The other never fades.",
    compute=_two_parts,
    # Its own embedding and norm: the page opens in ℓ₂, where neither part fades.
    options=(*(replace(o) if o in (SKETCH, P) else o for o in OPTIONS), _PARTS),
    applies=COLUMN_APPLIES,
    presets=(
        Preset(
            "Each part carries its own",
            {"sketch": _STAND_IN, "matrix": "spiked", "n": 2**17} | {"heavy": 8},
        ),
        Preset("Cauchy part off: flat vectors fade", _HARD | {"parts": "l2"}, breaks=True),
        Preset(
            "OSNAP part off: spikes are a lottery",
            _SPIKES | {"r": 256, "parts": "stable"},
            breaks=True,
        ),
    ),
    mathematics=r"""
Wang and Woodruff (2022, Theorem 4.1) stack $S_1$, a CountSketch multiplied by $d \log d$, on $S_2$,
a sparse Cauchy sketch. Then $\|Sy\|_1 = \|S_1 y\|_1 + \|S_2 y\|_1$, and it is enough that one of
the two is large.

- If the top $d^2$ entries hold half of $\|y\|_1$, then $\|y\|_2 \ge \|y\|_1/(2d)$. $S_1$ keeps ℓ₂
  lengths, so $\|S_1 y\|_1 \ge \|S_1 y\|_2 = \Omega(\log d)\,\|y\|_1$ (Lemma 4.7).
- Otherwise half of the mass is in entries below $\|y\|_1/d^2$. They spread evenly over the buckets
  of $S_2$, and $\|S_2 y\|_1 = \Omega(\log d)\,\|y\|_1$ with very high probability (Lemma 4.8).

On $k$ equal entries, $S_1$ with $r_1$ rows fades like $\sqrt{r_1/k}$ once $k$ passes $r_1$. $S_2$
does not fade, but on a few entries it rests on a few Cauchy weights, which may be tiny. For
$1 < p < 2$, $S_1$ is multiplied by $d^{2/p-1}$ and $S_2$ is $p$-stable (Theorem 5.1).

κ ignores scale, so on an easy matrix one part alone can score better than both. The pair is built
for the worst matrix.
""",
)
