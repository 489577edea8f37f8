"""Measure a sketch of your own.

Any S will do, as an array or a SciPy sparse matrix. Here a dense one of random signs meets a
sparse one with exponential scales and a Lewis-weight sample, which reads A first.
"""

import numpy as np
import scipy.sparse

import sketchkit as sk

n, d, r = 4096, 4, 256
A = sk.make_matrix("cauchy", n=n, d=d, seed=0)
rng = np.random.default_rng(0)

signs = rng.choice([-1.0, 1.0], size=(r, n))

# Each row of A goes to one bucket, with a random sign, divided by an exponential variable.
entries = rng.choice([-1.0, 1.0], size=n) / rng.exponential(size=n)
buckets = scipy.sparse.csr_array((entries, (rng.integers(r, size=n), np.arange(n))), shape=(r, n))

chances = sk.lewis_weights(A, p=1)
chances /= chances.sum()
kept = rng.choice(n, size=r, p=chances)
sample = scipy.sparse.csr_array((1 / (r * chances[kept]), (np.arange(r), kept)), shape=(r, n))

sketches = {"Random signs": signs @ A, "Exponential": buckets @ A, "Lewis sample": sample @ A}
for name, SA in sketches.items():
    found = sk.distortion(A, SA, p=1)
    # With so few columns, the upper end is proved.
    print(f"{name}: distortion between {found.kappa:.4f} and {found.upper:.4f}")

figure = sk.distortion_figure(A, sketches, p=1, rescale=True)
figure.show()
