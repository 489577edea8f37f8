"""The rows that each embedding needs, in words, headlines and tables."""

import math
from collections.abc import Mapping

from pages.ui.panels.spec import Columns, Headline
from sketchkit.analysis.shared.embeddings import EMBEDDINGS
from sketchkit.analysis.shared.trials import Setup
from sketchkit.analysis.tradeoffs.least_rows import CHECK_DRAWS, Search, Searches
from sketchkit.analysis.tradeoffs.promises import NEAR_ISOMETRY, promised_distortion
from sketchkit.analysis.tradeoffs.rows_needed import RUNG_DRAWS, Need
from sketchkit.figures.shared.style import embedding_label
from sketchkit.figures.shared.text import format_log10, format_share
from sketchkit.figures.tradeoffs.least_rows import rows_text

_HOW = {
    "measured": f"measured, and confirmed on {CHECK_DRAWS} fresh draws",
    "exact law": "from its exact law, which holds for every matrix",
    "interpolated": f"interpolated from {RUNG_DRAWS} draws at each doubling of r",
    "extrapolated": "extrapolated from the measurements up to r = {:,}",
}


def _theorem_text(log10: float | None) -> str:
    return "none" if log10 is None else format_log10(log10)


def _last_check(search: Search) -> str:
    checks = [tally for tally in search.tallies if tally.is_check]
    return "".join(f"{t.met} of {t.met + t.missed} at r = {t.r:,}" for t in checks[-1:])


def table(needs: Mapping[str, Need], found: Searches, p: float) -> Columns:
    searches = found.by_name.values()
    return {
        "Embedding": list(map(embedding_label, needs)),
        "Least r": list(map(rows_text, needs.values())),
        "How": [need.basis or "" for need in needs.values()],
        "Last check": list(map(_last_check, searches)),
        "Theorem's r": [_theorem_text(search.theorem_log10) for search in searches],
        "For a distortion of": [promised_distortion(name, p) or "" for name in needs],
    }


def data(needs: Mapping[str, Need], found: Searches) -> Columns:
    rows: list[tuple[object, ...]] = [
        (name, "check" if t.is_check else "search", t.r, t.met, t.missed, None)
        for name, search in found.by_name.items()
        for t in search.tallies
    ]
    for name, need in needs.items():
        rungs = zip(need.rungs, need.errors, strict=True)
        rows += [(name, "curve", r, None, None, error) for r, error in rungs]
    header = "embedding", "stage", "r", "met", "missed", "κ or excess loss, 9 draws in 10"
    return {column: [row[k] for row in rows] for k, column in enumerate(header)}


def headlines(needs: Mapping[str, Need], found: Searches) -> tuple[Headline, ...]:
    """The chosen embedding's answer, then the best that a search has confirmed."""
    (chosen, need), *_ = needs.items()
    search, best = found.by_name[found.winner], EMBEDDINGS[found.winner].label
    check, log10 = search.confirmed, search.theorem_log10
    shown = []
    if found.winner != chosen or not check:
        label = f"Rows for {EMBEDDINGS[chosen].label}"
        how = "The fewest that meet the target nine times in ten. The table says how it was found."
        shown.append(Headline("rows", label, need.rows, how, rows_text(need)))
    if search.tallies:
        label = f"Confirmed for {best}" if check else "Confirmed by a search"
        how = "The fewest rows that passed the check, among the embeddings compared."
        text = f"{check.r:,}" if check else f"none up to {max(t.r for t in search.tallies):,}"
        shown.append(Headline("least", label, search.least, how, text))
    if check:
        how = (
            f"Out of {CHECK_DRAWS} draws that played no part in the search. That puts the chance "
            f"above {math.floor(100 * check.least_likely_share)}%, at 95% confidence."
        )
        shown.append(
            Headline(
                "fresh", "Fresh draws that met it", check.share, how, format_share(check.share)
            )
        )
    how = (
        "With the unknown constant taken as 1, for the worst matrix of this size. The table says "
        "which distortion the theorem promises for it."
    )
    value = math.inf if log10 is None else log10
    return (
        *shown,
        Headline("theorem_log10", f"Theorem's r: {best}", value, how, _theorem_text(log10)),
    )


def meaning(needs: Mapping[str, Need], setup: Setup, goal: str) -> str:
    (name, need), *others = needs.items()
    label, asked = EMBEDDINGS[name].label, f"to reach {goal} at d = {setup.d}"
    if need.basis is None:
        return f"Looking for the rows that {label} needs {asked}."
    if need.failed_at:
        text = f"**{label} needs over {need.failed_at:,} rows** {asked}: too many draws missed."
    elif need.basis == "out of reach":
        has_promise = promised_distortion(name, setup.p) == NEAR_ISOMETRY
        why = "there is no steady fall to follow" if has_promise else "no theorem says more will do"
        text = f"**No r up to {need.rungs[-1]:,} is enough for {label}** {asked}, and {why}."
    else:
        how = _HOW[need.basis].format(need.rungs[-1])
        text = f"**{label} needs {rows_text(need)} rows** {asked}: {how}."
        text += f" A itself has only {setup.n:,}." * (need.rows >= setup.n)
    if reached := [other for other in others if math.isfinite(other[1].rows)]:
        rival, its = min(reached, key=lambda other: other[1].rows)
        text += f" {EMBEDDINGS[rival].label} needs {rows_text(its)}."
    return text
