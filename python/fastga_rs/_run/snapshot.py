"""The state of a run as JSON data, the same from both backends. See docs/stored-formats.md."""

import base64
from typing import Any

import numpy as np

from .._base.strict_json import number_from_json, to_json
from .._base.types import Array
from .._config.spaces import Space
from .._evaluation.function import Function
from .execution import Execution

# Covers checkpoints and pickled optimizers. A change needs a migration in `restore`.
VERSION = 1


def encode_point(x: Array, space: Space) -> str:
    return base64.b64encode(space._to_bytes(x)).decode()


def decode_point(text: str, space: Space) -> Array:
    return space._from_bytes(base64.b64decode(text))


def capture(execution: Execution) -> dict[str, Any]:
    last_progress, points, numbers = execution.run.save()
    improved_at, scores = execution.run.history()
    return {
        "evaluations": execution.run.evaluations,
        "seconds": execution.elapsed(),
        "last_progress": last_progress,
        "improved_at": improved_at.tolist(),
        "scores": scores.tolist() if isinstance(scores, np.ndarray) else to_json(scores),
        "points": [
            [encode_point(x, execution.objective._space), to_json(score)] for x, score in points
        ],
        "numbers": to_json(numbers),
    }


def restore(execution: Execution, data: dict[str, Any]) -> None:
    objective = execution.objective
    points = [
        (decode_point(x, objective._space), number_from_json(score)) for x, score in data["points"]
    ]
    scores, numbers = number_from_json(data["scores"]), list(number_from_json(data["numbers"]))
    if scores and isinstance(objective, Function):
        objective.to_score.require_same_shape(scores[-1])
    state = (data["last_progress"], points, numbers)
    execution.run.load(data["evaluations"], (data["improved_at"], scores), state)
    execution.set_elapsed(data["seconds"])
