"""Knapsack files: Pisinger's two forms, and a CSV with a header."""

import re
from dataclasses import dataclass

from .._base.files import PathLike
from .._base.types import Array
from .decoding import UNDECODABLE
from .lines import Lines, choose_instance, split_fields

_COLUMNS = {
    "profit": ("profit", "profits", "value", "values", "price", "p", "v"),
    "weight": ("weight", "weights", "size", "w"),
    "name": ("name", "item", "id"),
    "capacity": ("capacity",),
}


@dataclass(frozen=True)
class Items:
    profits: Array
    weights: Array
    capacity: float | None
    names: list[str] | None = None


def read_knapsack(path: PathLike, instance: int) -> Items:
    whole = Lines.read(path)
    lines = whole.content()
    # A spreadsheet may have added quotes and empty cells.
    bare = lines.with_texts(
        [text.replace('"', "").rstrip(",;") or "#" for text in lines.texts]
    ).content()
    starts = [i for i, text in enumerate(bare.texts) if re.fullmatch(r"[nN]\s+\d+", text)]
    if starts:
        if starts[0] > 2:
            raise lines.error(0, "expected the instance's name, then 'n items'")
        ends = [start - 1 for start in starts[1:]] + [len(bare)]
        instances = [_read_block(bare[start:end]) for start, end in zip(starts, ends, strict=True)]
        return choose_instance(lines, instances, instance)
    return choose_instance(lines, [_read_csv(whole, lines) or _read_plain(lines)], instance)


def _read_plain(lines: Lines) -> Items:
    form = "items capacity', or a CSV header with 'profit' and 'weight"
    if len(header := lines.texts[0].split()) != 2:
        raise lines.error(0, f"expected '{form}'")
    n = lines.size(0, "the number of items", lines.counts(0, header[:1], form, [1])[0])
    capacity = lines[:1].table(form, [2])[0, 1].item()
    body, last = lines[1:], lines.texts[-1].split()
    if len(body) == n + 1 and len(last) == n and set(last) <= {"0", "1"}:
        body = body[:-1]  # an optimal solution
    table = body.table("profit weight", [2])
    body.require_count(len(body), n, "items")
    return Items(table[:, 0], table[:, 1], capacity)


def _read_block(lines: Lines) -> Items:
    """'n 50', 'c 995', 'z ...', 'time ...', rows 'number,profit,weight,x', and '-----'."""
    n = lines.size(
        0, "the number of items", lines.counts(0, lines.texts[0].split()[1:], "n items", [1])[0]
    )
    if len(lines) < 2 or lines.texts[1].lower().split()[0] != "c":
        raise lines.error(0, "expected 'c capacity' on the next line")
    capacity = lines[1:2].with_texts([lines.texts[1][1:]]).table("c capacity", [1])[0, 0].item()
    if not lines.texts[-1].startswith("--"):
        raise lines.error(-1, "expected '-----' to end the instance; the file may be truncated")
    body = lines[2:].pick(
        [
            i
            for i, text in enumerate(lines.texts[2:-1])
            if not text.lower().startswith(("z", "time"))
        ]
    )
    table = body.with_texts([re.sub("[,;]", " ", text) for text in body.texts]).table(
        "number,profit,weight,x", [4]
    )
    body.require_count(len(body), n, "items")
    return Items(table[:, 1], table[:, 2], capacity)


def _find_header(lines: Lines) -> tuple[int, str, dict[str, int]] | None:
    for index, text in enumerate(lines.texts[:20]):
        for separator in ",;\t| ":
            titles = [
                re.sub(r"\s*[(\[].*", "", title) for title in split_fields(text.lower(), separator)
            ]
            found = {
                role: [titles.index(name) for name in names if name in titles]
                for role, names in _COLUMNS.items()
            }
            if found["profit"] and found["weight"]:
                return (
                    index,
                    separator,
                    {role: places[0] for role, places in found.items() if places},
                )
    return None


def _read_csv(whole: Lines, lines: Lines) -> Items | None:
    if (header := _find_header(lines)) is None:
        return None
    start, separator, columns = header
    width = len(split_fields(lines.texts[start].rstrip(separator), separator))
    # From `whole`, because an item's name may start like a comment.
    body = whole[lines.numbers[start] :]
    split = [split_fields(text, separator) for text in body.texts]
    kept = [
        i
        for i, row in enumerate(split)
        if any(row) and (len(row) >= width or not body.texts[i].startswith("#"))
    ]
    if not kept:
        raise lines.error(start, "no items follow the header")
    body, rows = body.pick(kept), [split[i] + [""] * (width - len(split[i])) for i in kept]
    for index, row in enumerate(rows):
        if any(row[width:]):
            raise body.error(index, f"expected {width} fields, as in the header")
        if row[0].lower().rstrip(":") in ("total", "totals", "sum"):
            raise body.error(index, "this looks like a total and not an item; delete or rename it")
        if "name" in columns and UNDECODABLE in row[columns["name"]]:
            raise body.error(index, "a name is not valid UTF-8; save the file as UTF-8")

    def numbers(role: str, blank: str = "") -> Array:
        return body.column([row[columns[role]] or blank for row in rows], role)

    capacity = None
    if "capacity" in columns:
        capacities = numbers("capacity", blank=rows[0][columns["capacity"]])
        if (capacities != capacities[0]).any():
            raise body.error(
                int((capacities != capacities[0]).argmax()),
                "the capacity must be the same on every row",
            )
        capacity = capacities[0].item()
    names = [row[columns["name"]] for row in rows] if "name" in columns else None
    return Items(numbers("profit"), numbers("weight"), capacity, names)
