"""Boards that restart as their port opens, adapters that look alike, and other programs."""

import errno
import os
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from types import SimpleNamespace

import numpy as np
import pytest
import serial

from fscview.tether import usb
from fscview.tether.device import Device
from fscview.tether.link import Link
from fscview.tether.ports import Port
from fscview.tether.session import Tether
from fscview.tether.settings import Settings
from fscview.tether.strips import TPM2
from fscview.tether.virtual import ANY_PANEL, VirtualPanel
from tests.tether.rigs import random_delivery, until

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's terminals")
TIOCGEXCL = 0x80045440


@contextmanager
def board(monkeypatch, boot_s, held_by_bytes_s=0.0):
    """It restarts each time that its port opens, and is deaf until it has booted.

    Its times are taken in the host's own thread: another may notice an opening late.
    """
    own, hosts = os.openpty()
    state = SimpleNamespace(port=os.ttyname(hosts), starts=0, heard=b"")
    open_port = serial.serial_for_url

    def restarting(*arguments, **options):
        opened_s, device, held = time.monotonic(), Device(ANY_PANEL), False
        port = open_port(*arguments, **options)
        state.starts += 1

        def write(data):
            nonlocal held
            age_s = time.monotonic() - opened_s
            held |= age_s < held_by_bytes_s
            if age_s >= boot_s and not held:
                state.heard += data
                os.write(own, device.receive(data, 0))

        port.write = write
        return port

    monkeypatch.setattr(serial, "serial_for_url", restarting)
    try:
        yield state
    finally:
        os.close(own)
        os.close(hosts)


@linux_only
@pytest.mark.parametrize(("boot_s", "held_s", "starts"), [(0, 0, 1), (0.83, 0.83, 2), (5, 0, 2)])
def test_a_ready_board_is_left_alone_and_a_booting_one_is_waited_for(
    monkeypatch, boot_s, held_s, starts
):
    with board(monkeypatch, boot_s, held_s) as state, closing(Port(state.port)) as port:
        assert Link(port).info == ANY_PANEL
        assert state.starts == starts


@linux_only
def test_a_strip_on_an_arduino_gets_nothing_during_its_bootloader(monkeypatch):
    with board(monkeypatch, 0.83, 0.83) as state:
        plug(monkeypatch, [(state.port, "A7", "1-2")], vid=0x2341)
        with Tether(state.port, Settings("adalight")) as tether:
            tether.show(random_delivery())
            until(lambda: b"Ada" in state.heard)


def plug(monkeypatch, ports, vid=0x10C4):
    class Listed(SimpleNamespace):
        def __lt__(self, other):
            return self.device < other.device

    same = {"description": "Bridge", "vid": vid, "pid": 0xEA60}
    listed = [Listed(device=name, serial_number=n, location=at, **same) for name, n, at in ports]
    monkeypatch.setattr(usb, "comports", lambda: listed)


@pytest.mark.parametrize(
    ("before", "after", "found"),
    [
        ("a X7 1-2", "b X7 1-3", "b"),
        ("a X7 1-2", "a Y8 1-2", None),
        ("a X7 1-2, b X7 1-3", "b X7 1-3", None),
        ("a X7 1-2, b X7 1-3", "a X7 1-3, b X7 1-2", "b"),
        ("a 0001 1-2", "a 0001 1-3", None),
        ("a 0001 1-2", "b 0001 1-2", "b"),
        ("a X7 1-2:1.1, b X7 1-2:1.0", "a X7 1-4:1.0", None),
        ("a X7 1-2:1.1, b X7 1-2:1.0", "a X7 1-4:1.0, c X7 1-4:1.1", "c"),
        ("a X7 20-1, b X7 20-1", "b X7 20-1", None),
        ("a X7 20-1, b X7 20-1", "a X7 20-1, b X7 20-1", "a"),
    ],
)
def test_a_replugged_adapter_is_never_mistaken_for_another(monkeypatch, before, after, found):
    """Each port is its name, its serial number and its location. Ours was `a`."""
    plug(monkeypatch, [each.split() for each in before.split(",")])
    adapter = usb.Adapter("a")
    plug(monkeypatch, [each.split() for each in after.split(",")])
    assert adapter.find_again() == found


@linux_only
def test_the_port_is_barred_to_others_and_one_that_gets_past_is_named(caplog):
    import fcntl

    def is_barred():
        return any(fcntl.ioctl(device._endpoint._hosts, TIOCGEXCL, bytes(4)))

    with VirtualPanel() as device:
        earlier = os.open(device.port, os.O_RDONLY | os.O_NOCTTY)
        with subprocess.Popen(["sleep", "60"], stdin=earlier) as other:
            with closing(Port(device.port)) as port:
                until(lambda: port.warn_of_others() or caplog.text)
            other.kill()
        os.close(earlier)
        assert "sleep has opened" in caplog.text
        assert not is_barred()
        with Tether(device.port) as tether:
            tether.wait(lambda status: status.device, 10)
            assert is_barred()
            try:
                os.close(os.open(device.port, os.O_RDONLY | os.O_NOCTTY))
            except OSError as refusal:
                assert refusal.errno == errno.EBUSY
            else:
                until(lambda: "another program has opened" in caplog.text)
        # As a host that was killed would leave it.
        fcntl.ioctl(device._endpoint._hosts, 0x540C)
        until(lambda: not is_barred())


def test_wleds_tpm2_parser_gets_every_led_and_no_commands():
    for count in range(1, 1200):
        frame = TPM2.frame(np.full((count, 3), 0xB0, np.uint8))
        taken = 3 * (frame[2] * 256 // 3 + frame[3] // 3)
        assert frame[4 : 4 + taken].rstrip(b"\0") == b"\xb0" * 3 * count
        assert frame[4 + taken :].lstrip(b"\0") == b"\x36"
        assert len(frame) == 5 + frame[2] * 256 + frame[3]
