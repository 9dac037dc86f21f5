"""Ctrl-C ends the program, wherever it is.

Python alone does not promise that. It waits for native code to return, and a KeyboardInterrupt
that is raised in a finaliser or a callback is dropped, or leaves one of the compiler's locks held.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from traceback import walk_stack
from types import FrameType
from typing import NoReturn

INTERRUPTED = 130
_TIME_TO_TIDY_S = 1.0
_IMPORTER = "importlib._bootstrap"

_undo: list[Callable[[], object]] = []
_heard = threading.Event()


def end_on_interrupt() -> None:
    """Raise KeyboardInterrupt as usual, and leave by force if that has not ended the process."""
    import socket

    ours, pythons = socket.socketpair()
    pythons.setblocking(False)

    def watch() -> None:
        # Python writes each signal's number here at once, whatever its main thread is doing.
        while ours.recv(1)[0] != signal.SIGINT:
            pass
        _heard.set()
        if signal.getsignal(signal.SIGINT) is not leave:
            time.sleep(_TIME_TO_TIDY_S)
        leave()

    signal.set_wakeup_fd(pythons.detach(), warn_on_full_buffer=False)
    threading.Thread(target=watch, name="interrupts", daemon=True).start()
    _handle(_interrupt)


def exit_on_interrupt() -> None:
    """For an event loop, which would swallow a KeyboardInterrupt."""
    _handle(leave if signal.getsignal(signal.SIGINT) is _interrupt else signal.SIG_DFL)


def was_interrupted() -> bool:
    """If so, any failure since is the interrupt's doing, whatever a library has turned it into."""
    return _heard.is_set()


@contextmanager
def undone_if_forced(action: Callable[[], object]) -> Iterator[None]:
    """Have `action` called, perhaps on another thread, if Ctrl-C ends the process in this block."""
    _undo.append(action)
    try:
        yield
    finally:
        _undo.remove(action)


def leave(*_: object, status: int = INTERRUPTED) -> NoReturn:
    """Exit now, and wait for no thread."""
    for action in reversed(_undo.copy()):
        with suppress(Exception):
            action()
    with suppress(Exception):
        sys.stdout.flush()
    os._exit(status)


def _handle(handler: Callable[..., object] | signal.Handlers) -> None:
    # A shell's background job is meant to ignore Ctrl-C.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, handler)


def _interrupt(_number: int, frame: FrameType | None) -> None:
    _heard.set()
    # Some extensions, PySide among them, abort the process if their import raises.
    if any(each.f_globals.get("__name__") == _IMPORTER for each, _ in walk_stack(frame)):
        leave()
    sys.unraisablehook = sys.excepthook = threading.excepthook = _say_nothing
    raise KeyboardInterrupt


def _say_nothing(*_: object) -> None:
    pass
