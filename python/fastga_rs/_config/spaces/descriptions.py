"""What identifies any object as an option: after a copy, and in another process."""

import functools
import inspect
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

import numpy as np

from ..._base import checks

# A description holds this before the digest of the content, where the repr alone is not enough.
_DIGEST_MARK = " #"
_DIGEST = re.compile(rf"{_DIGEST_MARK}[0-9a-f]{{16}}$")
_DEEPEST = 6


def described(options: Sequence[Any]) -> list[Any]:
    """Each as JSON data, or else as a text that the next process gives too."""
    texts = [option if _is_json(option) else shown(option) for option in options]
    counts = Counter(text for text in texts if isinstance(text, str))
    return [
        f"{text}{_DIGEST_MARK}{digest(option)}"
        if not _is_json(option) and counts[text] > 1
        else text
        for option, text in zip(options, texts, strict=True)
    ]


class Renamed(str):
    """A digest, with a slow way to the one that earlier releases stored in its place."""

    former: Callable[[], str]

    def __new__(cls, text: str, former: Callable[[], str]) -> Self:
        own = super().__new__(cls, text)
        own.former = functools.cache(former)
        return own

    def __radd__(self, prefix: str) -> "Renamed":
        return Renamed(prefix + str(self), lambda: prefix + self.former())

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


def fits_stored(stored: Any, given: Any) -> bool:
    """Whether two definitions agree. Earlier releases stored no digests, and sets in any order."""
    if isinstance(given, Renamed):
        return bool(stored == given or stored == given.former())
    if isinstance(stored, str) and isinstance(given, str):
        return stored == given or _with_sets_sorted(stored) == _DIGEST.sub("", given)
    if isinstance(stored, dict) and isinstance(given, dict):
        return stored.keys() == given.keys() and all(
            fits_stored(stored[k], given[k]) for k in given
        )
    if isinstance(stored, list) and isinstance(given, list):
        return len(stored) == len(given) and all(map(fits_stored, stored, given))
    return bool(stored == given)


def warn_of_twins(stored: Any) -> None:
    if _has_twins(stored):
        checks.warn(
            "the stored runs cannot tell some options of Choices apart, so make sure that they "
            "are in the same order as before; options with a repr of their own are checked"
        )


def _has_twins(definition: Any) -> bool:
    """Whether a stored definition describes two options of one list alike."""
    if isinstance(definition, dict):
        options = definition.get("options")
        texts = (
            [own for own in options if isinstance(own, str)] if isinstance(options, list) else []
        )
        return len(set(texts)) < len(texts) or any(map(_has_twins, definition.values()))
    return isinstance(definition, list) and any(map(_has_twins, definition))


def shown(option: Any) -> str:
    return _with_sets_sorted(re.sub(r" at 0x[0-9a-fA-F]+", "", repr(option)))


def says_little(option: Any) -> bool:
    """Whether its repr gives only an address, or leaves a part out."""
    return bool(re.search(r" at 0x|\.\.\.", repr(option)))


def digest(option: Any) -> str:
    import hashlib

    return hashlib.blake2b(repr(_content(option, 0)).encode(), digest_size=8).hexdigest()


def _is_json(option: Any) -> bool:
    return (
        option is None
        or type(option) in (bool, int, str)
        or (type(option) is float and bool(np.isfinite(option)))
    )


def _content(value: Any, depth: int) -> Any:
    """Plain data that is equal for copies. Pickles are not: they show the order of a set."""
    import hashlib

    if depth > _DEEPEST or _is_json(value) or inspect.isclass(value) or inspect.ismodule(value):
        return repr(value) if _is_json(value) else shown(value)
    inner = functools.partial(_content, depth=depth + 1)
    if isinstance(value, list | tuple):
        return [*map(inner, value)]
    if isinstance(value, set | frozenset | Mapping):
        return sorted(map(repr, map(inner, value.items() if isinstance(value, Mapping) else value)))
    if hasattr(value, "__array__") and (array := np.asarray(value)).ndim:
        cells = (
            inner(array.tolist())
            if array.dtype == object
            else hashlib.blake2b(array.tobytes()).hexdigest()
        )
        return shown(value), array.shape, cells
    if inspect.iscode(value):
        return value.co_code, value.co_names, inner(value.co_consts)
    if inspect.isfunction(value):
        return inner(
            [
                value.__code__,
                value.__defaults__,
                value.__kwdefaults__,
                inspect.getclosurevars(value).nonlocals,
            ]
        )
    if inspect.ismethod(value):
        return inner([value.__func__, value.__self__])
    if isinstance(value, functools.partial):
        return inner([value.func, value.args, value.keywords])
    slots = {name: getattr(value, name, None) for name in getattr(value, "__slots__", ())}
    state = getattr(value, "__dict__", slots) if says_little(value) or not depth else None
    return shown(value), inner(state)


def _with_sets_sorted(text: str) -> str:
    """The order in which a set is shown changes from one process to the next."""
    # The opening bracket and the items so far, for each bracket that is open.
    opened: list[tuple[str, list[str]]] = [("", [""])]
    for token in re.findall(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|, |.""", text, re.DOTALL):
        bracket, items = opened[-1]
        if token in ("(", "[", "{"):
            opened.append((token, [""]))
        elif bracket + token in ("()", "[]", "{}"):
            opened.pop()
            opened[-1][1][-1] += (
                bracket + ", ".join(sorted(items) if token == "}" else items) + token
            )
        elif token == ", ":
            items.append("")
        else:
            items[-1] += token
    return "".join(bracket + ", ".join(items) for bracket, items in opened)
