"""One end of the pipe between the interface and the engine."""

import pickle
import threading
from contextlib import suppress
from multiprocessing.connection import Connection


class Channel:
    """Pictures travel beside the pickle: copying them into and out of it would hold the GIL."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe
        self._sending = threading.Lock()

    def send(self, message: object) -> None:
        """From any thread. It is dropped if the other end has gone."""
        buffers: list[pickle.PickleBuffer] = []
        data = pickle.dumps(message, 5, buffer_callback=buffers.append)
        with self._sending, suppress(OSError):
            self._pipe.send((len(buffers), data))
            for buffer in buffers:
                self._pipe.send_bytes(buffer.raw())

    def receive(self) -> object | None:
        """Wait for the next message. None means that the other end has gone."""
        try:
            count, data = self._pipe.recv()
            buffers = [self._pipe.recv_bytes() for _ in range(count)]
        except EOFError, OSError:
            return None
        return pickle.loads(data, buffers=buffers)

    def close(self) -> None:
        with self._sending:
            self._pipe.close()
