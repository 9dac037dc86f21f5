"""Running a sweep's tasks on this computer's cores, or on a Dask cluster.

A child imports this module first, so it must load no kernel before `main` has set its cores.
"""

import logging
import os
import threading
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import count, islice
from multiprocessing.connection import Connection
from pickle import PicklingError
from queue import SimpleQueue
from subprocess import Popen
from typing import TYPE_CHECKING, Any

from fscview.errors import InputError
from fscview.metrics.declared import Row
from fscview.system.child import start_child
from fscview.system.interrupts import undone_if_forced

if TYPE_CHECKING:
    from fscview.panel.model import Panel

_BYTES_A_WORKER = 2**30
_EARLY: list[tuple[Popen[bytes], Connection]] = []
_MEASURED = count()
_CONNECTS_WITHIN_S = 10
_DIED = "the process that measured it died, perhaps for want of memory."


@dataclass(frozen=True)
class Task:
    """One picture at one point. `plugins` are those that the process that asks has loaded.

    sweep: tells one sweep from another. None where nothing is varied.
    """

    picture: str
    options: Mapping[str, Any]
    plugins: tuple[str, ...] = ()
    sweep: str | None = None


@dataclass
class Result:
    """`is_cold`: it was its process's first, or compiled kernels, so others will be quicker."""

    rows: list[Row] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    seconds: float = 0.0
    is_cold: bool = True


Tasks = Iterator[tuple[int, Task]]
Results = Generator[tuple[int, Result]]


def run(task: Task, progress: Callable[[float], None] | None = None) -> Result:
    """In a sweep any failure is the task's alone, unless `progress` raised it."""
    from fscview.compute.kernels import on_compile
    from fscview.jobs.measure import measure_picture, plan_of
    from fscview.schemes.user import reload_plugins

    result, options, start_s, is_telling = Result(), task.options, time.perf_counter(), False

    compiled: list[str] = []

    def tell(share: float) -> None:
        nonlocal is_telling
        is_telling = True
        if progress:
            progress(share)
        is_telling = False

    try:
        with heard() as result.warnings, on_compile(compiled.append):
            reload_plugins(task.plugins)
            if task.sweep and isinstance(name := options.get("panel"), str) and name != "ideal":
                options = {**options, "panel": panel_of_sweep(name, task.sweep)}
            found = measure_picture(task.picture, plan_of(options), tell, not task.sweep)
            result.rows, result.failures = found
    except MemoryError:
        result.failures = ["there is not enough memory for it. Try a smaller --size."]
    except Exception as error:
        is_known = isinstance(error, InputError)
        if is_telling or not (is_known or task.sweep):
            raise
        result.failures = [str(error) if is_known else f"Internal error: {error!r}."]
    result.seconds = time.perf_counter() - start_s
    result.is_cold = not result.rows or next(_MEASURED) == 0 or bool(compiled)
    return result


@lru_cache(maxsize=4)
def panel_of_sweep(name: str, sweep: str | None) -> Panel:
    """Read once, since a measured spread takes longer to prepare than a case does."""
    from fscview.panel.file import load_panel

    return load_panel(name)


