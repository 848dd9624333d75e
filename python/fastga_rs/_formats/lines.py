"""The numbered lines of a file, and numbers from them, with errors that give file and line."""

import contextlib
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from .._base import checks
from .._base.types import Array
from .limits import FileLimits

COMMENTS = ("#", "%", "//")
_T = TypeVar("_T")


@dataclass(frozen=True)
class Lines:
    name: str
    texts: list[str]
    numbers: Sequence[int]
    # Every line of the file as it stands there, for error messages.
    _originals: list[str]
    limits: FileLimits

    @classmethod
    def of(cls, name: str, text: str, limits: FileLimits) -> "Lines":
        texts = list(map(str.strip, text.split("\n")))
        return cls(name, texts, range(1, len(texts) + 1), texts, limits)

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, part: slice) -> "Lines":
        return replace(self, texts=self.texts[part], numbers=self.numbers[part])

    def pick(self, indices: Sequence[int]) -> "Lines":
        return replace(
            self, texts=[self.texts[i] for i in indices], numbers=[self.numbers[i] for i in indices]
        )

    def with_texts(self, texts: list[str]) -> "Lines":
        return replace(self, texts=texts)

    def content(self, comments: tuple[str, ...] = COMMENTS) -> "Lines":
        """Without blank lines and comments."""
        # The first characters narrow a million lines down to a few at numpy's speed.
        is_kept = ~np.isin(np.array(self.texts, "U1"), ["", *(mark[0] for mark in comments)])
        for index in np.flatnonzero(~is_kept).tolist():
            is_kept[index] = self.texts[index] != "" and not self.texts[index].startswith(comments)
        if not len(kept := np.flatnonzero(is_kept)):
            raise self.error(None, "the file holds no data")
        is_one_block = kept[-1] - kept[0] + 1 == len(kept)
        return self[kept[0] : kept[-1] + 1] if is_one_block else self.pick(kept.tolist())

    def until(self, mark: str, trailer: Collection[str] = ()) -> "Lines":
        """Those before the format's end mark, which `trailer` may follow."""
        end = next((i for i, text in enumerate(self.texts) if text.upper() == mark), len(self))
        beyond = [i for i in range(end, len(self)) if self.texts[i].upper() not in (mark, *trailer)]
        if beyond:
            checks.warn(
                f"{self.name}, line {self.numbers[beyond[0]]}: from here on nothing is read, since "
                f"{mark!r} has ended the file; delete either the mark or what follows it"
            )
        return self[:end]

    def error(self, index: int | None, cause: str) -> ValueError:
        if index is None:
            return ValueError(f"{self.name}: {cause}")
        number = self.numbers[index]
        shown = self._originals[number - 1][:60]
        return ValueError(f"{self.name}, line {number}: {cause}; the line is {shown!r}")

    def require_count(self, found: int, promised: int, what: str) -> None:
        if found != promised:
            hint = "it may be truncated" if found < promised else "correct the header"
            raise self.error(
                None, f"the header promises {promised} {what}, but the file has {found}; {hint}"
            )

    def counts(
        self, index: int, fields: Sequence[str], form: str, lengths: Collection[int]
    ) -> list[int]:
        """The numbers of a header, none negative."""
        if len(fields) not in lengths or not all(map(is_count, fields)):
            raise self.error(index, f"expected the header '{form}'")
        return [int(field) for field in fields]

    def size(self, index: int, name: str, value: int) -> int:
        """A size from a header, refused before anything is allocated for it."""
        self.limits.require("count", value, f"{self.name}, line {self.numbers[index]}")
        try:
            return checks.size(name, value, bytes_each=100)
        except ValueError as error:
            raise self.error(index, str(error)) from None

    def one_size(self, index: int, name: str, fields: Sequence[str], form: str) -> int:
        """The size that is the only one of `fields`."""
        return self.size(index, name, *self.counts(index, fields, form, [1]))

    def table(self, form: str, widths: Collection[int]) -> Array:
        """One row of numbers for each line: int64 if all are integers, else float64."""
        if not self.texts:
            return np.empty((0, max(widths)), np.int64)
        width = len(self.texts[0].split())
        if width in widths:
            # Decided here, since numpy 1 would read 1.5 as the integer 1 with only a warning.
            is_whole = not "".join(self.texts).encode().translate(None, b"0123456789+- \t")
            if (table := plain_table(self.texts, is_whole)) is not None:
                return table
        for index, text in enumerate(self.texts):
            if width not in widths or len(text.split()) != width:
                like = f", with {width} fields as on line {self.numbers[0]}" if index else ""
                raise self.error(index, f"expected '{form}'{like}")
        return self.stream()[0].reshape(-1, width)

    def stream(self) -> tuple[Array, Array]:
        """All numbers regardless of line breaks, and the index of the line of each."""
        # Without a list for each line, a million of which would keep the garbage collector busy.
        counts = np.fromiter(map(len, map(str.split, self.texts)), np.intp, len(self))
        owners = np.repeat(np.arange(len(self), dtype=np.int64), counts)
        tokens = " ".join(self.texts).split()
        for dtype in (np.int64, np.float64):
            try:
                values = np.array(tokens, dtype)
            except (ValueError, OverflowError):
                continue
            if np.isfinite(values).all():
                warn_of_rounding(self.name, tokens, values)
                return values, owners
        wrong = next(i for i, token in enumerate(tokens) if not is_number(token))
        hint = " (write numbers like 1234.5)" if "," in tokens[wrong] else ""
        raise self.error(int(owners[wrong]), f"{tokens[wrong][:30]!r} is not a finite number{hint}")

    def indices(
        self, values: Array, n: int, what: str, owners: Array | None = None, first: int = 1
    ) -> Array:
        """Numbers from `first` on as indices. Row i of `values` is from line `owners[i]`."""
        last = n - 1 + first
        wrong = np.argwhere((values < first) | (values > last) | (values != np.floor(values)))
        if len(wrong):
            row = wrong[0][0]
            raise self.error(
                int(row if owners is None else owners[row]),
                f"{what} {values[tuple(wrong[0])]} is not a whole number from {first} to {last}",
            )
        return values.astype(np.int64) - first


