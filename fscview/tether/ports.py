"""Serial ports: which there are, and opening one so that every failure is one clear line."""

import errno
import os
import re
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import serial
from serial.tools.list_ports import comports

from fscview.errors import HardwareError, InputError

if sys.platform == "win32":
    _FAILURES: tuple[type[Exception], ...] = (OSError,)
else:
    import grp
    import termios

    _FAILURES = (OSError, termios.error)

DEFAULT_BAUD = 115_200
BITS_PER_BYTE = 10
_READ_WAIT_S = 0.005
_WRITE_WAIT_S = 1.5
_MOST_READ = 4096


class LinkLost(HardwareError):
    """The link has stopped working, and opening it again may help."""


class Unplugged(LinkLost):
    """The port itself has gone."""


@dataclass(frozen=True)
class PortInfo:
    """`identity` names a USB device whichever port it is given. It is empty for any other."""

    port: str
    description: str
    identity: str


def list_ports() -> list[PortInfo]:
    """USB ports first."""
    found = [
        PortInfo(
            each.device,
            "" if each.description == "n/a" else each.description,
            f"{each.vid:04x}:{each.pid:04x} {each.serial_number or each.location}"
            if each.vid is not None
            else "",
        )
        for each in sorted(comports())
    ]
    return sorted(found, key=lambda each: not each.identity)


def identity_of(name: str) -> str:
    names = name, os.path.realpath(name)
    return next((each.identity for each in list_ports() if each.port in names), "")


def find_again(name: str, identity: str) -> str | None:
    """The port that a replugged device is on now. Its old name may have gone to another."""
    if not identity:
        return name
    ports = [each.port for each in list_ports() if each.identity == identity]
    return name if os.path.realpath(name) in ports or name in ports else next(iter(ports), None)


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
    """An open port, held exclusively. No call waits for long."""

    def __init__(self, name: str, baud: int = DEFAULT_BAUD) -> None:
        check_port(name, baud)
        self.name, self.baud = name, baud
        try:
            self._serial = serial.serial_for_url(
                name, baud, timeout=_READ_WAIT_S, write_timeout=_WRITE_WAIT_S, exclusive=True
            )
        except (*_FAILURES, ValueError) as error:
            raise HardwareError(_why_not_opened(name, error)) from error
        self._socket: socket.socket | None = getattr(self._serial, "_socket", None)
        if self._socket:
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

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
