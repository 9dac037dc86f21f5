"""Opening a serial port, so that every failure is one clear line."""

import errno
import math
import re
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import serial

from fscview.errors import HardwareError, InputError, warn
from fscview.system.openers import OpenWatch, holders
from fscview.tether.usb import list_ports

if sys.platform == "win32":
    _FAILURES: tuple[type[Exception], ...] = (OSError,)
else:
    import fcntl
    import grp
    import termios

    _FAILURES = (OSError, termios.error)

DEFAULT_BAUD = 115_200
BITS_PER_BYTE = 10
_READ_WAIT_S = 0.005
_WRITE_WAIT_S = 1.5
_MOST_READ = 4096
_CLOSED_S = 0.1
_SEARCH_AFTER_S = 0.3


class LinkLost(HardwareError):
    """The link has stopped working, and opening it again may help."""


class Unplugged(LinkLost):
    """The port itself has gone."""


def can_return(name: str) -> bool:
    """A closed pseudo-terminal's number goes to the next terminal that anyone opens."""
    return not re.fullmatch(r"/dev/(pts/|ttys)\d+", name)


def check_port(name: str, baud: int) -> None:
    if not name:
        raise InputError("The port's name is empty. See `fscview tether --list`.")
    if "://" in name and not re.fullmatch(r"socket://[^/?]+:\d{1,5}", name):
        raise InputError(f"{name} is neither a serial port nor socket://HOST:PORT.")
    if not 300 <= baud <= 100_000_000:
        raise InputError(f"--baud must be 300 to 100000000, not {baud}.")


class Port:
    """An open port, held exclusively. No call waits for long.

    bars_others: off for a process that may end without closing it, since a pseudo-terminal would
        stay barred.
    """

    def __init__(self, name: str, baud: int = DEFAULT_BAUD, bars_others: bool = True) -> None:
        check_port(name, baud)
        self.name, self.baud, self._bars_others = name, baud, bars_others
        self._open()
        # Looking through every process takes a while, so it is left until a Drive is on its way.
        self._search_at_s = time.monotonic() + _SEARCH_AFTER_S

    def reset_board(self) -> None:
        """Close it and open it again, which restarts any board that its opening restarted."""
        with suppress(*_FAILURES):
            self._serial.dtr = False
        self.close()
        time.sleep(_CLOSED_S)
        try:
            self._open()
        except HardwareError as error:
            raise Unplugged(str(error)) from error

    def warn_of_others(self) -> None:
        """Of those that had it open already, or have opened it since."""
        opened = self._watch.was_opened()
        if self._socket or not (opened or time.monotonic() > self._search_at_s):
            return
        self._search_at_s = math.inf
        if who := ", ".join(holders(self.name)) or (opened and "another program"):
            warn(f"{who} has opened {self.name} too, and may take the device's answers.")

    def _open(self) -> None:
        try:
            self._serial = serial.serial_for_url(
                self.name,
                self.baud,
                timeout=_READ_WAIT_S,
                write_timeout=_WRITE_WAIT_S,
                exclusive=True,
            )
        except (*_FAILURES, ValueError) as error:
            raise HardwareError(_why_not_opened(self.name, error)) from error
        self._watch = OpenWatch(self.name)
        self._socket: socket.socket | None = getattr(self._serial, "_socket", None)
        if self._socket:
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._bar_others(True)

    def _bar_others(self, barred: bool) -> None:
        """pyserial's lock is only advisory on POSIX, so a serial monitor would walk past it."""
        if sys.platform != "win32" and self._bars_others and not self._socket:
            with suppress(*_FAILURES):
                fcntl.ioctl(self._serial.fileno(), termios.TIOCEXCL if barred else termios.TIOCNXCL)

    def read(self) -> bytes:
        """What has arrived, after a few milliseconds' wait if nothing has."""
        with self._watched():
            data = self._serial.read(1)
            while data and len(data) < _MOST_READ and (waiting := self._serial.in_waiting):
                data += self._serial.read(waiting)
            return data

    def write(self, data: bytes) -> None:
        with self._watched():
            self._serial.write(data)

    def close(self) -> None:
        self._watch.close()
        self._bar_others(False)
        with suppress(*_FAILURES):
            self._serial.close()
        if self._socket:
            # pyserial leaves it open if the other end has gone.
            self._socket.close()

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            yield
        except serial.SerialTimeoutException as error:
            # Closing would otherwise wait for the bytes that are stuck.
            with suppress(*_FAILURES):
                self._serial.reset_output_buffer()
            raise LinkLost(f"The device on {self.name} stopped taking data.") from error
        except _FAILURES as error:
            raise Unplugged(f"The device on {self.name} was disconnected.") from error


def _why_not_opened(name: str, error: Exception) -> str:
    code, text = getattr(error, "errno", None), str(error)
    # On Windows pyserial gives the cause as text only, and a busy port as "access denied".
    if code == errno.ENOENT or "FileNotFoundError" in text:
        others = ", ".join(each.port for each in list_ports()[:6])
        return f"There is no port {name}. " + (
            f"The ports are: {others}." if others else "No serial port is plugged in."
        )
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return f"{name} is busy: another program has it open. Close that one first."
    if code == errno.EACCES and sys.platform != "win32":
        with suppress(OSError, KeyError):
            group = grp.getgrgid(Path(name).stat().st_gid).gr_name
            return f"No permission to open {name}. Join the group {group}, then log in again."
    if code == errno.EISDIR or "Could not configure" in text:
        return f"{name} is not a serial port. See `fscview tether --list`."
    return f"Cannot open {name}: {text.rpartition(': ')[2].rstrip('.')}."
