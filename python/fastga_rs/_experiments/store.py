"""The directory of an experiment. docs/stored-formats.md describes it."""

import contextlib
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .._base import checks, versions
from .._base.files import PathLike, as_path, patiently, write_atomically
from .._base.strict_json import number_from_json, to_json
from .._config.spaces.descriptions import fits_stored, warn_of_twins
from .records import FIELDS, Cell, Record, key

_FORMAT = "fastga_rs experiment"
_CELL_KEYS = {
    "problem",
    "algorithm",
    "description",
    "settings",
    "limits",
    "space",
    "n",
    "maximize",
    "has_goal",
    "instance",
}
# What all cells of one problem agree in.
_OF_A_PROBLEM = (
    *("space", "n", "maximize", "instance", "limits", "definition", "constraints"),
    *("x0", "observe"),
)


class Store:
    def __init__(self, directory: PathLike) -> None:
        self.directory = as_path("out", directory)
        self._manifest_path = self.directory / "experiment.json"
        self._runs_path = self.directory / "runs.jsonl"

    def _refuse(self, cause: str) -> ValueError:
        return ValueError(
            f"{self.directory} {cause}. It was left untouched; for a new experiment use another "
            "directory"
        )

    def read_manifest(self) -> dict[str, Any] | None:
        if not self._manifest_path.exists():
            if self._runs_path.exists() and self._runs_path.stat().st_size:
                raise self._refuse("has runs.jsonl but no experiment.json")
            return None
        try:
            manifest = json.loads(patiently(self._manifest_path.read_bytes))
            if manifest["format"] == _FORMAT and versions.is_from_later_release(manifest):
                raise self._refuse(f"has format version {manifest['version']}; upgrade fastga_rs")
            if (
                manifest["format"] == _FORMAT
                and isinstance(manifest["seed"], int)
                and all(set(cell) >= _CELL_KEYS for cell in manifest["cells"])
            ):
                return dict(manifest)
        except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError):
            pass
        raise self._refuse("has an experiment.json that is damaged or not from fastga_rs")

    def read_records(self) -> list[Record]:
        """A last line that a crash cut short is not a run."""
        lines = self._runs_path.read_bytes().split(b"\n") if self._runs_path.exists() else []
        records = []
        for number, line in enumerate(lines, 1):
            try:
                if line.strip():
                    records.append(_decode(json.loads(line)))
            except (ValueError, KeyError, TypeError):
                if number < len(lines):
                    raise self._refuse(
                        f"is damaged at runs.jsonl, line {number}; delete that line to have its "
                        "run repeated"
                    ) from None
        return records

    def _merged(self, seed: int, cells: list[Cell]) -> dict[str, Any]:
        manifest = self.read_manifest() or {
            "format": _FORMAT,
            "version": 1,
            "seed": seed,
            "cells": [],
        }
        if manifest["seed"] != seed:
            raise self._refuse(f"holds runs with seed {manifest['seed']}, not {seed}")
        stored = {key(cell): cell for cell in manifest["cells"]}
        by_problem = {cell["problem"]: cell for cell in manifest["cells"]}
        by_algorithm = {
            cell["algorithm"]: cell for cell in manifest["cells"] if cell["algorithm"] != "default"
        }
        for cell in cells:
            namesake = by_algorithm.get(cell["algorithm"])
            # A name for the default stands for another algorithm on each problem.
            if namesake and cell["is_default"] and namesake.get("is_default", True):
                namesake = None
            for other, kind, names in (
                (by_problem.get(cell["problem"]), "problem", _OF_A_PROBLEM),
                (stored.get(key(cell)) or namesake, "algorithm", ("settings",)),
            ):
                for name in names:
                    if other and not fits_stored(other.get(name), cell.get(name)):
                        raise self._refuse(
                            f"holds the {kind} {cell[kind]!r} with {name} {other.get(name)}, "
                            f"not {cell.get(name)}"
                        )
            stored.setdefault(key(cell), cell)
        features = (name for cell in stored.values() for name in versions.features_of(cell))
        return manifest | versions.stamp(features) | {"cells": list(stored.values())}

    @contextlib.contextmanager
    def appending(
        self, seed: int, cells: list[Cell]
    ) -> Iterator[tuple[list[Record], Callable[[list[Record]], None]]]:
        """Yields the stored runs, and a function that stores more. Checks come before writes."""
        self._merged(seed, cells)
        self.directory.mkdir(parents=True, exist_ok=True)
        with self._locked(), self._runs_path.open("a+b") as file:
            manifest, records = self._merged(seed, cells), self.read_records()
            warn_of_twins(manifest["cells"] if records else [])
            if manifest != self.read_manifest():
                write_atomically(self._manifest_path, json.dumps(manifest, indent=1) + "\n")
            _mend_last_line(self._runs_path, file)

            def append(new: list[Record]) -> None:
                file.write("".join(json.dumps(to_json(record)) + "\n" for record in new).encode())
                file.flush()

            yield records, append

    @contextlib.contextmanager
    def _locked(self) -> Iterator[None]:
        """The lock ends with its process, and a forked child does not keep it."""
        import filelock

        with contextlib.ExitStack() as stack:
            try:
                lock = filelock.FileLock(self.directory / ".lock", timeout=0)
                stack.enter_context(lock)
            except filelock.Timeout:
                raise self._refuse("is being written by another call") from None
            except (OSError, NotImplementedError):
                checks.warn(f"{self.directory} cannot be locked; let only one call write to it")
            yield


def _mend_last_line(path: Path, file: Any) -> None:
    data = path.read_bytes()
    if tail := data.rpartition(b"\n")[2]:
        try:
            _decode(json.loads(tail))
            file.write(b"\n")
        except (ValueError, KeyError, TypeError):
            file.truncate(len(data) - len(tail))


def _decode(stored: Record) -> Record:
    record = {name: stored[name] for name in FIELDS}
    if "feasible_from" in stored:
        record["feasible_from"] = int(stored["feasible_from"])
    if "records" in stored:
        own = dict(stored["records"])
        record["records"] = {name: list(number_from_json(own[name])) for name in own}
    return record | {
        "fitness": number_from_json(record["fitness"]),
        "history": list(number_from_json(record["history"])),
    }
