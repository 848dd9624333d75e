"""The versions of checkpoints, pickled optimizers and experiment directories."""

from collections.abc import Iterable, Mapping
from typing import Any

# Version 2 is version 1 with a list of the features that a file uses. A file that uses none is
# written as version 1, so that earlier releases open it too.
_FEATURES = {"variables", "constraints", "keep", "starts", "noisy", "x0", "observe"}


def stamp(features: Iterable[str]) -> dict[str, Any]:
    return {"version": 2, "features": used} if (used := sorted(set(features))) else {"version": 1}


def is_from_later_release(stored: Mapping[str, Any]) -> bool:
    if stored["version"] == 2:
        return not stored.get("features") or not _FEATURES.issuperset(stored["features"])
    return bool(stored["version"] > 2)


def features_of(identity: Mapping[str, Any]) -> list[str]:
    """Those that an objective needs, from its `_identity`, or a cell of an experiment."""
    keys = {"variables": "definition", "constraints": "constraints", "noisy": "noisy"}
    keys |= {"x0": "x0", "observe": "observe"}
    return [feature for feature, key in keys.items() if key in identity]
