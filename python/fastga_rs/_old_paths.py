"""The private paths that released pickles name, and where their contents are now."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

# A path that still exists needs no line. Only ever add to this table.
_MOVED = {
    "fastga_rs._algorithms": "fastga_rs",
    "fastga_rs._bit_string": "fastga_rs",
    "fastga_rs._history": "fastga_rs",
    "fastga_rs._mutations": "fastga_rs",
    "fastga_rs._mutator": "fastga_rs",
    "fastga_rs._optimize": "fastga_rs",
    "fastga_rs._optimizer": "fastga_rs",
    "fastga_rs._result": "fastga_rs",
    "fastga_rs._spaces": "fastga_rs._config.spaces",
}


class _OldPaths:
    """The last finder that Python asks, so it costs nothing until an old pickle is loaded."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home = importlib.import_module(_MOVED[module.__name__])

        def public(name: str) -> object:
            if name.startswith("_"):
                raise AttributeError(name)
            return getattr(home, name)

        vars(module)["__getattr__"] = public


def install() -> None:
    sys.meta_path.append(_OldPaths())
