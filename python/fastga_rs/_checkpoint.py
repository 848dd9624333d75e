"""Checkpoint files. docs/stored-formats.md describes them."""

import hashlib
import json
import time
from typing import Any

from . import _snapshot
from ._files import PathLike, as_path, write_atomically
from ._search import Search

_FORMAT = "fastga_rs checkpoint"
_INTERVAL_SECONDS = 0.5
# Saves grow rarer when they are slow, to stay below this share of the time.
_TIME_SHARE = 0.05


def _checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


class Checkpoint:
    def __init__(self, path: PathLike, has_repair: bool) -> None:
        self._path, self._has_repair = as_path("checkpoint", path), has_repair
        self._stored = self._read() if self._path.exists() else None
        self._due, self._saved_evaluations = 0.0, -1

    @property
    def seed(self) -> int | None:
        """The seed of the stored run, for a call that gives none."""
        return None if self._stored is None else int(self._stored["settings"]["seed"])

    def _refuse(self, cause: str) -> ValueError:
        return ValueError(
            f"checkpoint {self._path} {cause}. It was left untouched; to start afresh, give "
            "another path or delete it"
        )

    def _read(self) -> Any:
        try:
            file = json.loads(self._path.read_bytes())
            if file["format"] == _FORMAT:
                if file["version"] > _snapshot.VERSION:
                    raise self._refuse(f"has version {file['version']}; upgrade fastga_rs")
                if file["version"] >= 1 and file["sha256"] == _checksum(file["content"]):
                    return file["content"]
        except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError, RecursionError):
            pass
        raise self._refuse("is damaged or is not a checkpoint")

    def _settings(self, search: Search) -> dict[str, Any]:
        return search.objective._identity() | {
            "algorithm": repr(search.algorithm),
            "seed": search.seed,
            "x0": None if search.x0 is None else _snapshot.encode_point(search.x0),
            "repair": self._has_repair,
        }

    def resume(self, search: Search) -> None:
        """Loads the stored run. A new one is saved at once, so that a bad path fails early."""
        if self._stored is None:
            self.save(search)
            return
        stored, given = self._stored["settings"], self._settings(search)
        for name in {**given, **stored}:
            if stored.get(name) != given.get(name):
                raise self._refuse(
                    f"is from other settings: its {name} is {stored.get(name)!s:.80}, not "
                    f"{given.get(name)!s:.80}"
                )
        try:
            _snapshot.restore(search, self._stored["state"])
        except (KeyError, IndexError, TypeError, ValueError, OverflowError) as error:
            raise self._refuse(f"does not fit this run ({error})") from error
        self._saved_evaluations = search.run.evaluations

    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def save(self, search: Search) -> None:
        if search.run.evaluations == self._saved_evaluations:
            return
        started = time.monotonic()
        content = {"settings": self._settings(search), "state": _snapshot.capture(search)}
        file = {"format": _FORMAT, "version": _snapshot.VERSION, "sha256": _checksum(content)}
        write_atomically(self._path, json.dumps(file | {"content": content}, allow_nan=False))
        self._saved_evaluations = search.run.evaluations
        self._due = started + max(_INTERVAL_SECONDS, (time.monotonic() - started) / _TIME_SHARE)
