"""Checks of arguments, with errors that name the cause and the fix."""

import importlib
import math
import numbers
import os
import sys
import warnings
from types import FrameType
from typing import Any

import numpy as np

MAX_SIZE = 2**31 - 1
# No machine is asked whether it has this many bytes.
SMALL_MEMORY = 2**26


def whole(name: str, value: Any, least: int = 1, most: int = 2**62) -> int:
    """`value` as an int. A float such as 1e6 passes, since budgets are often written so."""
    if type(value) is int and least <= value <= most:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be an integer, got {value!r}")
    if not isinstance(value, numbers.Integral) and not float(value).is_integer():
        raise ValueError(f"{name} must be a whole number, got {value!r}")
    number = int(value)  # type: ignore[call-overload]
    if number < least:
        raise ValueError(f"{name} must be at least {least}, got {value!r}")
    if number > most:
        raise ValueError(f"{name} must be at most {most}, got {value!r}")
    return int(number)


def real(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, got {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large for a float") from None


def target(value: Any) -> int | float:
    """An integer stays one, so that it compares exactly."""
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return int(value)
    if math.isnan(goal := real("target", value)):
        raise ValueError("target must not be NaN; leave it out to have none")
    return goal


def above(name: str, value: Any, bound: float) -> float:
    number = real(name, value)
    if not bound < number < math.inf:
        raise ValueError(f"{name} must be a finite number greater than {bound:g}, got {value!r}")
    return number


def probability(name: str, value: Any, may_be_zero: bool = True) -> float:
    number = real(name, value)
    if not 0 <= number <= 1 or not (number or may_be_zero):
        least = "from 0 to" if may_be_zero else "above 0 and at most"
        raise ValueError(f"{name} must be a probability {least} 1, got {number}")
    return number


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def threads(workers: Any) -> int:
    """A number of workers, where -1 means every core."""
    count = whole("workers", workers, least=-1, most=4096)
    if count == 0:
        raise ValueError("workers must be at least 1, or -1 for every core; got 0")
    return cores() if count == -1 else count


def flag(name: str, value: Any) -> bool:
    if type(value) is not bool and not isinstance(value, np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def recorded(name: Any, value: Any) -> tuple[str, float]:
    if not isinstance(name, str):
        raise TypeError(f"the name of a record must be a string, got {name!r:.60}")
    is_flag = isinstance(value, bool | np.bool_)
    return name, float(value) if is_flag else real(f"the record {name!r}", value)


def optional_function(name: str, value: Any) -> None:
    if value is not None and not callable(value):
        raise TypeError(f"{name} must be a function or None, got {value!r}")


def size(name: str, value: Any, bytes_each: int = 4) -> int:
    """A number of positions that fits the engine and this machine."""
    n = whole(name, value, most=10**300)
    require_memory(f"{name} = {n}", n * bytes_each)
    return whole(name, n, most=MAX_SIZE)


def require_memory(what: str, needed: float) -> None:
    """Refuses at once, because a failed allocation in Rust would end the process."""
    if needed > SMALL_MEMORY and needed > (limit := _memory_limit()):
        raise ValueError(
            f"{what} is too large: it needs about {needed / 2**30:.3g} GiB of memory and this "
            f"machine has {limit / 2**30:.3g} GiB; use a smaller size"
        )


def _memory_limit() -> int:
    if sys.platform == "win32":
        return 2**38
    import resource
    from pathlib import Path

    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    container = Path("/sys/fs/cgroup/memory.max")
    if container.exists() and (text := container.read_text().strip()).isdigit():
        limits.append(int(text))
    return min(limit for limit in limits if limit > 0)


def extra(module: str, name: str) -> Any:
    """Imports an optional dependency, or says how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = {"sklearn": "scikit-learn"}.get(module, module.partition(".")[0])
        raise ImportError(
            f"this needs the {name!r} extra of fastga_rs: pip install {package}"
        ) from error


def has_mask(values: Any) -> bool:
    """Whether numpy masks an entry, which `np.asarray` would uncover; also in a list of rows."""
    if (masked := sys.modules.get("numpy.ma")) is None or type(values) is np.ndarray:
        return False
    rows = values if isinstance(values, list | tuple) else [values]
    return any(isinstance(row, masked.MaskedArray) and masked.is_masked(row) for row in rows)


def require_no_mask(name: str, values: Any) -> None:
    if has_mask(values):
        raise ValueError(
            f"{name} must have no masked entry; give each a value, as .filled(value) does"
        )


def warn(message: str) -> None:
    """A RuntimeWarning that points at the user's own line."""
    package, level = os.path.dirname(os.path.dirname(__file__)) + os.sep, 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)
