"""Fit a file that is larger than memory.

`fit` reads a memory map a block at a time. This writes a file of 24 MB in the same way, then
compares fits on samples of its rows with the exact one. Raise ROWS as far as your disk allows.
"""

import tempfile
from pathlib import Path

import numpy as np
import plotly.graph_objects as go

import sketchkit as sk

ROWS, COLUMNS, BLOCK = 500_000, 5, 100_000
SAMPLES, DRAWS = [100, 500, 2500, 12_500], 9


def write(path: Path) -> None:
    """A table whose last column is the sum of the others, plus noise with wild outliers."""
    rng = np.random.default_rng(0)
    table = np.lib.format.open_memmap(path, "w+", np.float64, (ROWS, COLUMNS + 1))
    for start in range(0, ROWS, BLOCK):
        A = rng.standard_t(3, (min(BLOCK, ROWS - start), COLUMNS))
        b = A.sum(axis=1) + rng.standard_t(1.5, len(A))
        table[start : start + len(A)] = np.column_stack([A, b])
    table.flush()


def excess_losses(path: Path) -> list[float]:
    """For each size of sample, how far its median loss on the whole file is above the least."""
    table = np.load(path, mmap_mode="r")
    A, b = table[:, :-1], table[:, -1]
    best = sk.fit(A, b)
    print(f"Exact: {best.coef.round(3)}, with a loss within {best.gap:.1e} of the least")
    losses = [
        [sk.fit(A, b, method="sample", r=r, seed=seed).loss for seed in range(DRAWS)]
        for r in SAMPLES
    ]
    return list(np.median(losses, axis=1) / best.loss - 1)


with tempfile.TemporaryDirectory() as folder:
    write(Path(folder, "table.npy"))
    excess = excess_losses(Path(folder, "table.npy"))

figure = go.Figure(go.Scatter(x=SAMPLES, y=100 * np.array(excess), mode="lines+markers"))
figure.update_layout(template="plotly_white")
figure.update_xaxes(title=f"Rows in the sample, of {ROWS:,}", type="log", tickvals=SAMPLES)
figure.update_yaxes(title=f"ℓ₁ loss above the least (%), median of {DRAWS}", type="log", dtick="D2")
figure.show()
