"""The values behind one view, and the matrix and sketch that they describe."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from pages.ui.panels import budget
from pages.ui.panels.cache import BoundedCache
from pages.ui.panels.shared import UPLOAD
from sketchkit.checks import Array
from sketchkit.data.matrices import MATRICES, make_matrix
from sketchkit.data.tables import TABLES, Table, load_table
from sketchkit.options import Option
from sketchkit.sketches.base import Sketch
from sketchkit.sketches.catalogue import SKETCHES, make_sketch

_matrices: BoundedCache[Array] = BoundedCache(most_bytes=300_000_000, most_items=64)


def family_options(name: str, value: Any) -> tuple[Option, ...]:
    """The options that come with a choice of embedding or matrix."""
    if name == "sketch" and value in SKETCHES:
        return tuple(SKETCHES[value].info.options)
    if name == "matrix" and value in MATRICES:
        return tuple(MATRICES[value].options)
    return ()


def keywords(arguments: Mapping[str, Any]) -> str:
    """Arguments as Python source, each after a comma: `, r=128, p=1.0`."""
    return "".join(f", {name}={value!r}".replace("'", '"') for name, value in arguments.items())


class Settings(Mapping[str, Any]):
    """Option name to value. For a real table, `n` and `d` are the table's own."""

    def __init__(self, chosen: Mapping[Option, Any], upload: Table | None = None) -> None:
        self.options = tuple(chosen)
        self._values = {option.name: value for option, value in chosen.items()}
        matrix = self._values.get("matrix", "")
        self.is_private = matrix == UPLOAD
        if self.is_private and upload is None:
            raise ValueError("No table has been uploaded. Add one on the Your data page.")
        self.table = upload if self.is_private else load_table(matrix) if matrix in TABLES else None
        if self.table is not None:
            self._values["n"], self._values["d"] = self.table.A.shape
        self.key = (tuple(self._values.items()), upload and self.is_private and upload.digest)

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    @property
    def sketch(self) -> str:
        return self["sketch"]

    @property
    def matrix(self) -> str:
        return self["matrix"]

    @property
    def n(self) -> int:
        return self["n"]

    @property
    def d(self) -> int:
        return self["d"]

    @property
    def r(self) -> int:
        return self["r"]

    @property
    def p(self) -> float:
        return self["p"]

    @property
    def seed(self) -> int:
        return self["seed"]

    def _own(self, options: Iterable[Option]) -> dict[str, Any]:
        names = [option.name for option in options]
        return {name: self[name] for name in names if self.get(name) is not None}

    def matrix_options(self) -> dict[str, Any]:
        return self._own(family_options("matrix", self.matrix))

    def sketch_options(self, name: str | None = None) -> dict[str, Any]:
        """The chosen embedding's own settings. Any other embedding keeps its defaults."""
        is_chosen = "sketch" in self and name in (None, self.sketch)
        return self._own(family_options("sketch", self.sketch)) if is_chosen else {}

    def _matrix_arguments(self) -> dict[str, Any]:
        return {"n": self.n, "d": self.d, "seed": self.seed} | self.matrix_options()

    def _sketch_arguments(self, name: str | None, changes: Mapping[str, Any]) -> dict[str, Any]:
        shared = {key: self[key] for key in ("r", "n", "d", "p", "seed") if key in self}
        return shared | self.sketch_options(name) | dict(changes)

    def make_matrix(self) -> Array:
        """A, read-only and cached."""
        if self.table is not None:
            return self.table.A
        budget.check_matrix(self.n, self.d)
        arguments = self._matrix_arguments()
        key = (self.matrix, *arguments.items())
        A = _matrices.get(key)
        if A is None:
            A = make_matrix(self.matrix, **arguments)
            A.flags.writeable = False
            _matrices.put(key, A, A.nbytes)
        return A

    def make_sketch(self, name: str | None = None, **changes: Any) -> Sketch:
        """S, for the chosen embedding or another, refused if applying it would take too long."""
        arguments = self._sketch_arguments(name, changes)
        sketch = make_sketch(name or self.sketch, **arguments)
        budget.check_sketch(sketch, arguments.get("d") or 1)
        return sketch

    def matrix_python(self, *imports: str) -> str:
        """The opening lines of a view's Python: the imports, and `A = …`."""
        lines = ["import sketchkit as sk", *imports, ""]
        if self.is_private and self.table is not None:
            lines.insert(-1, "from sketchkit.data.design import read_design")
            return "\n".join(
                [*lines, f"table = {self.table.python}", "A, b = table.A, table.b", ""]
            )
        arguments = {} if self.table else self._matrix_arguments()
        return "\n".join([*lines, f'A = sk.make_matrix("{self.matrix}"{keywords(arguments)})', ""])

    def sketch_python(self, name: str | None = None, **changes: Any) -> str:
        """The expression that makes what `make_sketch` does."""
        arguments = self._sketch_arguments(name, changes)
        return f'sk.make_sketch("{name or self.sketch}"{keywords(arguments)})'


def gather(
    options: Iterable[Option], value_of: Callable[[Option], Any], upload: Table | None = None
) -> Settings:
    """Settings for `options`, and for the options of the embedding and matrix that they choose."""
    listed = {option.name: option for option in options}
    chosen: dict[Option, Any] = {}
    has_table = False
    for option in listed.values():
        value = chosen[option] = value_of(option)
        has_table |= option.name == "matrix" and (value == UPLOAD or value in TABLES)
        for extra in family_options(option.name, value):
            if extra.name not in listed:
                chosen[extra] = value_of(extra)
    if has_table:
        chosen = {option: chosen[option] for option in chosen if option.name not in ("n", "d")}
    return Settings(chosen, upload)


def settings_from(options: Iterable[Option], changes: Mapping[str, Any]) -> Settings:
    """The defaults with `changes`, which must all be valid and apply."""
    settings = gather(
        options, lambda option: option.check(changes.get(option.name, option.default))
    )
    for name, value in changes.items():
        if name not in settings:
            raise ValueError(
                f"There is no setting {name}={value!r} here. There are: {', '.join(settings)}."
            )
    return settings
