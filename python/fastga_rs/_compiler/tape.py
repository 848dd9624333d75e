"""The record of a traced call: an entry for each single value, after those of its operands.

A value is a word: an integer, a truth value, the bits of a float, or the number of a label. An
entry has a kind and three operands, which are 0 where it needs fewer. Entry 0 is the constant 0.

    Input       the number of a cell
    Constant    the low and the high half of its word
    Sum         the start and the length of a list in `terms`, with `factors`; `FloatSum` likewise
    Select      such a list: an index, and then the entries that it chooses among
    Gather      an index, and the start and the length of a table in `words`
    Minimum     a list of entries that each hold a row or -1, and where `words` has the numbers of
                rows and of columns, and then the matrix. Its last row is always chosen.
                `FloatMinimum` likewise
    Column      a minimum, and the number of a column

Any other kind is an operation on entries, as src/problems/graph/op.rs defines it.
"""

import contextlib
import contextvars
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .. import _backend
from .._base.types import Array
from .refusals import Untraceable

# A graph of this size takes up to 10 s and 2.5 GB to build. A term or a word counts a quarter.
MOST_NODES = 5_000_000
# Python takes up to 10 s to record so many.
MOST_OPERATIONS = 200_000
ANY = (-(2**63), 2**63 - 1)

_current: contextvars.ContextVar["Tape"] = contextvars.ContextVar("tape")


class Record(NamedTuple):
    """A tape as the extension reads it."""

    names: list[str]
    kinds: Array
    operands: Array
    terms: Array
    factors: Array
    words: Array
    # The least and the greatest word of each.
    cells: Array


class _Growing:
    def __init__(self, *width: int) -> None:
        self._rows, self.count = np.zeros((256, *width), np.int64), 0

    @property
    def rows(self) -> Array:
        return self._rows[: self.count]

    def extend(self, rows: Any, count: int) -> int:
        """Returns the place of the first."""
        start, self.count = self.count, self.count + count
        if self.count > len(self._rows):
            old = self._rows
            self._rows = np.empty((2 * self.count, *self._rows.shape[1:]), np.int64)
            self._rows[:start] = old[:start]
        self._rows[start : self.count] = rows
        return start


