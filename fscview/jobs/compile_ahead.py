"""Compiling the kernels before they are needed, in processes of their own."""

import hashlib
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.metadata import version
from multiprocessing.connection import Connection
from pathlib import Path

from platformdirs import user_cache_path

from fscview.errors import FscviewError
from fscview.system.child import start_child
from fscview.system.priority import make_thread_idle

Rehearsal = tuple[str, Callable[[], object]]
"""A label, and a call that reaches some kernels. The call is sent to another process."""

_PACKAGE = Path(__file__).parents[1]
# Beyond this, they would mostly compile the same kernels at the same time.
_MOST_PROCESSES = 4


def is_compiled() -> bool:
    """Whether `compile_ahead` has finished since fscview or numba last changed."""
    with suppress(OSError):
        return _stamp_file().read_bytes() == _stamp()
    return False


def compile_ahead(
    tell: Callable[[float, str], None], first: Sequence[Rehearsal] = (), idle: bool = False
) -> None:
    """`tell` gets the share that is done. `idle` takes only the time that nothing else wants."""
    from fscview.compute.kernels import CORES
    from fscview.jobs.rehearsals import rehearsals

    stamp, waiting = _stamp(), deque([*first, *rehearsals()])
    total, count = len(waiting), 1 if idle else min(CORES, _MOST_PROCESSES)
    children = [start_child(__name__, quiet=True) for _ in range(count)]

    def serve(pipe: Connection) -> None:
        pipe.send(idle)
        with suppress(IndexError):
            while True:
                label, call = waiting.popleft()
                tell(max(0, total - len(waiting) - count) / total, f"Compiling {label}")
                try:
                    pipe.send(call)
                    problem = pipe.recv()
                except EOFError, OSError:
                    problem = "its process ended"
                if problem:
                    raise FscviewError(f"Compiling {label} failed: {problem}.")

    with ThreadPoolExecutor(count) as pool:
        try:
            list(pool.map(serve, [pipe for _, pipe in children]))
        finally:
            for process, _ in children:
                process.kill()
                process.wait()
    with suppress(OSError):
        _stamp_file().parent.mkdir(parents=True, exist_ok=True)
        _stamp_file().write_bytes(stamp)


def compile_in_background() -> None:
    """Start `compile_ahead` if it is needed. It stops when this process does."""

    def run() -> None:
        with suppress(FscviewError, OSError):
            if not is_compiled():
                compile_ahead(lambda share, label: None, idle=True)

    if os.environ.get("FSCVIEW_COMPILE_AHEAD") != "0":
        threading.Thread(target=run, name="compile ahead", daemon=True).start()


def main(pipe: Connection) -> None:
    """A child's. Its calls run on another thread, so that this one sees the parent go."""

    def rehearse(call: Callable[[], object]) -> None:
        try:
            call()
        except Exception as error:
            pipe.send(repr(error))
        else:
            pipe.send(None)

    try:
        if pipe.recv():
            make_thread_idle()
        while True:
            threading.Thread(target=rehearse, args=[pipe.recv()]).start()
    finally:
        os._exit(0)


def _stamp() -> bytes:
    sources = sorted((str(each), each.stat().st_mtime_ns) for each in _PACKAGE.rglob("*.py"))
    return hashlib.sha256(repr([version("numba"), sources]).encode()).digest()


def _stamp_file() -> Path:
    """With the kernels where it can be, so that it goes when they do."""
    own = _PACKAGE / "__pycache__" if os.access(_PACKAGE, os.W_OK) else user_cache_path("numba")
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or own)
    return folder / f"fscview-compiled.{sys.implementation.cache_tag}"
