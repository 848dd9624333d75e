"""QAPLIB instances: n, then two matrices."""

from .._base.types import Array
from .format import Format
from .source import Source


def _read(source: Source) -> Array:
    lines = source.lines.content()
    n = lines.one_size(0, "n", lines.texts[0].split()[:1], "n")
    values, owners = lines.stream()
    # Some files put the optimum beside n.
    on_first_line = int((owners == 0).sum())
    values = values[on_first_line if on_first_line <= 3 else 1 :]
    if len(values) == 2 * n * n + 1 and owners[-1] != owners[-2]:
        source.notes.append("the last number is taken for the optimum, and is not used")
        values = values[:-1]
    lines.require_count(len(values), 2 * n * n, "matrix entries")
    return values.reshape(2, n, n)


FORMATS = {"qaplib": Format(_read)}
