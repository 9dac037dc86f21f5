"""How numba kernels are compiled, and run on several cores.

Kernels release the GIL and run on a pool of plain threads. numba's own `parallel=True` is not
used: its threads spin while idle, which starves the presenter, and its fallback threading layer
aborts when two Python threads enter it at once.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.registry import cpu_target

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Everything in fastmath but the promise that no value is NaN or infinite.
_FAST = {"nsz", "arcp", "contract", "afn", "reassoc"}
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
FEW_CORES = _CORES <= 4
_POOL = ThreadPoolExecutor(_CORES, thread_name_prefix="fscview-kernel")
_WORK_WORTH_A_THREAD = 60_000
_thread = threading.local()


def kernel(function: _Function) -> _Function:
    """Compile on first call, and keep the machine code on disk."""
    options = {"nogil": True, "fastmath": _FAST, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the install folder nor the user's cache can be written
        return cast(_Function, numba.njit(**options)(function))


def inline(function: _Function) -> _Function:
    """A few lines for use inside a kernel's loop, which stays vectorisable."""
    compile_ = numba.njit(inline="always", fastmath=_FAST, error_model="numpy")
    return cast(_Function, compile_(function))


def formula(function: _Function) -> _Function:
    """Like `inline`, for long or nested arithmetic: it is typed once, so it compiles sooner."""
    compile_ = numba.njit(
        forceinline=True,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        fastmath=_FAST,
        error_model="numpy",
    )
    return cast(_Function, compile_(function))


def prepare_numba() -> None:
    """Do the set-up of numba's first call, less its import of SciPy's BLAS, which is half of it.

    numba only wants to know whether `np.convolve` can use BLAS. Call this before threads start.
    """
    blas = "scipy.linalg.cython_blas"
    if blas not in sys.modules:
        sys.modules[blas] = None  # type: ignore[assignment]
        try:
            cpu_target.target_context.refresh()
        finally:
            del sys.modules[blas]


@formula
def unit(value: Any) -> Any:
    """Clip a float32 to 0 to 1, with NaN as 0."""
    return min(value, np.float32(1)) if value > 0 else np.float32(0)


def in_bands(band: Callable[..., None], count: int, cost: int, *arguments: Any) -> None:
    """Call `band(start, stop, *arguments)` to cover `range(count)`, a band a core.

    `cost` is about the number of pixels in one item, such as the width of a row.
    """
    cores = 1 if getattr(_thread, "alone", False) else _CORES
    bands = max(1, min(cores, count, count * cost // _WORK_WORTH_A_THREAD))
    first, *rest = pairwise(count * i // bands for i in range(bands + 1))
    others = [_POOL.submit(band, *span, *arguments) for span in rest]
    band(*first, *arguments)
    for other in others:
        other.result()


@contextmanager
def leaving_cores_free() -> Iterator[None]:
    """On a small machine, keep this thread's kernels to one core, for the presenter's sake."""
    before = getattr(_thread, "alone", False)
    _thread.alone = FEW_CORES
    try:
        yield
    finally:
        _thread.alone = before
