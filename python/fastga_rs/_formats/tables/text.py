"""Delimited text: its separator, its comments and its cells."""

import contextlib
import csv
import itertools
import re
from collections.abc import Iterator

import numpy as np

from ..._base.types import Array
from ..decoding import unlike_western_text
from ..lines import COMMENTS, is_number, plain_table
from ..options import option
from ..source import Source
from .comments import Record, without_comments
from .rows import Rows, trimmed
from .titles import Words

_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", None: "spaces"}
# These lines are always split into cells, so that the header is found among them.
_HEAD = 1000
_QUOTED = re.compile(r'(?<![^\s,;|])"[^"]*(""[^"]*)*"')


def read(source: Source, words: Words) -> Rows:
    texts = source.text.split("\n")
    first = next((i for i, text in enumerate(texts) if text.strip()), 0)
    if stated := re.fullmatch(r'"?sep=([^"])"?[,;\t]*', texts[first].strip(" "), re.IGNORECASE):
        separator, texts[first] = stated[1], ""
    else:
        separator = _separator(texts, source.comments)
    source.notes.append(f"the cells are separated by {_NAMES.get(separator, repr(separator))}")
    if source.guessed_encoding:
        _report_guess(source, texts)
    while texts and not texts[-1].strip():
        texts.pop()
    head = "\n".join(texts[:_HEAD])
    rest = None if head.count('"') % 2 else _plain_numbers(texts[_HEAD:], separator)
    records = list(_records(source, texts if rest is None else texts[:_HEAD], separator))
    if rest is not None and (not records or len(records[-1].cells) != rest.shape[1]):
        records, rest = list(_records(source, texts, separator)), None
    records = without_comments(source, records, separator, words)
    cells, lines, widths = (
        [getattr(own, name) for own in records] for name in ("cells", "line", "width")
    )
    if rest is not None:
        lines += range(_HEAD + 1, _HEAD + 1 + len(rest))
    return Rows(cells, lines, widths, separator, rest)


def _report_guess(source: Source, texts: list[str]) -> None:
    source.notes.append("the encoding is cp1252")
    data = "\n".join(text for text in texts if not text.startswith(COMMENTS))
    if odd := unlike_western_text(data):
        source.warn(
            f"the file is not UTF-8, and as cp1252 it has the unlikely text {odd!r}; if the names "
            f"are garbled, give the encoding, as in {option('encoding', 'gbk')}"
        )


def _separator(texts: list[str], comments: tuple[str, ...]) -> str | None:
    filled = [text for text in texts[:5000] if text.strip()]
    # If every line starts with a mark, the marks are no comments.
    data = [*itertools.islice(_unmarked(filled, comments), 60)] or filled[1:61]
    unquoted = _QUOTED.sub("q", "\n".join(data)).split("\n")
    # The first lines may be titles.
    sample = unquoted[len(unquoted) // 3 :]
    # A triangle may end in a single number.
    sample = sample[: -1 if len(sample) > 1 and is_number(sample[-1].strip()) else None]

    # Among bare numbers, tabs and spaces may be mixed and repeated.
    is_bare = all(re.fullmatch(r"[-+\d.eE \t]+", text) for text in data)
    if is_bare and len({len(text.split()) for text in data}) <= 1:
        return None
    shares = {mark: sum(mark in text for text in sample) / len(sample) for mark in "\t;,|"}
    if 2 * sum(",\t" in text or ";\t" in text for text in sample) > len(sample):
        del shares["\t"]
    # In "1 2 0,5" the comma is a decimal one.
    if _are_spaced(data):
        del shares[","]
    # A mark in names is in fewer lines than the separator; among equals, the rarer in names wins.
    best = max(shares, key=lambda mark: shares[mark] + 0.1 * (mark in unquoted[0]))
    return best if shares[best] > 0.5 else None


def _unmarked(texts: list[str], comments: tuple[str, ...]) -> Iterator[str]:
    """Within a quoted cell, a line that starts with a mark is no comment."""
    quotes = 0
    for text in texts:
        if quotes % 2 or not text.lstrip().startswith(comments):
            quotes += text.count('"')
            yield text


def _are_spaced(texts: list[str]) -> bool:
    """Whether the words are as many on each line, and only numbers have commas."""
    rows = [text.split() for text in texts]
    words = [word for row in rows for word in row if "," in word]
    return len(set(map(len, rows[len(rows) // 3 :]))) == 1 and (
        len(rows[-1]) > 2 and all(is_number(word.replace(",", ".")) for word in words)
    )


def _plain_numbers(texts: list[str], separator: str | None) -> Array | None:
    """The quick way through a long file. It takes only numbers that are the same as text."""
    joined = "\n".join(texts).encode()
    allowed = b"0123456789- \t\n" + (separator or "").encode()
    if not texts or (others := joined.translate(None, allowed)).translate(None, b".eE+"):
        return None
    codes = np.frombuffer(b" " + joined + b" ", np.uint8)
    is_digit = (codes >= ord("0")) & (codes <= ord("9"))
    is_inside = is_digit | np.isin(codes, list(b".+-")) if others else is_digit
    if ((codes[1:-1] == ord("0")) & ~is_inside[:-2] & is_digit[2:]).any():
        return None
    if separator == ";" and others:
        return None
    return plain_table(texts, not others, separator)


def _records(source: Source, texts: list[str], separator: str | None) -> Iterator[Record]:
    index, comments = 0, source.comments
    while index < len(texts):
        text, line = texts[index], index + 1
        is_marked = text.lstrip(" ").startswith(comments)
        if not is_marked and "#" in text and separator in (None, "\t") and "#" in comments:
            text = _without_remark(text, separator)
        if '"' not in text or (is_marked and text.count('"') % 2):
            cells, count = text.split(separator), 1
        else:
            cells, count = _quoted(source, text, texts, index, separator)
        index += count
        if filled := trimmed(cells):
            yield Record(filled, line, len(cells), is_marked)


def _quoted(
    source: Source, text: str, texts: list[str], index: int, separator: str | None
) -> tuple[list[str], int]:
    """The cells of the row that starts with `text`, and its lines, which a quoted cell may span."""
    following = (f"{texts[i]}\n" for i in range(index + 1, len(texts)))
    first = " ".join(text.split()) if separator is None else text
    lines = itertools.chain([f"{first}\n"], following)
    reader = csv.reader(lines, delimiter=separator or " ", skipinitialspace=True)
    with contextlib.suppress(csv.Error):
        cells = next(reader)
        is_open = cells[-1].endswith("\n") and index + reader.line_num == len(texts)
        if not is_open or texts[-1].rstrip() == '"':
            return cells, reader.line_num
    raise source.lines.error(index, "a quote opens here and never closes")


def _without_remark(text: str, separator: str | None) -> str:
    """Between tabs, '#tag' is a name and only '# words' or a remark after numbers is a comment."""
    before = re.split(r"\s#", text)[0]
    is_numeric = len(before.split()) > 1 and all(map(is_number, before.split()))
    if '"' in before:
        return text
    return before if separator is None or is_numeric else re.split(r"\s# ", text)[0]
