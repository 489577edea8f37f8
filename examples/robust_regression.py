"""Robust regression on a real table.

Engel's 235 households: how does spending on food grow with income? Least squares gives way to a
few wealthy households, the ℓ₁ fit does not, and two quantiles show that the spread grows too.
"""

import numpy as np
import plotly.graph_objects as go

import sketchkit as sk
from sketchkit.data.tables import load_table

table = load_table("engel")
A, b = table.A, table.b  # A is a column of ones, then income
income = A[:, 1]

fits = {
    "Least squares": sk.fit(A, b, p=2),
    "Median (ℓ₁)": sk.fit(A, b, p=1),
    "10% spend less": sk.fit(A, b, quantile=0.1),
    "10% spend more": sk.fit(A, b, quantile=0.9),
}

figure = go.Figure()
figure.add_scatter(x=income, y=b, mode="markers", name="Households", marker_color="grey")
ends = np.array([income.min(), income.max()])
for (name, fitted), dash in zip(fits.items(), ["dash", "solid", "dot", "dashdot"], strict=True):
    intercept, slope = fitted.coef
    print(f"{name}: {intercept:.1f} + {slope:.3f} * income")
    figure.add_scatter(x=ends, y=intercept + slope * ends, mode="lines", name=name, line_dash=dash)

figure.update_layout(
    template="plotly_white",
    xaxis_title="Yearly income (francs)",
    yaxis_title="Yearly spending on food (francs)",
)
figure.show()
