"""The options that every `read` takes."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, TypedDict

from .._base import checks

TABLE_OPTIONS = ("columns", "header", "footer", "decimal", "sheet")


class ReadOptions(TypedDict, total=False):
    columns: Mapping[str, Any] | str | None
    header: int | None
    footer: int | None
    decimal: Literal[".", ","] | None
    sheet: str | int | None
    encoding: str | None
    limit_factor: float | None


@dataclass(frozen=True)
class Options:
    """`ReadOptions`, checked. None leaves the choice to the reader."""

    # For each role, the title or the number of its column, or None if there is to be none.
    columns: Mapping[str, Any] | None = None
    # The line of the header; 0 if there is none, and True if it is the first row.
    header: int | None = None
    footer: int | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    encoding: str | None = None
    limit_factor: float = 1.0

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        names = [field.name for field in fields(cls)]
        for name in given.keys() - set(names):
            raise TypeError(f"read has no option {name!r}; its options are {', '.join(names)}")
        values = {name: value for name, value in given.items() if value is not None}
        for name in values.keys() & {"header", "footer"}:
            if not isinstance(values[name], bool):
                values[name] = checks.whole(name, values[name], least=0)
        if "limit_factor" in values:
            values["limit_factor"] = checks.above("limit_factor", values["limit_factor"], 0)
        if "columns" in values:
            values["columns"] = _roles(values["columns"])
        if values.get("decimal", ".") not in (".", ","):
            raise ValueError(f"decimal must be '.' or ',', got {values['decimal']!r}")
        try:
            codecs.encode("", values.get("encoding", "utf-8"))
            b"x".decode(values.get("encoding", "utf-8"), "ignore")
        except (LookupError, TypeError):
            raise ValueError(
                f"encoding must be a name such as 'cp1251' or 'gbk', got {values['encoding']!r}"
            ) from None
        return cls(**values)


def _roles(columns: Any) -> dict[str, Any]:
    if isinstance(columns, Mapping):
        return {
            str(role).lower(): None if title == "" else title for role, title in columns.items()
        }
    if not isinstance(columns, str) or "=" not in columns.partition(",")[0]:
        raise ValueError(
            f"columns must say which has which role, as in 'source=a,target=b', got {columns!r}"
        )
    pairs: list[list[str]] = []
    for part in columns.split(","):
        if "=" in part:
            pairs.append(part.split("=", 1))
        else:
            pairs[-1][1] += f",{part}"
    return {role.strip().lower(): title.strip() or None for role, title in pairs}


def option(name: str, value: Any) -> str:
    """An option as both kinds of user write it."""
    shown = f"'{value}'" if set(str(value)) & set(" ()") else value
    return f"--{name.replace('_', '-')} {shown} ({name}={value!r} in Python)"
