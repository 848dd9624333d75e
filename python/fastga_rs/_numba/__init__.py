"""Teaches numba the parts of a script. Only `init` imports numba."""

from .. import _backend


def init() -> None:
    """numba calls this before it compiles anything, through the entry point `numba_extensions`."""
    if _backend.if_present():
        from . import packed, run, sampler  # noqa: F401
