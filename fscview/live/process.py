"""Where the presenter's process starts, and how any failure in it reaches the parent."""

import os
import signal
import sys
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from types import TracebackType
from typing import NoReturn

from fscview.errors import FscviewError, InputError
from fscview.live.messages import Closed, Event, Order, Quit


def main(pipe: Connection, screen: int, backlight_screen: int | None) -> None:
    def receive() -> Order | None:
        try:
            return pipe.recv() if pipe.poll() else None
        except (EOFError, OSError):  # the parent has gone
            return Quit()

    def send(event: Event) -> None:
        with suppress(OSError):
            pipe.send(event)

    def leave(closed: Closed) -> NoReturn:
        send(closed)
        # At once: a last field must not stay up while Qt and the driver tidy themselves away.
        os._exit(0)

    def fail(_kind: object, error: BaseException, _trace: TracebackType | None) -> NoReturn:
        traceback.print_exception(error)
        known = isinstance(error, FscviewError)
        problem = str(error) if known else f"The presenter failed: {error!r}."
        leave(Closed(problem, isinstance(error, InputError)))

    _prepare_process()
    # PySide hands an exception in a slot to this hook, and would otherwise carry on.
    sys.excepthook = fail
    try:
        from PySide6.QtCore import QtMsgType, qInstallMessageHandler

        from fscview.live.presenter import PresenterLoop

        def on_message(kind: QtMsgType, _context: object, text: str) -> None:
            print(text, file=sys.stderr)
            if kind == QtMsgType.QtFatalMsg:
                leave(Closed(f"No window could be opened: {text.splitlines()[0]}"))

        qInstallMessageHandler(on_message)
        PresenterLoop((screen, backlight_screen), receive, send, leave).run()
    except Exception as error:
        fail(None, error, None)
    leave(Closed())


def _prepare_process() -> None:
    # Qt otherwise waits 5 ms between a request to repaint and the repaint.
    os.environ["QT_QPA_UPDATE_IDLE_TIME"] = "0"
    # The parent takes Ctrl-C, so that the report is still written.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if not os.environ.get("FSCVIEW_TRACEBACK"):
        # Drivers chatter on stderr. Whatever matters goes up the pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    if hasattr(os, "nice"):
        with suppress(OSError):
            os.nice(-10)
