"""When swaps really reached the screen, where the platform can say."""

import ctypes
import time
from collections.abc import Sequence
from ctypes import POINTER, c_char_p, c_int, c_int64, c_ulong, c_void_p
from typing import Any

Shown = tuple[int, float | None]
"""A swap's number, from 1, and its time by `time.perf_counter`. None if it was never shown."""


class GlxTiming:
    """GLX_OML_sync_control, which Mesa's drivers offer on X11. The context must be current."""

    def __init__(self, library: Any = None) -> None:
        self._gl = gl = library or ctypes.CDLL("libGL.so.1")
        self._display = c_void_p(_typed(gl.glXGetCurrentDisplay, c_void_p)())
        self._window = c_ulong(_typed(gl.glXGetCurrentDrawable, c_ulong)())
        self._reported = 0
        self._offered = bool(self._display) and self._load()

    def shown(self) -> Sequence[Shown]:
        if not self._offered:
            return ()
        counters = time_us, _refreshes, swaps = c_int64(), c_int64(), c_int64()
        if not self._count(self._display, self._window, *counters) or swaps.value <= self._reported:
            return ()
        # Waiting for a swap that is already complete returns at once, and gives its time.
        if not self._time(self._display, self._window, swaps.value, *counters):
            return ()
        self._reported = swaps.value
        return [(swaps.value, time_us.value / 1e6 - time.monotonic() + time.perf_counter())]

    def _load(self) -> bool:
        offered = _typed(self._gl.glXQueryExtensionsString, c_char_p, c_void_p, c_int)
        if b"GLX_OML_sync_control" not in (offered(self._display, 0) or b"").split():
            return False
        address = _typed(self._gl.glXGetProcAddressARB, c_void_p, c_char_p)
        count, wait = address(b"glXGetSyncValuesOML"), address(b"glXWaitForSbcOML")
        if not (count and wait):
            return False
        counters = [POINTER(c_int64)] * 3
        self._count = ctypes.CFUNCTYPE(c_int, c_void_p, c_ulong, *counters)(count)
        self._time = ctypes.CFUNCTYPE(c_int, c_void_p, c_ulong, c_int64, *counters)(wait)
        return True


def _typed(function: Any, result: Any, *arguments: Any) -> Any:
    function.restype, function.argtypes = result, arguments
    return function