def plain_table(texts: list[str], is_whole: bool, separator: str | None = None) -> Array | None:
    """At numpy's speed. None unless each line is a row of numbers that a float holds exactly."""
    with contextlib.suppress(ValueError, OverflowError, DeprecationWarning):
        table = np.loadtxt(texts, np.int64 if is_whole else float, None, separator, ndmin=2)
        if len(table) == len(texts) and -(2**53) < table.min() <= table.max() < 2**53:
            return table
    return None


def is_count(token: str) -> bool:
    return token.isascii() and token.isdigit() and len(token) < 40


def is_number(token: str) -> bool:
    try:
        return math.isfinite(float(token))
    except ValueError:
        return False


def warn_of_rounding(name: str, given: Sequence[Any], values: Array) -> None:
    """Beside a float, or an integer beyond 64 bits, the other integers become floats too."""
    for index in np.flatnonzero(abs(values) >= 2**53).tolist() if values.dtype.kind == "f" else ():
        digits = str(given[index]).lstrip("+-")
        if (
            is_count(digits)
            and len(digits.rstrip("0")) > 15
            and int(digits) != abs(values.item(index))
        ):
            checks.warn(
                f"{name}: {given[index]} is too large to stay exact beside the other numbers, and "
                "is rounded; use integers below 2^63 throughout"
            )
            return


def choose_instance(name: str, instances: Sequence[_T], number: int) -> _T:
    if checks.whole("instance", number) > len(instances):
        raise ValueError(f"{name}: there is no instance {number}; the file holds {len(instances)}")
    return instances[int(number) - 1]
