"""Making a thread give way to others, or come before them. None of it needs privileges."""

import ctypes
import os
import struct
import sys
from contextlib import suppress

_WINDOWS_HIGH_CLASS = 0x80
_MAC_USER_INTERACTIVE = 0x21
_SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}
_SHORT_SLICE_NS = 500_000


def hurry_thread() -> None:
    """Have this thread run soon after it wakes, as far as the system lets this user."""
    if sys.platform == "win32":
        kernel = ctypes.windll.kernel32
        kernel.SetPriorityClass(ctypes.c_void_p(kernel.GetCurrentProcess()), _WINDOWS_HIGH_CLASS)
    elif sys.platform == "darwin":
        ctypes.CDLL(None).pthread_set_qos_class_self_np(_MAC_USER_INTERACTIVE, 0)
    else:
        with suppress(OSError):
            os.nice(-10)
        if sys.platform == "linux" and (call := _SCHED_SETATTR.get(os.uname().machine)):
            # From Linux 6.12, a thread that asks for a short slice may take a core from others.
            request = struct.pack("IIQiI3Q", 48, 0, 0, os.nice(0), 0, _SHORT_SLICE_NS, 0, 0)
            if os.sched_getscheduler(0) == os.SCHED_OTHER and sys.maxsize > 2**32:
                ctypes.CDLL(None).syscall(call, 0, request, 0)


def lower_thread(niceness: int) -> None:
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(niceness)


def make_thread_idle() -> None:
    """Any other thread that wakes then takes this one's core at once. It cannot be undone."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
