"""A thread that does one piece of work at a time, where a newer one replaces an older."""

import os
import threading
import traceback
from collections.abc import Callable

from fscview.errors import FscviewError, InputError
from fscview.system.priority import lower_thread
from fscview.workbench.model.events import Failed, Send

Work = Callable[[threading.Event], None]
"""Its argument is set once newer work is waiting, so that long work can give way."""

_HANDOVER_S = 0.5


class Lane:
    def __init__(self, name: str, send: Send, niceness: int = 0) -> None:
        self._send, self._niceness = send, niceness
        self._waiting: tuple[object, Work] | None = None
        self._outdated = threading.Event()
        self._changed = threading.Condition()
        self._busy = False
        threading.Thread(target=self._run, name=name, daemon=True).start()

    def submit(self, request: object, work: Work) -> None:
        """If the work fails, `Failed` is sent with this request."""
        with self._changed:
            self._waiting = request, work
            self._outdated.set()
            self._changed.notify_all()

    def cancel(self, wait_s: float = 0.0) -> None:
        with self._changed:
            self._waiting = None
            self._outdated.set()
            self._changed.wait_for(lambda: not self._busy, wait_s)

    def interrupt(self) -> None:
        """Tell the work to give way, whether it has started or is about to."""
        with self._changed:
            self._changed.wait_for(lambda: self._waiting is None, _HANDOVER_S)
            self._outdated.set()

    def _run(self) -> None:
        lower_thread(self._niceness)
        while True:
            self._do(*self._next())

    def _next(self) -> tuple[object, Work]:
        with self._changed:
            self._busy = False
            self._changed.notify_all()
            while self._waiting is None:
                self._changed.wait()
            taken, self._waiting, self._busy = self._waiting, None, True
            self._outdated = threading.Event()
            return taken

    def _do(self, request: object, work: Work) -> None:
        try:
            work(self._outdated)
        except Exception as error:
            self._send(Failed(request, explained(error)))


def explained(error: Exception) -> FscviewError:
    """Any failure as one line that a user can read."""
    if isinstance(error, FscviewError):
        return error
    if isinstance(error, MemoryError):
        return InputError("There is not enough memory for this. Try a smaller panel size.")
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        return InputError(f"{where}{error.strerror or error}.")
    if os.environ.get("FSCVIEW_TRACEBACK"):
        traceback.print_exception(error)
    return FscviewError(f"Internal error: {error!r}. Set FSCVIEW_TRACEBACK=1 to see where.")
