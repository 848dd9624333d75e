"""Which column has which role."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from ..options import option
from .table import Table

# For each role, the titles that mean it, from the surest on.
Words: TypeAlias = Mapping[str, Sequence[str]]

_COUNTERS = re.compile(r"|#|unnamed\d+|index|idx|level0|n[or]|num|number|row|key|(edge|row)?id")


def parts(title: str) -> list[str]:
    """The words of a title in lower case, without a unit in brackets."""
    plain = re.sub(r"(?<=.)\s*[(\[].*", "", unicodedata.normalize("NFKC", title), flags=re.DOTALL)
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


def key(title: str) -> str:
    return "".join(parts(title))


def role_of(title: str, words: Words) -> str | None:
    """The role that the whole title names, or else one of its words, as in 'total weight kg'."""
    pieces = [piece for piece in parts(title) if len(piece) > 1]
    for candidates in ([key(title)], pieces):
        found = [
            role
            for role, known in words.items()
            if any(word in known or word.removesuffix("s") in known for word in candidates if word)
        ]
        if found:
            return found[0]
    return None


class Roles:
    """The columns that the user's option or their titles give a role to."""

    def __init__(self, table: Table, words: Words) -> None:
        self._table = table
        self._given = table.source.options.columns or {}
        self.columns: dict[str, int] = {}
        for role, title in self._given.items():
            if role not in words:
                raise table.source.error(
                    f"columns has the role {role!r}, but the roles are {', '.join(words)}"
                )
            if title is not None:
                self.columns[role] = self._find(title)
        if len(set(self.columns.values())) < len(self.columns):
            raise table.source.error("columns gives two roles to one column")
        titles = table.titles or []
        for role in words:
            fitting = [i for i in self.free() if titles and role_of(titles[i], words) == role]
            if fitting and self.is_open(role):
                order = {word: rank for rank, word in enumerate(words[role])}
                self.columns[role] = min(
                    fitting, key=lambda i: order.get(key(titles[i]), len(order))
                )

    def _find(self, title: Any) -> int:
        titles, width = self._table.titles or [], len(self._table.columns)
        for same in (str, str.casefold, key):
            found = [i for i, own in enumerate(titles) if own and same(own) == same(str(title))]
            if len(found) == 1:
                return found[0]
        if str(title).isdecimal() and 1 <= int(title) <= width:
            return int(title) - 1
        raise self._table.source.error(
            f"no single column is called {title!r}; give a number from 1 to {width}"
            + (
                f", or one of {titles[:20]}"
                if titles
                else f", or a header with {option('header', 1)}"
            )
        )

    def is_open(self, role: str) -> bool:
        return role not in self.columns and role not in self._given

    def free(self) -> list[int]:
        return [i for i in range(len(self._table.columns)) if i not in self.columns.values()]

    def is_counter(self, column: int) -> bool:
        """Whether the column only numbers the rows, as pandas' index does."""
        titles = self._table.titles
        if titles is None or not _COUNTERS.fullmatch(key(titles[column])):
            return False
        return bool(titles[column]) or column == 0

    def spare(self, numeric: bool) -> list[int]:
        """The free columns of numbers, or of names."""
        return [
            i
            for i in self.free()
            if self._table.is_numeric(i) == numeric
            and not (numeric and self.is_counter(i))
            and any(cell != "" for cell in self._table.columns[i][:200])
        ]

    def hint(self, **more: int | str) -> str:
        """The option that names these columns and those that have a role already."""
        titles, shown = self._table.titles, []
        for role, column in ({**self.columns, **more}).items():
            if isinstance(column, int):
                column = titles[column] if titles and titles[column] else str(column + 1)
            shown.append(f"{role}={column}")
        return option("columns", ",".join(shown))

    def require(self, *roles: str) -> None:
        if missing := [role for role in roles if role not in self.columns]:
            candidates: list[int | str] = [*self.spare(numeric=True), "NAME", "NAME"]
            example = dict(zip(missing, candidates, strict=False))
            among = f" among {self._table.titles[:20]}" if self._table.titles else ""
            raise self._table.source.error(
                f"it is not clear which column{among} holds the {' and which the '.join(missing)}; "
                f"name them, as in {self.hint(**example)}"
            )

    def report(self) -> None:
        """Notes the roles, and warns of numbers without one unless the user chose the columns."""
        table = self._table
        roles = (f"{role} is {table.label(column)}" for role, column in self.columns.items())
        table.source.notes.append(", ".join(roles))
        if others := [table.label(column) for column in self.free()]:
            table.source.notes.append(f"not used: {', '.join(others[:10])}")
        if not self._given and (unused := [table.label(i) for i in self.spare(numeric=True)]):
            table.source.warn(
                f"the numbers in {', '.join(unused[:10])} are not used; confirm or change the "
                f"columns with {self.hint()}"
            )
