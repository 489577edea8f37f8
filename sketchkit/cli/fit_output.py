"""A fit as text or as JSON, for `sketchkit fit`."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from sketchkit.data.design import Design
from sketchkit.data.reading.report import Note, counted
from sketchkit.regression.results import Fit


def _or_null(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _record(result: Fit, design: Design, left_out: int, asked: Mapping[str, Any]) -> dict[str, Any]:
    names, model = design.encoding.columns, design.encoding.model
    record = {
        "coefficients": dict(zip(names, result.coef.tolist(), strict=True)),
        "loss": result.loss,
        "rows": design.rows,
        "rows_left_out": left_out,
        "rows_used": result.rows_used,
        "gap": result.gap,
        "dependent": result.dependent,
        "target": model.target,
        **asked,
        "quantile": result.quantile,
    }
    if model.weights is not None:
        record["weights"] = model.weights
    if result.covariance is not None:
        summary = result.summary(asked["level"])
        for key, column in (("standard_errors", "std_error"), ("t", "t"), ("p_values", "p_value")):
            record[key] = dict(zip(names, map(_or_null, summary[column]), strict=True))
        ends = result.intervals(asked["level"]).tolist()
        intervals = (pair if math.isfinite(pair[0]) else None for pair in ends)
        record["intervals"] = dict(zip(names, intervals, strict=True))
    return record


def as_json(
    results: Sequence[Fit],
    design: Design,
    left_out: int,
    notes: Sequence[Note],
    asked: Mapping[str, Any],
) -> str:
    """One record, or a list of them for several quantiles."""
    said = [note.text for note in notes]
    records = [
        _record(result, design, left_out, asked) | {"notes": [*said, *result.notes]}
        for result in results
    ]
    return json.dumps(records if len(records) > 1 else records[0], indent=2, allow_nan=False)


def _cell(value: float, digits: int) -> str:
    return "-" if math.isnan(value) else f"{value + 0.0:.{digits}g}"


def _table(result: Fit, names: Sequence[str], level: float) -> list[str]:
    rows = [[name, _cell(x, 10)] for name, x in zip(names, result.coef, strict=True)]
    if result.covariance is not None:
        errors = result.summary(level).drop(columns="coef").to_numpy()
        for row, values in zip(rows, errors, strict=True):
            row += map(_cell, values, (6, 3, 3, 6, 6))
        ends = (f"{100 * level:g}% {end}" for end in ("lower", "upper"))
        rows.insert(0, ["", "coef", "std error", "t", "p-value", *ends])
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join(["", row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]


def as_text(result: Fit, design: Design, p: float, level: float) -> str:
    model = design.encoding.model
    what = f"l{p:g}" if result.quantile is None else f"Quantile {result.quantile:g}"
    rows = counted(design.rows, "row")
    if model.weights is not None:
        rows += f", weighted by {model.weights}"
    how = result.method
    if result.gap is None:
        how += f", on {result.rows_used:,} of them"
    loss = f"Loss {result.loss:.10g}"
    if result.gap is not None:
        loss += f", within {result.gap:.1g} of the optimum"
    title = f"{what} fit of {model.target} to {rows} ({how})"
    return "\n".join([title, *_table(result, design.encoding.columns, level), loss])
