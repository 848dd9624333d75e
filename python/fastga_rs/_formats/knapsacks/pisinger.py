"""Pisinger's files of many instances."""

import re

from ..format import Format
from ..lines import Lines
from ..source import Source
from .items import Items


def _bare(source: Source) -> Lines:
    """A spreadsheet may have added quotes and empty cells."""
    lines = source.lines.content()
    return lines.with_texts(
        [text.replace('"', "").rstrip(",;") or "#" for text in lines.texts]
    ).content()


def _starts(lines: Lines) -> list[int]:
    return [i for i, text in enumerate(lines.texts) if re.fullmatch(r"[nN]\s+\d+", text)]


def _read(source: Source) -> list[Items]:
    lines = _bare(source)
    if not (starts := _starts(lines)) or starts[0] > 2:
        raise lines.error(0, "expected the instance's name, then 'n items'")
    ends = [start - 1 for start in starts[1:]] + [len(lines)]
    return [
        _read_block(lines[start : max(end, start + 1)])
        for start, end in zip(starts, ends, strict=True)
    ]


def _read_block(lines: Lines) -> Items:
    """'n 50', 'c 995', 'z ...', 'time ...', rows 'number,profit,weight,x', and '-----'."""
    n = lines.one_size(0, "the number of items", lines.texts[0].split()[1:], "n items")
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


def _has_block(source: Source) -> bool:
    lines = _bare(source)
    return any(
        text.lower().split()[:1] == ["c"]
        for start in _starts(lines)[:1]
        for text in lines.texts[start + 1 : start + 2]
    )


FORMAT = Format(_read, _has_block)
