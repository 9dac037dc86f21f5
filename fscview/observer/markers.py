"""Markers for an eye tracker or EEG: a byte on a serial port, or a Lab Streaming Layer sample.

The presenter's own process opens them and sends them, so that no other work can delay one.
"""

import socket
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

from fscview.errors import HardwareError, InputError
from fscview.tether.ports import DEFAULT_BAUD, Port, check_port

CUE_CODE = 3
"""An onset's code is its interval's number, 1 or 2."""

Send = Callable[[int, float], None]


def opener(markers: str) -> Callable[[], Send]:
    """`markers` is a port, PORT@BAUD, `lsl` or lsl:NAME."""
    kind, _, name = markers.partition(":")
    if kind.lower() == "lsl":
        if not find_spec("pylsl"):
            raise InputError("Markers on Lab Streaming Layer need pylsl: pip install pylsl.")
        return partial(_stream, name or "fscview")
    port, at, rate = markers.rpartition("@")
    port, baud = (port, int(rate)) if at and rate.isdecimal() else (markers, DEFAULT_BAUD)
    check_port(port, baud)
    return partial(_serial, port, baud)


def _serial(name: str, baud: int) -> Send:
    # The presenter may be killed, and a pseudo-terminal would then stay barred.
    port = Port(name, baud, bars_others=False)
    return lambda code, time_s: port.write(bytes([code]))


def _stream(name: str) -> Send:
    try:
        import pylsl
    except RuntimeError:
        raise HardwareError("pylsl cannot load liblsl. Install it, or set PYLSL_LIB.") from None

    # A recorder picks up a later sitting's stream by its source.
    source = f"{name}@{socket.gethostname()}"
    info = pylsl.StreamInfo(name, "Markers", 1, pylsl.IRREGULAR_RATE, pylsl.cf_int32, source)
    outlet = pylsl.StreamOutlet(info)

    def send(code: int, time_s: float) -> None:
        outlet.push_sample([code], pylsl.local_clock() + time_s - time.perf_counter())

    return send
