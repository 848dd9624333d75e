"""DIMACS and PACE graphs: 'p edge n m', then one edge on each line."""

from ..._base import checks
from ..format import Format
from ..graph import Graph
from ..lines import COMMENTS, Lines
from .numbered import read_edges


def _read(lines: Lines) -> Graph:
    lines = lines.content((*COMMENTS, "c", "C"))
    form, fields = "p edge vertices edges", lines.texts[0].lower().split()
    if fields[0] != "p" or fields[1:2] in (["cnf"], ["wcnf"]):
        raise lines.error(0, f"expected the header '{form}'")
    n, edges = lines.counts(0, fields[2:], form, [2])
    body = lines[1:]
    if {"n", "N"} & {text[0] for text in body.texts}:
        checks.warn(f"{lines.path}: vertex weights (lines that start with n) are ignored")
        body = body.pick([i for i, text in enumerate(body.texts) if text[0] not in "nN"])
    body = body.with_texts([text[1:] if text[0] in "eaEA" else text for text in body.texts])
    return read_edges(lines, body, n, edges)


def _has_header(lines: Lines) -> bool:
    rows = (text.lower().split() for text in lines.texts[:5000])
    return any(len(fields) > 3 and fields[0] == "p" and fields[1].isalpha() for fields in rows)


FORMAT = Format(_read, _has_header, (".clq", ".col", ".mis", ".dimacs", ".gr"))
