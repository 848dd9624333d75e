"""Gets functions and instances to other processes, lambdas and closures included."""

import functools
import os
from collections import OrderedDict
from typing import Any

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

    def __call__(self, argument: Any) -> Any:
        return self.content(argument)

    def __reduce__(self) -> tuple[Any, ...]:
        return unpack, (self.label, self.packed)


def unpack(label: bytes, packed: bytes | None) -> Any:
    if (content := _unpacked.pop(label, None)) is None:
        if packed is None:
            raise NotDeliveredError
        import cloudpickle

        content = cloudpickle.loads(packed)
    _unpacked[label] = content
    while len(_unpacked) > _KEPT:
        _unpacked.popitem(last=False)
    return content
