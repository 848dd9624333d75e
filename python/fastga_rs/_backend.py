"""The one place that chooses between the extension and its Python twin."""

import functools
import importlib
from types import ModuleType
from typing import TYPE_CHECKING, TypeAlias

from ._base import checks
from ._base.types import Array, Backend
from ._config.algorithms import Algorithm
from ._config.limits import Limits
from ._config.seeds import seed_key
from ._objective import Objective

if TYPE_CHECKING:
    from . import _reference
    from ._native import Run as NativeRun

Run: TypeAlias = "NativeRun | _reference.Run"


@functools.cache
def _extension() -> ModuleType | ImportError:
    try:
        return importlib.import_module("._native", __package__)
    except ImportError as error:
        return error


@functools.cache
def _warn_once() -> None:
    checks.warn(
        f"the Rust extension of fastga_rs is missing ({_extension()}), so the much slower Python "
        "fallback runs. Install a wheel, or pass backend='python' to silence this."
    )


def if_present() -> ModuleType | None:
    """The extension, for a caller that has no `backend` to choose or to warn of."""
    extension = _extension()
    return extension if isinstance(extension, ModuleType) else None


def twin() -> ModuleType:
    return importlib.import_module("._reference", __package__)


def native(backend: Backend) -> ModuleType | None:
    """The extension, or None if the twin is to run."""
    if backend not in (None, "rust", "python"):
        raise ValueError(f"backend must be 'rust' or 'python', got {backend!r}")
    if backend == "python":
        return None
    extension = _extension()
    if isinstance(extension, ModuleType):
        return extension
    if backend == "rust":
        raise ImportError("the Rust extension is missing; install a wheel") from extension
    _warn_once()
    return None


def start(
    backend: Backend,
    objective: Objective,
    algorithm: Algorithm,
    limits: Limits,
    seed: int,
    x0: Array | None,
) -> Run:
    if objective._is_noisy:
        from ._noise import NoisyRun

        return NoisyRun(objective, algorithm, limits, seed_key(seed), x0)
    algorithm = objective._in_score_units(algorithm)._on(objective._space)
    settings = (algorithm, limits, seed_key(seed), x0)
    if extension := native(backend):
        return objective._native_problem(extension).start(objective._space, *settings)
    from . import _reference

    return _reference.Run(objective, *settings)
