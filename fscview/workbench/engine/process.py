"""Starting the engine's process, and talking to it."""

import queue
import subprocess
import threading
from contextlib import suppress
from multiprocessing.connection import Connection

from fscview.system.child import start_child
from fscview.workbench.engine.channel import Channel
from fscview.workbench.model.events import EngineLost, Rendered, Send
from fscview.workbench.model.requests import Request

_QUIT_TIMEOUT_S = 5.0


class Engine:
    """`plugins` are those that the user named on the command line, as `loaded_plugins` gives."""

    def __init__(self, plugins: tuple[str, ...] = ()) -> None:
        self.plugins = plugins
        self.process, ours = start_child(__name__, quiet=False)
        self._channel = Channel(ours)
        ours.send(plugins)
        self._closing = self._has_rendered = False
        # The pipe fills while the engine is still importing, and `ask` must never wait for that.
        self._outbox: queue.SimpleQueue[Request | None] = queue.SimpleQueue()
        self._threads = [threading.Thread(target=self._post, name="to engine", daemon=True)]
        self._threads[0].start()

    def listen(self, on_event: Send) -> None:
        """`on_event` is called on a background thread. If the engine dies, it gets `EngineLost`."""

        def relay() -> None:
            while (event := self._channel.receive()) is not None:
                self._has_rendered |= isinstance(event, Rendered)
                if not self._closing:
                    on_event(event)
            if not self._closing:
                on_event(EngineLost())

        self._threads.append(threading.Thread(target=relay, name="from engine", daemon=True))
        self._threads[-1].start()

    def ask(self, request: Request) -> None:
        self._outbox.put(request)

    def close(self) -> None:
        """Give it time to end a live run and to blank a tethered device."""
        self._closing = True
        self._outbox.put(None)
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_QUIT_TIMEOUT_S)
        self.process.kill()
        self.process.wait()
        for thread in self._threads:
            thread.join(_QUIT_TIMEOUT_S)
        self._channel.close()

    def abandon(self) -> None:
        """Until its first picture it has nothing to tidy, and would not notice a closed pipe."""
        if not self._has_rendered:
            self.process.kill()

    def _post(self) -> None:
        while (request := self._outbox.get()) is not None:
            self._channel.send(request)
        self._channel.send(None)


def main(pipe: Connection) -> None:
    """In the engine's process. If the interface dies, the pipe closes, and the engine tidies up."""
    from fscview.workbench.engine.server import serve

    serve(Channel(pipe), pipe.recv())
