"""Sending to the parent, whose slowness in reading must never hold up a field."""

import queue
import threading
from contextlib import suppress
from multiprocessing.connection import Connection

from fscview.live.messages import Logged, Message, Pointer

_LONGEST_DRAIN_S = 5.0


class Outbox:
    """What comes often enough to fill the pipe is sent by a thread, which alone then waits.

    The rest is sent at once unless it would overtake, since the thread may not run until the next
    swap is over.
    """

    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe
        self._waiting: queue.Queue[Message] = queue.Queue()
        threading.Thread(target=self._run, name="outbox", daemon=True).start()

    def send(self, message: Message) -> None:
        if isinstance(message, Logged | Pointer) or self._waiting.unfinished_tasks:
            self._waiting.put(message)
        else:
            self._write(message)

    def drain(self) -> None:
        """Wait for the last messages to go."""
        with self._waiting.all_tasks_done:
            self._waiting.all_tasks_done.wait_for(
                lambda: not self._waiting.unfinished_tasks, _LONGEST_DRAIN_S
            )

    def _run(self) -> None:
        while True:
            self._write(self._waiting.get())
            self._waiting.task_done()

    def _write(self, message: Message) -> None:
        with suppress(OSError):
            self._pipe.send(message)
