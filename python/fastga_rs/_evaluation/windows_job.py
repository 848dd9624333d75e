"""A Windows job object, whose processes the system kills when its owner closes it or dies.

A worker cannot see to that itself while its function holds the interpreter lock.
"""

import ctypes
import sys

_EXTENDED_LIMIT_INFORMATION = 9
_BREAKAWAY_OK, _KILL_ON_JOB_CLOSE = 0x800, 0x2000

if sys.platform == "win32":

    class _Limits(ctypes.Structure):
        """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only the flags are used."""

        _fields_ = (
            ("times", ctypes.c_int64 * 2),
            ("flags", ctypes.c_uint32),
            ("working_set", ctypes.c_size_t * 2),
            ("process_count", ctypes.c_uint32),
            ("affinity", ctypes.c_size_t),
            ("classes", ctypes.c_uint32 * 2),
            ("transfers", ctypes.c_uint64 * 6),
            ("memory", ctypes.c_size_t * 4),
        )

    class Job:
        """It holds a process and those that this starts. If Windows refuses, it does nothing."""

        def __init__(self, process_handle: int) -> None:
            # Our own copy, since the one in `ctypes.windll` shares its prototypes with everybody.
            self._kernel = kernel = ctypes.WinDLL("kernel32")
            kernel.CreateJobObjectW.restype = ctypes.c_void_p
            self._handle = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
            # A program that asks to leave the job would otherwise fail to start.
            limits = _Limits(flags=_KILL_ON_JOB_CLOSE | _BREAKAWAY_OK)
            if self._handle and kernel.SetInformationJobObject(
                self._handle,
                _EXTENDED_LIMIT_INFORMATION,
                ctypes.byref(limits),
                ctypes.sizeof(limits),
            ):
                kernel.AssignProcessToJobObject(self._handle, ctypes.c_void_p(process_handle))

        def close(self) -> None:
            handle, self._handle = self._handle, ctypes.c_void_p()
            if handle:
                self._kernel.CloseHandle(handle)
