"""Devices to test against, and a bare client that shares no code with the host's side."""

import shutil
import struct
import subprocess
import sys
import time
import zlib
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import serial
from cobs import cobs

from fscview.drive import Drive
from fscview.panel.model import Panel
from fscview.tether.messages import DeviceInfo, Feature
from fscview.tether.plan import Delivery
from fscview.tether.virtual import VirtualPanel

ROOT = Path(__file__).parents[2]
HELLO, BEGIN, DATA, COMMIT, PING, BLANK, PUT = range(1, 8)
INFO, ACK, STATUS = 0x81, 0x82, 0x83
DARK, SHOWING, SEEKING, STARVED = range(4)

# What firmware/host/main.c states.
HOST_BUILD = DeviceInfo(
    *(Feature.SYNC_INPUT | Feature.KEEPS_NOTE, 64, 48, 4, 3, 1, 8, 12),
    *(8, 512, 1000, 32768, 1, 2000, 0, "fsc host build", 7, 3),
)
LED_BYTES, LC_BYTES = 4 * 3 * 3 * 12 // 8, 64 * 48

needs_terminals = pytest.mark.skipif(sys.platform == "win32", reason="no pseudo-terminals")


def make(folder, *arguments, tools=("cc",)):
    for tool in ("make", *tools):
        if sys.platform == "win32" or not shutil.which(tool):
            pytest.skip(f"{tool} is not installed")
    command = ["make", "-s", "-C", ROOT / "firmware", f"BUILD={folder}", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def until(condition, within_s=10):
    deadline = time.monotonic() + within_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return value


def random_delivery(size=(64, 48), zones=(4, 3), fields=3, seed=0, **more):
    rng = np.random.default_rng(seed)
    led, lc = rng.random((fields, *zones[::-1], 3)), rng.random((fields, *size[::-1]))
    return Delivery(Drive(led, lc, **more), Panel(size, zones))


def show(tether, delivery, flashes):
    """Return once the device has flashed it this many times."""
    tether.show(delivery)
    assert tether.wait(lambda status: status.shown is delivery and status.device_status, 60)
    enough = tether.status.device_status.flashes + flashes
    assert tether.wait(lambda status: status.device_status.flashes > enough, 60)


@contextmanager
def running(*command):
    """A program that prints its port first. Yields the process and the port."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([str(each) for each in command], text=True, **pipes) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.terminate()


class PythonRig:
    """`shown` has an entry for each period: the step and the CRC of its codes, or None."""

    def __init__(self):
        self._shown = []
        self.panel = VirtualPanel(HOST_BUILD, on_period=self._note)
        self.port = self.panel.port

    def _note(self, device):
        step = device.step
        lit = step is not None
        self._shown.append(
            (step, zlib.crc32(device.shown.field_at(step, HOST_BUILD))) if lit else None
        )

    def shown(self):
        return list(self._shown)

    def pulse(self, markers):
        for marker in markers:
            self.panel.sync(marker == "1")


class CRig:
    def __init__(self, process, port, trace):
        self.process, self.port, self._trace = process, port, trace

    def shown(self):
        lines = self._trace.read_text().split("\n")[:-1]
        return [None if line == "dark" else tuple(map(int, line.split())) for line in lines]

    def pulse(self, markers):
        count = len(self.shown()) + len(markers)
        self.process.stdin.write(markers)
        self.process.stdin.flush()
        until(lambda: len(self.shown()) >= count)


def framed(kind, number, payload=b""):
    body = bytes([kind, number % 256]) + payload
    return cobs.encode(body + struct.pack("<I", zlib.crc32(body))) + b"\0"


def header(**changes):
    """BEGIN's payload. By default: 3 fields with LC, a frame of 3, on a 1 ms clock."""
    values = {
        "clock": 0,
        "stored": 3,
        "steps": 3,
        "per_frame": 3,
        "hold": 1,
        "subpixels": 1,
        "width": 64,
        "height": 48,
        "columns": 4,
        "rows": 3,
        "period_ns": 10**6,
        "start_ns": 0,
        "flash_ns": 1000,
        "note": 0,
    }
    more = {"uses": 0, "blocks": 1, "lag": 0, "block_ns": 0, "sample_ns": 0}
    if changes.keys() & more.keys():
        return struct.pack("<6B4H3IH3B2I", *(values | more | changes).values())
    return struct.pack("<6B4H3IH", *(values | changes).values())


class Client:
    """Stop and wait, written from docs/protocol.md."""

    def __init__(self, port):
        self.serial = serial.Serial(port, timeout=5)
        self.number = 0

    def reply(self):
        while (data := self.serial.read_until(b"\0")) == b"\0":
            pass
        assert data, "no reply"
        whole = cobs.decode(data[:-1])
        assert struct.pack("<I", zlib.crc32(whole[:-4])) == whole[-4:]
        return whole[0], whole[1], whole[2:-4]

    def ask(self, kind, number, payload=b""):
        self.serial.write(framed(kind, number, payload))
        return self.reply()

    def hello(self):
        self.number = 0
        return self.ask(HELLO, 255, b"1234\x01")

    def send(self, kind, payload):
        """The fault after the next numbered packet."""
        reply = self.ask(kind, self.number, payload)
        assert reply[0] == ACK
        self.number = reply[1]
        return reply[2][1]

    def fill(self, begin, data):
        assert self.send(BEGIN, begin) == 0
        for start in range(0, len(data), 512):
            assert self.send(DATA, data[start : start + 512]) == 0

    def upload(self, begin, data):
        self.fill(begin, data)
        return self.send(COMMIT, struct.pack("<I", zlib.crc32(data)))

    def status(self, kind=PING):
        names = "state", "fault", "pending", "step", "crc", "flashes", "bad", "slips"
        return dict(zip(names, struct.unpack("<4B4I", self.ask(kind, 7)[2]), strict=True))