class Tape:
    def __init__(self) -> None:
        self._names: dict[str, int] = {}
        self._kinds, self._terms, self._factors, self._words = (_Growing() for _ in range(4))
        self._operands, self._cells = _Growing(3), _Growing(2)
        self._constants: dict[int, int] = {}
        # The first entry of earlier calls of `add`, and the tables, by their content or place.
        self._known: dict[Any, Any] = {}
        self._codes: dict[Any, int] = {}
        self.labels: list[Any] = []
        # The entries that are not 0 where the function would raise an error.
        self.faults: list[Array] = []
        # The entries of each permutation.
        self.orders: list[Array] = []
        self.has_singles = False
        # The calls that have recorded something, and the values that they have read or made.
        self.operations = self.volume = 0
        # What has been made for the user's objects, by their identity.
        self.stand_ins: dict[int, tuple[Any, Any]] = {}
        self.refusal: Untraceable | None = None
        self.constant(0)

    @contextlib.contextmanager
    def recording(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            with np.errstate(all="ignore"):
                yield
        finally:
            _current.reset(token)

    def record(self) -> Record:
        parts = self._kinds, self._operands, self._terms, self._factors, self._words, self._cells
        return Record(list(self._names), *(part.rows for part in parts))

    def require_room(self, nodes: float) -> None:
        size = self._kinds.count + (self._terms.count + self._words.count / 4) / 4 + nodes
        if size > MOST_NODES:
            raise refusal(
                f"its graph would have {size:,.0f} nodes or more, and the limit is {MOST_NODES:,}",
                "use sparse matrices or lists of pairs, and avoid large arrays that depend on x",
            )

    def _append(self, name: str, operands: Any, count: int) -> int:
        self.operations += 1
        if self.operations > MOST_OPERATIONS:
            raise refusal(
                f"it makes more than {MOST_OPERATIONS:,} operations, which is the limit",
                "work on whole arrays, in place of loops over single values",
            )
        self._kinds.extend(self._names.setdefault(name, len(self._names)), count)
        return self._operands.extend(operands, count)

    def add(self, name: str, a: Any, b: Any = 0, c: Any = 0) -> Any:
        """An entry for each element of the broadcast operands. Equal calls give the same ones."""
        key: Any
        if not (getattr(a, "ndim", 0) or getattr(b, "ndim", 0) or getattr(c, "ndim", 0)):
            if (key := (name, int(a), int(b), int(c))) not in self._known:
                self._known[key] = np.int64(self._append(name, key[1:], 1))
            return self._known[key]
        shape = np.broadcast(a, b, c)
        self.require_room(shape.size)
        operands = np.empty((*shape.shape, 3), np.int64)
        operands[..., 0], operands[..., 1], operands[..., 2] = a, b, c
        operands, key = operands.reshape(-1, 3), (name, shape.size, hash(operands.tobytes()))
        first = self._known.get(key)
        if first is None or not np.array_equal(self._operands.rows[first:][: shape.size], operands):
            first = self._known[key] = self._append(name, operands, shape.size)
        return np.arange(first, first + shape.size).reshape(shape.shape)

    def add_lists(self, name: str, lengths: Any, terms: Array, factors: Any, third: int = 0) -> Any:
        """An entry for each of the `lengths`. Their `terms` follow each other."""
        self.require_room(terms.size / 4)
        self.volume += terms.size // 6  # vector code adds them up
        self._factors.extend(factors, terms.size)
        ends = self._terms.extend(terms.ravel(), terms.size) + np.cumsum(lengths)
        return self.add(name, ends.reshape(np.shape(lengths)) - lengths, lengths, third)

    def total(self, entries: Array) -> Any:
        """The sum of some integers."""
        return self.add_lists("Sum", entries.size, entries, 1)

    def inputs(self, ranges: Any) -> Array:
        first = self._cells.extend(ranges, len(ranges))
        entries: Array = self.add("Input", np.arange(first, self._cells.count))
        return entries

    def constant(self, value: int | float) -> int:
        word = int(np.float64(value).view(np.int64)) if isinstance(value, float) else value
        if word not in self._constants:
            self._constants[word] = self._append("Constant", (word % 2**32, word >> 32, 0), 1)
        return self._constants[word]

    def constants(self, values: Array) -> Any:
        if not values.ndim:
            return np.int64(self.constant(int(self.words(values))))
        distinct, places = np.unique(self.words(values), return_inverse=True)
        self.require_room(len(distinct))
        entries = np.array([self._constants.get(word, -1) for word in distinct.tolist()], np.int64)
        if len(new := distinct[entries < 0]):
            entries[entries < 0] = added = self.add("Constant", new % 2**32, new >> 32)
            self._constants.update(zip(new.tolist(), added.tolist(), strict=True))
        return entries[places].reshape(values.shape)

    def words(self, values: Array) -> Array:
        if values.dtype.kind in "OUS":
            codes = [self.code(label) for label in values.ravel().tolist()]
            return np.array(codes, np.int64).reshape(values.shape)
        if values.dtype.kind == "f":
            return values.astype(np.float64).view(np.int64)
        return values.astype(np.int64, casting="same_kind")

    def code(self, label: Any) -> int:
        """The number of a value that is no number."""
        try:
            code = self._codes.setdefault(label, len(self.labels))
        except TypeError:
            code = self._codes.setdefault((Tape, id(label)), len(self.labels))
        if code == len(self.labels):
            self.labels.append(label)
        return code

    def table(self, values: Array) -> Array:
        """Stores an array among the words, and returns the place of each element."""
        # Only what cannot be written to is known by where it lies.
        is_fixed = not values.flags.writeable
        content = values.ctypes.data if is_fixed else values.tobytes()
        key = (content, values.dtype, values.shape, values.strides)
        if key not in self._known:
            self.require_room(values.size / 16)
            first = self._words.extend(self.words(values).ravel(), values.size)
            self._known[key] = values, np.arange(first, first + values.size).reshape(values.shape)
        places: Array = self._known[key][1]
        return places

    def operands_if(self, name: str, entries: Array) -> Array | None:
        """Their operands along a new first axis, if all of the entries are of this kind."""
        kinds, kind = self._kinds.rows, self._names.get(name)
        if not entries.size or kinds[entries.flat[0]] != kind or (kinds[entries] != kind).any():
            return None
        return np.moveaxis(self._operands.rows[entries], -1, 0)

    def bounds(self, entries: Array) -> tuple[int, int]:
        """No integer in these entries is ever below the first or above the second."""
        extension: Any = _backend.native("rust")
        ends = extension.Graph.ranges(self.record(), entries.ravel().tolist())
        return (int(ends.min()), int(ends.max())) if len(ends) else (0, 0)


def current() -> Tape:
    try:
        return _current.get()
    except LookupError:
        raise RuntimeError("this array stood in for x while a function was compiled") from None


def refusal(operation: str | Untraceable, *way_out: str) -> Untraceable:
    """The tape keeps it, in case a bare `except` swallows it."""
    own = operation if isinstance(operation, Untraceable) else Untraceable(operation, *way_out)
    current().refusal = own
    return own
