"""Plain tables for terminals and notebooks."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

Rows: TypeAlias = Sequence[Mapping[str, Any]]


def cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e10 else f"{value:.5g}"
    return " ".join(str(value).split())


def duration(seconds: float) -> str:
    return f"{seconds:,.0f} s" if seconds >= 100 else f"{seconds:.3g} s"


def as_text(rows: Rows) -> str:
    titles = list(rows[0])
    is_text = [any(isinstance(row[title], str) for row in rows) for title in titles]
    lines = [titles, *([cell(row[title]) for title in titles] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            text.ljust(width) if left else text.rjust(width)
            for text, width, left in zip(line, widths, is_text, strict=True)
        ).rstrip()
        for line in lines
    )


def as_html(rows: Rows) -> str:
    import html

    def line(tag: str, values: Any) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell(v))}</{tag}>" for v in values) + "</tr>"

    return (
        f"<table>{line('th', rows[0])}{''.join(line('td', row.values()) for row in rows)}</table>"
    )


def fields_as_text(fields: Mapping[str, Any]) -> str:
    return "\n".join(f"{name:<12} {value}" for name, value in fields.items())


def fields_as_html(fields: Mapping[str, str]) -> str:
    import html

    left = ' style="text-align: left"'
    rows = (
        f"<tr><th{left}>{name}</th><td{left}>{html.escape(value)}</td></tr>"
        for name, value in fields.items()
    )
    return f"<table>{''.join(rows)}</table>"
