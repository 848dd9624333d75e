"""Files that start with the number of items: Pisinger's plain form, kplib's and Jooken's."""

from ..format import Format
from ..lines import Lines, is_count, is_number
from ..source import Source
from .items import Items


def _count(lines: Lines, form: str, width: int) -> int:
    if len(header := lines.texts[0].split()) != width:
        raise lines.error(0, f"expected '{form}'")
    return lines.one_size(0, "the number of items", header[:1], form)


def _items(body: Lines, form: str, n: int, capacity: float) -> list[Items]:
    table = body.table(form, [len(form.split())])
    body.require_count(len(body), n, "items")
    return [Items(table[:, -2], table[:, -1], capacity)]


def _read_plain(source: Source) -> list[Items]:
    lines = source.lines.content()
    n = _count(lines, "items capacity", 2)
    body, last = lines[1:], lines.texts[-1].split()
    if len(body) == n + 1 and len(last) == n and set(last) <= {"0", "1"}:
        body = body[:-1]  # an optimal solution
    return _items(body, "profit weight", n, lines[:1].table("items capacity", [2])[0, 1].item())


def _capacity(line: Lines) -> float:
    if not line or len(line.texts[0].split()) != 1:
        raise line.error(0 if line else None, "expected the capacity; the file may be truncated")
    return line.table("capacity", [1])[0, 0].item()  # type: ignore[no-any-return]


def _read_kplib(source: Source) -> list[Items]:
    lines = source.lines.content()
    return _items(lines[2:], "profit weight", _count(lines, "items", 1), _capacity(lines[1:2]))


def _read_jooken(source: Source) -> list[Items]:
    lines = source.lines.content()
    n, capacity = _count(lines, "items", 1), _capacity(lines[1:][-1:])
    return _items(lines[1:-1], "number profit weight", n, capacity)


def _widths(source: Source) -> list[int]:
    """Of the first two lines, if they hold only numbers and the very first is a count."""
    rows = [text.split() for text in source.lines.content().texts[:2]]
    is_listed = is_count(rows[0][0]) and all(map(is_number, rows[0]))
    return list(map(len, rows)) if is_listed else []


PLAIN = Format(_read_plain, fits=lambda source: _widths(source)[:1] == [2])
KPLIB = Format(_read_kplib, fits=lambda source: _widths(source) == [1, 1])
JOOKEN = Format(_read_jooken, fits=lambda source: _widths(source) == [1, 3])