def most_workers() -> int:
    """One for each core, as far as the memory goes."""
    from fscview.compute.kernels import CORES

    with suppress(AttributeError, ValueError, OSError):
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        return min(CORES, max(1, memory // _BYTES_A_WORKER))
    return CORES


@contextmanager
def heard() -> Iterator[list[str]]:
    """This thread's warnings, which are then said nowhere else."""
    said: list[str] = []
    logger, thread = logging.getLogger("fscview"), threading.get_ident()

    def passes(record: logging.LogRecord) -> bool:
        if record.thread == thread:
            said.append(record.getMessage())
        return record.thread != thread

    logger.addFilter(passes)
    try:
        yield said
    finally:
        logger.removeFilter(passes)


@contextmanager
def starting_early() -> Iterator[None]:
    """Let one child load while this process does. That is much of a short sweep on two cores."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    if cores != 1 and os.environ.get("FSCVIEW_CORES") != "1":
        _EARLY.append(start_child(__name__, quiet=False))
    try:
        yield
    finally:
        while _EARLY:
            process, pipe = _EARLY.pop()
            with process, pipe:
                process.kill()


def on_cores(tasks: Tasks, children: int, progress: Callable[[int, float], None]) -> Results:
    """This process works too. It tries again what fails in a child, which may lack a scheme."""
    from fscview.compute.kernels import on_one_core

    done: SimpleQueue[tuple[int, Task, Result | None]] = SimpleQueue()
    lock, processes, stopped = threading.Lock(), [], threading.Event()
    unfinished = 0

    def take() -> tuple[int, Task] | None:
        nonlocal unfinished
        with lock:
            taken = next(tasks, None)
            unfinished += taken is not None
            return taken

    def feed() -> None:
        taken = None
        while True:
            with lock:
                if stopped.is_set():
                    return
                process, pipe = _EARLY.pop() if _EARLY else start_child(__name__, quiet=False)
                processes.append(process)
            with pipe, suppress(EOFError, OSError):
                pipe.recv()
                while taken := take():
                    try:
                        pipe.send(taken[1])
                    except TypeError, ValueError, AttributeError, PicklingError:
                        done.put((*taken, None))
                        return
                    done.put((*taken, pipe.recv()))
            if taken is None:
                return
            done.put((*taken, Result(failures=[_DIED])))
            taken = None

    def stop() -> None:
        with lock:
            stopped.set()
        for process in processes:
            process.kill()
        for process in processes:
            process.wait()

    for _ in range(children):
        threading.Thread(target=feed, name="sweep", daemon=True).start()
    try:
        with undone_if_forced(stop):
            while (taken := take() if done.empty() else None) or unfinished:
                number, task, result = (*taken, None) if taken else done.get()
                if result is None or result.failures not in ([], [_DIED]):
                    with on_one_core() if children else nullcontext():
                        result = run(task, partial(progress, number))
                with lock:
                    unfinished -= 1
                yield number, result
    finally:
        stop()


def main(pipe: Connection) -> None:
    os.environ["FSCVIEW_CORES"] = os.environ["OPENCV_FOR_THREADS_NUM"] = "1"
    import fscview.jobs.measure  # noqa: F401
    from fscview.compute.kernels import prepare_numba

    prepare_numba()
    with suppress(EOFError, OSError):
        pipe.send("ready")
        while True:
            pipe.send(run(pipe.recv()))


@contextmanager
def cluster_at(address: str) -> Iterator[tuple[int, Callable[[Tasks], Results]]]:
    """How many tasks it runs at once, and what runs them."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError("--cluster needs Dask: pip install distributed.") from None
    try:
        client = Client(address, timeout=_CONNECTS_WITHIN_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None

    def threads() -> int:
        return sum(client.nthreads().values())

    def results(tasks: Tasks) -> Results:
        waiting = as_completed(loop=client.loop)
        numbers: dict[str, int] = {}
        while True:
            # Enough for an adaptive cluster to grow on, and few enough to hold.
            if len(numbers) < (most := max(64, 4 * threads())) // 2:
                for number, task in islice(tasks, most - len(numbers)):
                    future = client.submit(run, task, pure=False)
                    numbers[future.key] = number
                    waiting.add(future)
            if (future := next(waiting, None)) is None:
                return
            try:
                result = future.result()
            except KilledWorker:
                result = Result(failures=[_DIED])
            yield numbers.pop(future.key), result

    with client:
        try:
            yield threads(), results
        except (OSError, CancelledError, ImportError) as error:
            raise InputError(
                f"The cluster at {address} failed: {error!r}. Each worker needs this fscview. "
                "The same command goes on from what -o has kept."
            ) from error
