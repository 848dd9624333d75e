"""The state of a run as JSON data, the same from both backends. See docs/stored-formats.md."""

import base64
import dataclasses
from typing import Any

import numpy as np

from .._base import versions
from .._base.scores import Itemised
from .._base.series import Series
from .._base.strict_json import number_from_json, to_json
from .._base.types import Array, Point
from .._config.spaces import Space
from .._evaluation.function import Function
from .execution import Execution


def features(execution: Execution) -> list[str]:
    """What a file of this run needs beyond version 1."""
    used = versions.features_of(execution.objective._identity())
    has_starts = execution.x0 is not None and len(execution.x0) > 1
    return used + ["keep"] * (execution.keep is not None) + ["starts"] * has_starts


def encode_point(x: Array, space: Space) -> str:
    return base64.b64encode(space._to_bytes(x)).decode()


def decode_point(text: str, space: Space) -> Array:
    return space._from_bytes(base64.b64decode(text))


def _encode(points: list[Point], space: Space) -> list[Any]:
    return [[encode_point(x, space), to_json(score)] for x, score in points]


def _decode(stored: list[Any], space: Space) -> list[Point]:
    return [(decode_point(x, space), number_from_json(score)) for x, score in stored]


def capture(execution: Execution) -> dict[str, Any]:
    last_progress, points, numbers = execution.run.save()
    improved_at, scores = execution.run.history()
    objective, space = execution.objective, execution.objective._space
    optional: dict[str, Any] = {}
    if execution.keep:
        optional["kept"] = _encode(execution.run.kept(), space)
    if any(isinstance(score, Itemised) for _, score in points):
        optional["entries"] = to_json([getattr(score, "entries", []) for _, score in points])
    if isinstance(objective, Function) and objective.to_score.rules.numbers:
        optional["rules"] = to_json(list(objective.to_score.rules.numbers))
    if series := execution.all_series():
        optional["records"] = {
            name: to_json(dataclasses.astuple(own)) for name, own in series.items()
        }
    return optional | {
        "evaluations": execution.run.evaluations,
        "seconds": execution.elapsed(),
        "last_progress": last_progress,
        "improved_at": improved_at.tolist(),
        "scores": scores.tolist() if isinstance(scores, np.ndarray) else to_json(scores),
        "points": _encode(points, space),
        "numbers": to_json(numbers),
    }


def restore(execution: Execution, data: dict[str, Any]) -> None:
    objective = execution.objective
    points = _decode(data["points"], objective._space)
    if execution.keep:
        execution.run.keep_best(
            execution.keep, _decode(data["kept"], objective._space), objective._ends
        )
    scores, numbers = number_from_json(data["scores"]), list(number_from_json(data["numbers"]))
    if scores and isinstance(objective, Function):
        objective.to_score.require_same_shape(scores[-1])
        for function, name in data.get("rules", ()):
            objective.to_score.rules.number(function, name)
    for place, entries in enumerate(number_from_json(data.get("entries", []))):
        if entries:
            x, score = points[place]
            points[place] = x, Itemised(score, list(entries))
    if points and points[-1][1] == scores[-1]:
        scores = (*scores[:-1], points[-1][1])  # a search that may lose its best puts it last
    state = (data["last_progress"], points, numbers)
    execution.run.load(data["evaluations"], (data["improved_at"], scores), state)
    for name, stored in data.get("records", {}).items():
        kept, *rest = number_from_json(stored)
        execution.series[name] = Series(list(kept), *rest)
    execution.set_elapsed(data["seconds"])
