"""Gets functions and instances to other processes, lambdas and closures included."""

import contextlib
import functools
import os
from collections import OrderedDict
from typing import Any

# A parcel below this size simply travels with every job.
SMALL_BYTES = 2**15
# What this process has unpacked, the latest last.
_unpacked: OrderedDict[bytes, Any] = OrderedDict()
_KEPT = 8


class NotDeliveredError(Exception):
    """A worker got only the label of a parcel that it does not hold."""


class Parcel:
    """An object that is pickled at most once, and unpickled once in each process."""

    def __init__(self, content: Any) -> None:
        self.content, self.label = content, os.urandom(16)

    @functools.cached_property
    def packed(self) -> bytes:
        import cloudpickle

        try:
            return bytes(cloudpickle.dumps(self.content))
        except Exception as error:
            raise TypeError(
                f"the function cannot be sent to other processes ({error}); pass a "
                "ThreadPoolExecutor, or create what cannot be pickled inside the function"
            ) from error

    def enclosed(self, is_requested: bool) -> bytes | None:
        """What travels with a job beside the label."""
        return self.packed if is_requested or len(self.packed) < SMALL_BYTES else None


def unpack(label: bytes, packed: bytes | None) -> Any:
    if (content := _unpacked.get(label)) is None:
        if packed is None:
            raise NotDeliveredError
        import cloudpickle

        content = _unpacked[label] = cloudpickle.loads(packed)
    with contextlib.suppress(KeyError):  # another thread was quicker
        _unpacked.move_to_end(label)
        while len(_unpacked) > _KEPT:
            _unpacked.popitem(last=False)
    return content


def worker_name() -> str:
    import socket

    return f"{socket.gethostname()}:{os.getpid()}"
