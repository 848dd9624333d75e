"""The common base of mutations and algorithms."""

import dataclasses
from typing import Any, ClassVar

from .._base import checks

# Every mutation and algorithm by its name. Defining one registers it.
KINDS: dict[str, type["Settings"]] = {}

OWN_CODE = (
    "To use an operator or an algorithm of your own, write a script on fastga_rs.Sampler, or use "
    "ask and tell of fastga_rs.Optimizer, which takes any point that you tell it"
)


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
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

    def _require_built_in(self) -> None:
        """A subclass of a built-in class works as that class, and one of a base cannot work."""
        own = type(self).__name__
        if self._kind not in KINDS:
            raise TypeError(
                f"{own} cannot run, because the engine never calls the code of a subclass of "
                f"{self._kind}. {OWN_CODE}"
            )
        if callable(self) or hasattr(self, "mutate"):
            checks.warn(f"{own} runs as {self!r}, and its own code is never called. {OWN_CODE}")

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    # Written once, since generating these two for each class is a fifth of the import.
    def __eq__(self, other: object) -> bool:
        return self._values() == other._values() if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._values())

    def _values(self) -> tuple[Any, ...]:
        return tuple(getattr(self, field.name) for field in dataclasses.fields(self))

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
