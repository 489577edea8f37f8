"""The app's limits on memory and work. The library itself has none."""

from collections.abc import Mapping
from typing import Any

from sketchkit.figures.shared.text import format_number
from sketchkit.sketches.base import Sketch

MOST_CELLS = 2**25  # of a generated matrix: 268 MB
MOST_WORK = 2e10  # for one view, in the units of Sketch.estimate: some 20 s of one core
MOST_SKETCH_BYTES = 400e6

_LARGE_CELLS = 2**20


def is_large(settings: Mapping[str, Any]) -> bool:
    """Whether a job should queue from its first step, because its matrix alone is large."""
    return settings.get("n", 0) * settings.get("d", 1) > _LARGE_CELLS


def check_matrix(n: int, d: int) -> None:
    if n * d > MOST_CELLS:
        raise ValueError(
            f"A matrix of {n:,} × {d} has {n * d:,} entries, and the app's limit is "
            f"{MOST_CELLS:,}. Lower n to {MOST_CELLS // d:,}, or lower d."
        )


def check_work(work: float, what: str, advice: str) -> None:
    """Refuse `work`, in about nanoseconds of one core. `advice` says what to lower."""
    if work > MOST_WORK:
        raise ValueError(
            f"{what} would take about {format_number(work / MOST_WORK)} times the app's limit on "
            f"work. {advice}"
        )


def check_sketch(sketch: Sketch, d: int, *, times: int = 1) -> None:
    """Refuse to apply `sketch` that many times to a matrix with d columns, if it is too much."""
    estimate = sketch.estimate(d)
    what = f"{sketch.info.label} with r = {sketch.r:,} on {sketch.n:,} × {d}"
    if estimate.memory > MOST_SKETCH_BYTES:
        raise ValueError(
            f"{what} needs {estimate.memory / 1e6:,.0f} MB, and the app's limit is "
            f"{MOST_SKETCH_BYTES / 1e6:,.0f} MB. Lower r or d."
        )
    sparse = "" if sketch.info.is_hashed else ", or choose a sparse embedding such as CountSketch"
    repeated = f", drawn {times:,} times," if times > 1 else ""
    check_work(estimate.work * times, what + repeated, f"Lower n or r{sparse}.")
