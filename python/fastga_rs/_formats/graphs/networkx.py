"""What networkx writes: GraphML, GML, and its edge list with a dict on each line."""

import ast
import io
import numbers
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._base import checks
from ..._base.types import Array
from ..format import Format
from ..graph import Graph
from ..options import option
from ..source import Source
from .vertices import number_vertices

_LINE = re.compile(r"(\S+)\s+(\S+)\s+(\{.*\})")


def weights_among(
    attributes: Sequence[Mapping[Any, Any]], name: str
) -> tuple[list[Any] | None, list[str]]:
    """The attribute `name` of each edge, 1 where it lacks; or None and the other numeric ones."""
    if any(own.get(name) is not None for own in attributes):
        return [own.get(name, 1) for own in attributes], []
    others = (k for own in attributes for k, v in own.items() if isinstance(v, numbers.Real))
    return None, sorted(map(str, set(others) - {"id", "key"}))


def _weights(source: Source, attributes: Sequence[Mapping[Any, Any]]) -> Array | None:
    given = source.options.columns or {}
    if given.keys() - {"weight"}:
        raise source.error("in this format, columns can name only the weight")
    if (name := given.get("weight", "weight")) is None:
        return None
    weights, others = weights_among(attributes, name)
    if weights is None:
        if given:
            raise source.error(f"no edge has the attribute {name!r}; the numeric ones are {others}")
        if others:
            hint = option("columns", f"weight={others[0]}")
            source.warn(f"the attributes {others} are not used; make one the weight with {hint}")
        return None
    try:
        values = np.array([w if isinstance(w, int | float) else float(w) for w in weights])
        return values if values.dtype.kind in "if" else values.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise source.error(f"the attribute {name!r} of each edge must be a number") from None


def _through_networkx(parse: Callable[[Any, Source], Any]) -> Callable[[Source], Graph]:
    def read(source: Source) -> Graph:
        networkx = checks.extra("networkx", "networkx")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of parts that hold no edges
                graph = parse(networkx, source)
        except Exception as error:  # a damaged file raises many kinds
            raise source.error(f"networkx cannot read it ({error!s:.200})") from None
        places = {name: index for index, name in enumerate(graph.nodes)}
        rows = list(graph.edges(data=True))
        edges = np.array([(places[u], places[v]) for u, v, _ in rows], np.int64).reshape(-1, 2)
        weights = _weights(source, [row[2] for row in rows])
        return Graph(list(places), edges, weights, _vertex_weights(source, graph))

    return read


def _vertex_weights(source: Source, graph: Any) -> Array | None:
    usual = graph.graph.get("node_default", {}).get("weight")
    weights = dict(graph.nodes(data="weight", default=usual))
    if not source.uses_vertex_weights or all(weight is None for weight in weights.values()):
        return None
    for name, weight in weights.items():
        if not isinstance(weight, int | float):
            raise source.error(f"the attribute 'weight' of vertex {name!r} must be a number")
    return np.array(list(weights.values()))


def _parse_graphml(networkx: Any, source: Source) -> Any:
    return networkx.read_graphml(io.BytesIO(re.sub(r"^\s*<\?xml.*?\?>", "", source.text).encode()))


def _parse_gml(networkx: Any, source: Source) -> Any:
    graph = networkx.parse_gml(source.text, label=None)
    labels = networkx.get_node_attributes(graph, "label")
    is_named = len(set(labels.values())) == len(graph)
    return networkx.relabel_nodes(graph, labels) if is_named else graph


def _read_edge_list(source: Source) -> Graph:
    lines, ends, attributes = source.lines.content(), [], []
    for index, text in enumerate(lines.texts):
        try:
            match = _LINE.fullmatch(text)
            # numpy 2 prints its numbers as calls.
            own = match and ast.literal_eval(re.sub(r"np\.\w+\(([^()]*)\)", r"\1", match[3]))
        except (SyntaxError, TypeError, ValueError, RecursionError, MemoryError):
            own = None
        if match is None or not isinstance(own, dict):
            raise lines.error(index, "expected 'u v {attributes}', with no space in a name")
        ends += [match[1], match[2]]
        attributes.append(own)
    return Graph(*number_vertices(source, ends), _weights(source, attributes))


def _has_dicts(source: Source) -> bool:
    first = next((text for text in source.lines.texts[:100] if text and text[0] != "#"), "")
    return bool(_LINE.fullmatch(first))


GRAPHML = Format(
    _through_networkx(_parse_graphml),
    lambda source: "<graphml" in source.text[:2000],
    (".graphml",),
    options=("columns",),
)
GML = Format(
    _through_networkx(_parse_gml),
    lambda source: bool(re.search(r"(?m)^[ \t]*graph\s*\[", source.text[:2000])),
    (".gml",),
    options=("columns",),
)
EDGE_LIST = Format(_read_edge_list, _has_dicts, options=("columns",))
