"""The panel on entrywise ℓ₁ low-rank approximation, beside the SVD."""

from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from pages.regression.problem import (
    OUTLIERS,
)
from pages.ui.panels.settings import Settings, keywords
from pages.ui.panels.shared import SEED, SKETCH, R
from pages.ui.panels.spec import Headline, Panel, Preset, Steps, View, as_they_come
from sketchkit.analysis.regression.planted import (
    Corrupted,
    corrupted_low_rank,
)
from sketchkit.figures.regression.planted import low_rank_figure
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.options import Integer, Real
from sketchkit.regression.low_rank import LowRank, polish, polished_draws, svd_low_rank

RANK = Integer("rank", "Rank, k", 3, "Of the hidden matrix, and of each fit.", low=1, high=6)
BAD_ENTRIES = replace(
    OUTLIERS, default=0.005, high=0.5, log=True, help="The chance that an entry is a gross error."
)
SIZE = Real(
    "size",
    "Size of an outlier",
    100.0,
    "Each is off by one to two times this. Clean entries are about 1.",
    low=1,
    high=10_000,
    log=True,
)
STARTS = Integer("draws", "Sketches tried", 8, "The best of them is kept.", low=1, high=24)
FEW_ROWS = replace(R, default=None, high=48, help="The height of S. Auto is twice the rank.")
_SHAPE = (96, 64)
_ROUNDS = 5


def _low_rank_arguments(settings: Settings) -> tuple[dict[str, Any], dict[str, Any]]:
    """Those of the matrix, and those of the fit."""
    matrix = {name: settings[name] for name in ("outliers", "size", "seed")}
    search = {name: settings[name] for name in ("sketch", "r", "draws", "seed")}
    return matrix, search | {"rounds": _ROUNDS} | settings.sketch_options()


def _verdict(damage: float, outliers: int) -> str:
    if damage >= 0.1:
        cause = "outliers have captured it, or the polish" if outliers else "the polish"
        return f"The ℓ₁ fit has not recovered the pattern: {cause} has stopped short."
    if outliers:
        return "The ℓ₁ fit leaves the outliers as errors and recovers the pattern."
    return "With no outliers in its way, the ℓ₁ fit recovers the pattern."


def _show_low_rank(
    settings: Settings, data: Corrupted, svd: list[LowRank], paths: list[list[LowRank]]
) -> View:
    matrix, search = _low_rank_arguments(settings)
    best = min(paths, key=lambda path: path[-1].error)
    damage, svd_damage = data.damage(best[-1].matrix), data.damage(svd[0].matrix)
    rough = min(path[0].error for path in paths)
    errors = np.abs(data.A - data.clean) > settings["size"] / 2
    pictures = {
        "<b>Hidden</b><br>pattern": data.clean,
        f"<b>Data</b><br>{data.outliers:,} huge<br>errors": data.A,
        f"<b>SVD fit</b><br>{format_share(svd_damage)} off": svd[0].matrix,
        f"<b>ℓ₁ fit</b><br>{format_share(damage)} off": best[-1].matrix,
    }
    damage_help = "Its ℓ₁ distance from the hidden matrix, as a share of that matrix's ℓ₁ norm."
    error_help = "The sum of |A − Â| over all entries, outliers included."
    return View(
        figure=low_rank_figure(pictures, limit=float(np.abs(data.clean).max()), errors=errors),
        headlines=(
            Headline(
                "svd_damage",
                "SVD: off the pattern by",
                svd_damage,
                damage_help,
                format_share(svd_damage),
            ),
            Headline(
                "damage", "ℓ₁ fit: off the pattern by", damage, damage_help, format_share(damage)
            ),
            Headline("svd_error", "SVD: ℓ₁ error", svd[0].error, error_help),
            Headline("error", "ℓ₁ fit: ℓ₁ error", best[-1].error, error_help),
        ),
        meaning=f"{_verdict(damage, data.outliers)} The SVD is {format_share(svd_damage)} off.",
        table={
            "Start": ["The best sketch", "The SVD"],
            "ℓ₁ error at the start": [format_number(path[0].error) for path in (best, svd)],
            "After the polish": [format_number(path[-1].error) for path in (best, svd)],
        },
        notes=(
            f"A sketch alone is rough, with an ℓ₁ error of {format_number(rough)} at best. The ℓ₁ "
            f"fit is a sketch's after {_ROUNDS} rounds of polish: regressions on rows and columns.",
            "The best ℓ₁ approximation is NP-hard to find. None of these is proved to be it.",
        ),
        python=f"""\
from sketchkit.analysis.regression.planted import corrupted_low_rank
from sketchkit.regression.low_rank import l1_low_rank, svd_low_rank

data = corrupted_low_rank({_SHAPE[0]}, {_SHAPE[1]}, {settings["rank"]}{keywords(matrix)})
svd = svd_low_rank(data.A, {settings["rank"]})
robust = l1_low_rank(data.A, {settings["rank"]}{keywords(search)})
svd_damage, damage = data.damage(svd.matrix), data.damage(robust.matrix)
svd_error, error = svd.error, robust.error
""",
    )


def _low_rank(settings: Settings) -> Steps:
    k, (matrix, search) = settings["rank"], _low_rank_arguments(settings)
    if (settings.r or k) < k:
        raise ValueError(f"A sketch of r = {settings.r} rows cannot hold rank {k}. Raise r.")
    data = corrupted_low_rank(*_SHAPE, k, **matrix)
    svd = polish(data.A, svd_low_rank(data.A, k), _ROUNDS)
    so_far = accumulate([path] for path in polished_draws(data.A, k, **search))
    return as_they_come(
        so_far,
        lambda paths: _show_low_rank(settings, data, svd, paths),
        lambda paths: len(paths) / settings["draws"],
    )


LOW_RANK = Panel(
    name="low-rank",
    label="Low rank",
    question="Can a low-rank fit see through gross errors?",
    look_at="A is a smooth pattern of rank k, with a few huge errors. Which rank-k fit shows the "
    "pattern again?",
    compute=_low_rank,
    options=(RANK, BAD_ENTRIES, SIZE, STARTS, SKETCH, FEW_ROWS, SEED),
    presets=(
        Preset("No outliers: the SVD is as good", {"outliers": 0}),
        Preset("Many smaller outliers", {"outliers": 0.1, "size": 10}),
        Preset("One outlier outweighs the pattern", {"size": 10_000}, breaks=True),
    ),
    mathematics=r"""
The goal is a matrix $\hat A$ of rank $k$ with small
$\|A - \hat A\|_1 = \sum_{ij} |A_{ij} - \hat A_{ij}|$. The SVD minimises the squares instead, so it
spends its rank on the largest entries.

With $\ell_1$ embeddings $S, R, T_1, T_2$, take $\hat A = (ARX)(YSA)$, where the small matrices $X$
and $Y$, of rank $k$, minimise

$$
\|T_1 (ARXYSA - A) T_2\|_F .
$$

With the theory's sizes this is within $\operatorname{poly}(k) \log d$ of the best error. That
factor is large, and our sizes are small: $r$ for $S$ and $R$, and $4r$ for the others. So we add a
step that is not in the papers. Each round of **polish** refits every row and then every column by
$\ell_1$ regression, and the best of several sketches is kept.

Song, Woodruff and Zhong (2017); Wang and Woodruff (2022), §1.4.
""",
)
