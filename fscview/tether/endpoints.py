"""The device's end of a port that a host can open: a pseudo-terminal, or a loopback socket."""

import os
import select
import socket
import sys
import time
from contextlib import suppress
from typing import Protocol

_MOST_READ = 2**16
_HOST_GONE_S = 0.5


class Endpoint(Protocol):
    """Writes never wait: as on a real line, what nobody reads is lost."""

    port: str

    def read(self, wait_s: float) -> bytes: ...

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def open_endpoint(use_socket: bool = False) -> Endpoint:
    if sys.platform != "win32" and not use_socket:
        with suppress(OSError):
            return PseudoTerminal()
    return LoopbackSocket()


if sys.platform != "win32":
    import fcntl
    import termios
    import tty

    class PseudoTerminal:
        def __init__(self) -> None:
            # Holding the host's end open too lets hosts come and go.
            self._own, self._hosts = os.openpty()
            tty.setraw(self._hosts)
            os.set_blocking(self._own, False)
            self.port = os.ttyname(self._hosts)
            self._heard_s = time.monotonic()

        def read(self, wait_s: float) -> bytes:
            if select.select([self._own], [], [], wait_s)[0]:
                self._heard_s = time.monotonic()
                with suppress(BlockingIOError):
                    return os.read(self._own, _MOST_READ)
            if time.monotonic() > self._heard_s + _HOST_GONE_S:
                # While this end stays open, a host that was killed would go on barring others.
                fcntl.ioctl(self._hosts, termios.TIOCNXCL)
            return b""

        def write(self, data: bytes) -> None:
            with suppress(BlockingIOError):
                os.write(self._own, data)

        def close(self) -> None:
            os.close(self._own)
            os.close(self._hosts)


class LoopbackSocket:
    """One host at a time; a second is turned away."""

    def __init__(self) -> None:
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._host: socket.socket | None = None
        self.port = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"

    def read(self, wait_s: float) -> bytes:
        ready = select.select([self._listener, *filter(None, [self._host])], [], [], wait_s)[0]
        if self._host and self._host in ready:
            with suppress(OSError):
                if data := self._host.recv(_MOST_READ):
                    return data
            self._host.close()
            self._host = None
        if self._listener in ready:
            with suppress(OSError):
                self._admit(self._listener.accept()[0])
        return b""

    def write(self, data: bytes) -> None:
        if self._host:
            with suppress(OSError):
                self._host.send(data)

    def close(self) -> None:
        self._listener.close()
        if self._host:
            self._host.close()

    def _admit(self, caller: socket.socket) -> None:
        if self._host:
            caller.close()
            return
        self._host = caller
        caller.setblocking(False)
        caller.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
