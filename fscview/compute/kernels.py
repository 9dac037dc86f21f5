"""How numba kernels are compiled, and run on several cores.

Kernels release the GIL and run on a pool of plain threads. numba's own `parallel=True` is not
used: its threads spin while idle, which starves the presenter, and its fallback threading layer
aborts when two Python threads enter it at once.
"""

import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache
from itertools import pairwise
from typing import Any, cast

import numba
import numpy as np
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from fscview.compute.kernel_cache import KernelCache
from fscview.system.priority import make_thread_idle

# Everything in fastmath but the promise that no value is NaN or infinite.
_FAST = {"nsz", "arcp", "contract", "afn", "reassoc"}
_WORK_WORTH_A_THREAD = 60_000
_LIVE_LINGERS_S = 1.0


def _count_cores() -> int:
    if (given := os.environ.get("FSCVIEW_CORES", "")).isdecimal() and int(given):
        return int(given)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Pool(ThreadPoolExecutor):
    def __init__(self, name: str, cores: int, start: Callable[[], None] | None = None) -> None:
        super().__init__(cores, f"fscview-{name}", start)
        self.cores = cores


CORES = _count_cores()
FEW_CORES = CORES <= 4
_USUAL = _Pool("kernel", CORES)
_LIVE = _Pool("live", 1 if FEW_CORES else CORES - 1)
_ALONE = _Pool("alone", 1)
_SPARE = _Pool("spare", max(1, CORES // 4), make_thread_idle)


class _Thread(threading.local):
    pool: _Pool | None = None


_thread = _Thread()
_KERNELS: list[Any] = []
# For each thread that has done live work, until when others must give way to it.
_live_until_s: dict[int, float] = {}


def kernel[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile on first call, and keep the machine code on disk."""
    compiled = numba.njit(nogil=True, fastmath=_FAST, error_model="numpy")(function)
    with suppress(RuntimeError):  # neither the install folder nor the user's cache can be written
        compiled._cache = KernelCache(function, sorted(_FAST))
    _KERNELS.append(compiled)
    return cast(Function, compiled)


def inline[Function: Callable[..., Any]](function: Function) -> Function:
    """A few lines for use inside a kernel's loop, which stays vectorisable."""
    compile_ = numba.njit(inline="always", fastmath=_FAST, error_model="numpy")
    return cast(Function, compile_(function))


def formula[Function: Callable[..., Any]](function: Function) -> Function:
    """Like `inline`, for long or nested arithmetic: it is typed once, so it compiles sooner."""
    compile_ = numba.njit(
        forceinline=True,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        fastmath=_FAST,
        error_model="numpy",
    )
    return cast(Function, compile_(function))


@cache
@global_compiler_lock  # type: ignore[untyped-decorator]
def prepare_numba() -> None:
    """Do the set-up of numba's first call, less its import of SciPy's BLAS, which is half of it.

    numba only wants to know whether `np.convolve` can use BLAS.
    """
    blas = "scipy.linalg.cython_blas"
    if blas not in sys.modules:
        sys.modules[blas] = None  # type: ignore[assignment]
        try:
            cpu_target.target_context.refresh()
        finally:
            del sys.modules[blas]


class _Notices(event.Listener):  # type: ignore[misc]
    def __init__(self, tell: Callable[[str], object]) -> None:
        self._tell = tell

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] in _KERNELS:
            self._tell("Compiling for this computer, which is done once")

    def on_end(self, ended: Any) -> None:
        pass


@contextmanager
def on_compile(tell: Callable[[str], object]) -> Iterator[None]:
    """Call `tell` with a sentence for each kernel that is not in the cache, on any thread."""
    with event.install_listener("numba:compile", _Notices(tell)):
        yield


def warm_up(work: Callable[[], object], tell: Callable[[str], object] | None = None) -> None:
    """Call `work` until a call neither compiles a kernel nor loads one."""

    def ready() -> int:
        return sum(len(each.overloads) for each in _KERNELS)

    with on_compile(tell or (lambda _: None)):
        before = None
        while before != (before := ready()):
            work()


@formula
def unit(value: Any) -> Any:
    """Clip a float32 to 0 to 1, with NaN as 0."""
    return min(value, np.float32(1)) if value > 0 else np.float32(0)


def in_bands(band: Callable[..., None], count: int, cost: int, *arguments: Any) -> None:
    """Call `band(start, stop, *arguments)` to cover `range(count)`, a band a core.

    `cost` is about the number of pixels in one item, such as the width of a row.
    """
    pool = _pool()
    bands = max(1, min(pool.cores, count, count * cost // _WORK_WORTH_A_THREAD))
    first, *rest = pairwise(count * i // bands for i in range(bands + 1))
    others = [pool.submit(band, *span, *arguments) for span in rest]
    band(*first, *arguments)
    for other in others:
        other.result()


def cores_at_hand() -> int:
    """How many bands this thread's kernels may run in now."""
    return _pool().cores


def _pool() -> _Pool:
    is_live = time.monotonic() < max(_live_until_s.copy().values(), default=0.0)
    return _thread.pool or (_SPARE if is_live else _USUAL)


@contextmanager
def live_first() -> Iterator[None]:
    """This thread solves live frames, on cores of its own that leave the presenter one.

    Meanwhile, and between frames, other threads' kernels run as in `leaving_cores_free`.
    """
    own = threading.get_ident()
    outer_s, _live_until_s[own] = _live_until_s.get(own, 0.0), math.inf
    try:
        with _using(_LIVE):
            yield
    finally:
        _live_until_s[own] = max(outer_s, time.monotonic() + _LIVE_LINGERS_S)


def leaving_cores_free() -> AbstractContextManager[None]:
    """Keep this thread's kernels to a quarter of the cores, which give way to any other work."""
    return _using(_SPARE)


def on_one_core() -> AbstractContextManager[None]:
    """For a thread whose neighbours are processes with a core each."""
    return _using(_ALONE)


@contextmanager
def _using(pool: _Pool) -> Iterator[None]:
    before, _thread.pool = _thread.pool, pool
    try:
        yield
    finally:
        _thread.pool = before
