"""The common base of mutations and algorithms."""

import dataclasses
from typing import Any, ClassVar

# Every mutation and algorithm by its name. Defining one registers it.
KINDS: dict[str, type["Settings"]] = {}


@dataclasses.dataclass(frozen=True, repr=False)
class Settings:
    """A frozen value that prints as the call that makes it."""

    # The name that the backends and the stored formats know it by.
    _kind: ClassVar[str]
    # How many leading arguments are always printed, without their names.
    _positional: ClassVar[int] = 0

    def __init_subclass__(cls, abstract: bool = False) -> None:
        if cls.__module__.startswith(f"{__package__}."):
            cls._kind = cls.__name__
            if not abstract:
                KINDS[cls._kind] = cls

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        # Checkpoints and experiments compare this text. Leaving out the defaults keeps it the
        # same when a later release adds a setting.
        arguments = []
        for index, field in enumerate(dataclasses.fields(self)):
            value = getattr(self, field.name)
            if index < self._positional:
                arguments.append(repr(value))
            elif value != field.default:
                arguments.append(f"{field.name}={value!r}")
        return f"{self._kind}({', '.join(arguments)})"
