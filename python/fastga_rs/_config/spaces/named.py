"""A dict of spaces."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..._base.types import Array
from .bits import Bits
from .space import SPACES, Space
from .variables import Kind, Variables


class Points(list[dict[Any, Any]]):
    """A list of points that are dicts. A name as the index gives that variable of all of them."""

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, str):
            values = [point[index] for point in self]
            kinds = {type(value) for value in values}
            is_plain = len(kinds) == 1 and kinds <= {bool, int, float, str, np.ndarray}
            return np.array(values) if is_plain else np.fromiter(values, object, len(values))
        return super().__getitem__(index)


class Named(Variables):
    _name = "dict"
    _is_array = False

    def __init__(self, parts: Mapping[str, Space]) -> None:
        if not parts or not all(isinstance(name, str) for name in parts):
            raise ValueError("a dict of spaces must have one or more entries, named by strings")
        self._parts = dict(parts)
        ends = np.cumsum([part.n for part in parts.values()]).tolist()
        self._slices = [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
        self._define(np.vstack([domains_of(part) for part in parts.values()]))

    def _arguments(self) -> dict[str, Any]:
        return {"parts": self._parts}

    def _as_argument(self) -> Any:
        parts = self._parts.items()
        return {
            name: part._as_argument() if isinstance(part, Named) else part for name, part in parts
        }

    def _definition(self) -> Any:
        # A list, since the order counts and a checkpoint's checksum sorts keys.
        return [[name, part._identity()] for name, part in self._parts.items()]

    @classmethod
    def _from_identity(cls, stored: dict[str, Any]) -> Space:
        parts = stored["definition"]
        return cls({name: SPACES[part["space"]]._from_identity(part) for name, part in parts})

    def _present(self, cells: Array) -> Any:
        if cells.ndim == 2:
            return Points(map(self._present, cells))
        return {
            name: part._present(cells[own].astype(part._dtype))
            for (name, part), own in zip(self._parts.items(), self._slices, strict=True)
        }

    def _leaves(self) -> list[Space]:
        return [leaf for part in self._parts.values() for leaf in part._leaves()]

    def _grids(self) -> list[tuple[int, int, int]]:
        """Single variables of one kind that follow each other count as an array."""
        grids, start = [], 0
        for kind, group in itertools.groupby(
            self._leaves(), lambda own: getattr(own, "_is_scalar", False) and type(own)
        ):
            leaves = list(group)
            own = [(len(leaves),) * 2] if kind else [leaf._grids()[0][1:] for leaf in leaves]
            for length, width in own:
                grids.append((start, start := start + length, width))
        return grids

    def _assemble(self, arrays: Iterator[Array]) -> Any:
        return {name: part._assemble(arrays) for name, part in self._parts.items()}

    def _convert(self, name: str, x: Any, batch: bool = False) -> Array:
        if batch and isinstance(x, list | tuple):
            rows = [self._convert(name, point) for point in x]
            return np.array(rows, np.int64).reshape(len(x), self.n)
        if not isinstance(x, Mapping):
            raise TypeError(f"{name} must be a dict{', or a list of them' * batch}; got {x!r:.60}")
        if x.keys() != self._parts.keys():
            raise ValueError(f"{name} must have the keys {list(self._parts)}, got {list(x)}")
        values = [part._convert(f"{name}[{key!r}]", x[key]) for key, part in self._parts.items()]
        return np.concatenate(values, dtype=np.int64)

    def __repr__(self) -> str:
        shown = (
            f"{name!r}: {part.n if part._is_bits else part!r}" for name, part in self._parts.items()
        )
        return f"{{{', '.join(shown)}}}"


def domains_of(part: Space) -> Array:
    if isinstance(part, Variables):
        return part._domains
    if isinstance(part, Bits):
        return np.tile([Kind.CHOICE, 1, 0, 1], (part.n, 1))
    return np.array([[Kind.ORDER, part.n, 0, 0]])
