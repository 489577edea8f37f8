"""A sketch of a table as a file: SA, Sb, and all that is needed to draw the same S again.

The file is a NumPy .npz archive with no pickles. `about` is JSON text that carries the version.
"""

import io
import json
import os
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from sketchkit.checks import Array, TallMatrixLike
from sketchkit.sketches.base import Sketch
from sketchkit.sketches.catalogue import SKETCHES, make_sketch

FORMAT = "sketchkit-sketch"
VERSION = 1


@dataclass(frozen=True, eq=False)
class SavedSketch:
    """What `load_sketch` reads.

    Attributes
    ----------
    sketch : Sketch
        The same S, drawn again from its settings and seed.
    SA : ndarray of shape (r, d)
        S @ A.
    Sb : ndarray or None
        S @ b, if a response was saved.
    columns : tuple of str
        The names of A's columns.
    response : str
        The name of b.
    """

    sketch: Sketch
    SA: Array
    Sb: Array | None
    columns: tuple[str, ...]
    response: str


def save_sketch(
    file: str | os.PathLike[str] | IO[bytes],
    sketch: Sketch,
    A: TallMatrixLike,
    b: TallMatrixLike | None = None,
    *,
    columns: Sequence[str] | None = None,
    response: str = "b",
) -> None:
    """Write S @ A, S @ b and the recipe for S to a file.

    Parameters
    ----------
    file : path or open binary file
        It becomes a NumPy .npz archive with no pickles. No suffix is added.
    sketch : Sketch
        One from `make_sketch`.
    A : matrix of shape (n, d)
        Anything that ``sketch @ A`` takes.
    b : vector of length n, or matrix of shape (n, k), optional
        The response.
    columns : sequence of str, optional
        The names of A's columns; by default a data frame's own, or else their positions.
    response : str, default "b"
        The name of b.

    Notes
    -----
    S is stored as its settings and seed, so the file's size does not depend on n. To keep real rows
    in place of mixtures of them, use `coreset`.

    Examples
    --------
    >>> file = io.BytesIO()
    >>> save_sketch(file, make_sketch("countsketch", r=2, n=3), [[1.0], [2.0], [3.0]])
    >>> load_sketch(file.getvalue()).SA.shape
    (2, 1)
    """
    S = sketch
    if not isinstance(S, tuple(SKETCHES.values())):
        raise ValueError(f"Only a sketch from make_sketch can be saved; got {S!r}.")
    arrays = {"SA": np.asarray(S @ A).reshape(S.r, -1)}
    if b is not None:
        arrays["Sb"] = np.asarray(S @ b)
    d = arrays["SA"].shape[1]
    if columns is None:
        columns = getattr(A, "columns", [f"column_{j + 1}" for j in range(d)])
    names = [str(name) for name in columns]
    if len(names) != d:
        raise ValueError(f"A has {d} columns, but {len(names)} names were given.")
    settings = {"name": S.info.name, "r": S.r, "n": S.n, "d": S.d, "seed": S.seed, "p": S.p}
    about = {"format": FORMAT, "version": VERSION, "sketch": settings | S.options}
    arrays["about"] = np.array(json.dumps(about | {"columns": names, "response": response}))
    # Given a name, NumPy would add ".npz" to it.
    with (
        Path(file).open("wb")
        if isinstance(file, str | os.PathLike)
        else nullcontext(file) as opened
    ):
        np.savez(opened, **arrays)  # type: ignore[arg-type]


def load_sketch(source: str | os.PathLike[str] | IO[bytes] | bytes) -> SavedSketch:
    """Read what `save_sketch` or the app wrote.

    Parameters
    ----------
    source : path, open binary file or bytes
        The saved sketch.

    Returns
    -------
    SavedSketch
        SA, Sb, their names, and S itself.

    Raises
    ------
    ValueError
        The file is not a saved sketch, is damaged, or has a later version.

    Notes
    -----
    Nothing in the file is run as code. For a table of data, use `read_table`.
    """
    try:
        with np.load(io.BytesIO(source) if isinstance(source, bytes) else source) as archive:
            about = json.loads(str(archive["about"]))
            version = about["version"] if about["format"] == FORMAT else None
            if version == VERSION:
                SA, Sb = archive["SA"], archive.get("Sb")
                settings, columns = dict(about["sketch"]), tuple(about["columns"])
                name, response = settings.pop("name"), about["response"]
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        version = None
    if version is None:
        raise ValueError("The file is not a saved sketch, or is damaged.")
    if version != VERSION:
        raise ValueError(
            f"The saved sketch has version {version!r}; this sketchkit reads version {VERSION}."
        )
    sketch = make_sketch(name, **settings)
    if SA.shape != (sketch.r, len(columns)) or (Sb is not None and Sb.shape[:1] != (sketch.r,)):
        raise ValueError(
            f"The saved sketch is damaged: SA is {SA.shape} and Sb is {np.shape(Sb)}, for "
            f"r = {sketch.r} and {len(columns)} columns."
        )
    return SavedSketch(sketch, SA, Sb, columns, response)
