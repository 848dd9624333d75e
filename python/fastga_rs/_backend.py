"""The one place that chooses between the extension and its Python twin."""

import functools
import importlib
from types import ModuleType
from typing import TYPE_CHECKING, TypeAlias

from . import _checks, _seeds
from ._algorithms import Algorithm
from ._limits import Limits
from ._mutations import Mutation
from ._objective import Objective
from ._spaces import Space
from ._types import Array, Backend

if TYPE_CHECKING:
    from . import _native, _reference

Run: TypeAlias = "_native.Run | _reference.Run"


@functools.cache
def _extension() -> ModuleType | ImportError:
    try:
        from . import _native
    except ImportError as error:
        return error
    return _native


@functools.cache
def _warn_once() -> None:
    _checks.warn(
        f"the Rust extension of fastga_rs is missing ({_extension()}), so the much slower Python "
        "fallback runs. Install a wheel, or pass backend='python' to silence this."
    )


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
    settings = (objective._in_score_units(algorithm), limits, _seeds.key(seed), x0)
    if extension := native(backend):
        return objective._hosted_by(extension).start(*settings)
    from . import _reference

    return _reference.Run(objective, *settings)


def mutator(
    backend: Backend, space: Space, mutation: Mutation, seed: int
) -> "_native.Mutator | _reference.Mutator":
    module = native(backend) or importlib.import_module("._reference", __package__)
    chosen: _native.Mutator = module.Mutator(space.n, space._is_bits, mutation, _seeds.key(seed))
    return chosen
