"""The state of a run as JSON data, the same from both backends. See docs/stored-formats.md."""

import base64
from typing import Any

import numpy as np

from ._function import Function
from ._result import number_from_json, to_json
from ._search import Search
from ._spaces import Space
from ._types import Array

# Covers checkpoints and pickled optimizers. A change needs a migration in `restore`.
VERSION = 1


def encode_point(x: Array) -> str:
    packed = np.packbits(x, bitorder="little") if x.dtype == bool else x.astype("<u4")
    return base64.b64encode(packed.tobytes()).decode()


def decode_point(text: str, space: Space) -> Array:
    packed = base64.b64decode(text)
    if space._is_bits:
        x = np.unpackbits(np.frombuffer(packed, np.uint8), count=space.n, bitorder="little")
        return x.astype(bool)
    return space._convert("a saved point", np.frombuffer(packed, "<u4"))


def capture(search: Search) -> dict[str, Any]:
    last_progress, points, numbers = search.run.save()
    improved_at, scores = search.run.history()
    return {
        "evaluations": search.run.evaluations,
        "seconds": search.elapsed(),
        "last_progress": last_progress,
        "improved_at": improved_at.tolist(),
        "scores": scores.tolist() if isinstance(scores, np.ndarray) else to_json(scores),
        "points": [[encode_point(x), to_json(score)] for x, score in points],
        "numbers": to_json(numbers),
    }


def restore(search: Search, data: dict[str, Any]) -> None:
    objective = search.objective
    points = [
        (decode_point(x, objective._space), number_from_json(score)) for x, score in data["points"]
    ]
    scores, numbers = number_from_json(data["scores"]), list(number_from_json(data["numbers"]))
    if scores and isinstance(objective, Function):
        objective.to_score.require_same_shape(scores[-1])
    state = (data["last_progress"], points, numbers)
    search.run.load(data["evaluations"], (data["improved_at"], scores), state)
    search.set_elapsed(data["seconds"])
