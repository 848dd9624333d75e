"""QAPLIB instances: n, then two matrices."""

from .._base.files import PathLike
from .._base.types import Array
from .lines import Lines


def read_qaplib(path: PathLike) -> Array:
    lines = Lines.read(path).content()
    n = lines.size(0, "n", lines.counts(0, lines.texts[0].split()[:1], "n", [1])[0])
    values, owners = lines.stream()
    # Some files put the optimum beside n.
    on_first_line = int((owners == 0).sum())
    values = values[on_first_line if on_first_line <= 3 else 1 :]
    lines.require_count(len(values), 2 * n * n, "matrix entries")
    return values.reshape(2, n, n)
