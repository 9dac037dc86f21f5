"""Where the presenter's process starts, and how any failure in it reaches the parent."""

import os
import sys
import traceback
from multiprocessing.connection import Connection
from types import TracebackType
from typing import NoReturn

from fscview.errors import FscviewError, InputError
from fscview.live.messages import Closed, Order, Quit
from fscview.live.outbox import Outbox
from fscview.system.priority import hurry_thread
from fscview.system.shared_memory import unlink_all


def main(pipe: Connection) -> None:
    hurry_thread()
    # Its thread inherits that, and so does not wait for a core while it holds the GIL.
    outbox = Outbox(pipe)

    def receive() -> Order | None:
        try:
            return pipe.recv() if pipe.poll() else None
        except EOFError, OSError:  # the parent has gone
            unlink_all()
            return Quit()

    def leave(closed: Closed) -> NoReturn:
        outbox.send(closed)
        outbox.drain()
        # At once: a last field must not stay up while Qt and the driver tidy themselves away.
        os._exit(0)

    def fail(_kind: object, error: BaseException, _trace: TracebackType | None) -> NoReturn:
        traceback.print_exception(error)
        known = isinstance(error, FscviewError)
        problem = str(error) if known else f"The presenter failed: {error!r}."
        leave(Closed(problem, isinstance(error, InputError)))

    # Qt otherwise waits 5 ms between a request to repaint and the repaint.
    os.environ["QT_QPA_UPDATE_IDLE_TIME"] = "0"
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
        PresenterLoop(pipe.recv(), receive, outbox.send, leave).run()
    except Exception as error:
        fail(None, error, None)
    leave(Closed())
