import os
import select
import threading
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from fscview.errors import HardwareError
from fscview.tether import usb
from fscview.tether.bench import Bench
from fscview.tether.device import Device
from fscview.tether.endpoints import open_endpoint
from fscview.tether.messages import State
from fscview.tether.session import Tether
from fscview.tether.settings import Settings
from fscview.tether.virtual import ANY_PANEL, VirtualPanel
from fscview.tether.wire import Line
from tests.tether.rigs import needs_terminals, random_delivery, until


def shown(tether, delivery):
    tether.show(delivery)
    assert tether.wait(lambda status: status.shown is delivery, 20)


def holds(device, delivery):
    return np.allclose(device.drive().lc, delivery.drive.lc, atol=1 / 4095)


@pytest.mark.parametrize("use_socket", [False, True])
def test_it_shows_blanks_and_blanks_again_on_closing(use_socket):
    delivery = random_delivery()
    with VirtualPanel(use_socket=use_socket) as device:
        with Tether(device.port) as tether:
            shown(tether, delivery)
            assert holds(device, delivery)
            tether.show(None)
            until(lambda: device.status().state == State.DARK and not tether.status.shown)
            shown(tether, delivery)
            assert device.status().state == State.SHOWING
        assert (tether.status.phase, device.status().state) == ("closed", State.DARK)


def test_the_virtual_panel_keeps_unequal_fields():
    starts_s = []

    def note(device):
        starts_s.append((device.step, time.monotonic()))

    delivery = random_delivery(field_rate_hz=60, field_shares=(1, 3, 2))
    with VirtualPanel(on_period=note) as device:
        with Tether(device.port, Settings(accept_flicker=True)) as tether:
            shown(tether, delivery)
            until(lambda: len(starts_s) > 60)
        assert device.drive().field_shares == pytest.approx([1 / 6, 3 / 6, 2 / 6])
    assert [step for step, _ in starts_s[:60]] == [0, 1, 2] * 20
    # A busy computer can only make a field late, so each one's earliest start is its true one.
    into_frame = np.reshape([at_s for _, at_s in starts_s[:60]], (20, 3)) * 20
    earliest = (into_frame - np.arange(20)[:, None]).min(axis=0)
    np.testing.assert_allclose(earliest - earliest[0], [0, 1 / 6, 4 / 6], atol=0.01)


def test_a_line_that_corrupts_and_drops_bytes_still_delivers():
    delivery = random_delivery((320, 240))
    with VirtualPanel(line=Line(corrupt=0.1, drop=0.1)) as device, Tether(device.port) as tether:
        shown(tether, delivery)
        assert holds(device, delivery)
        assert tether.status.statistics.packets_resent > 0


def test_a_device_far_slower_than_it_states_is_not_buried_in_repeats():
    delivery = random_delivery((40, 30))
    with VirtualPanel(replace(ANY_PANEL, max_payload=256), Line(19_200)) as device:
        device._device.info = replace(device.info, bytes_per_s=100_000)
        with Tether(device.port) as tether:
            shown(tether, delivery)
            assert tether.status.statistics.packets_resent < 2 * device.info.window
            assert holds(device, delivery)


def test_a_newer_drive_replaces_one_that_is_still_on_its_way():
    large, newest = random_delivery((640, 480)), random_delivery((8, 8))
    with VirtualPanel(line=Line(921_600)) as device, Tether(device.port) as tether:
        tether.show(large)
        assert tether.wait(lambda status: status.progress > 0, 10)
        shown(tether, newest)
        assert holds(device, newest)
        assert tether.status.statistics.uploads == 1


def test_a_refused_drive_blanks_the_leds_and_the_next_is_tried():
    with VirtualPanel() as device, Tether(device.port) as tether:
        shown(tether, random_delivery())
        with pytest.raises(HardwareError, match="seizures"):
            shown(tether, random_delivery(field_rate_hz=60))
        assert device.status().state == State.DARK
        shown(tether, random_delivery())


@needs_terminals
def test_boot_text_and_a_restart_are_both_survived():
    endpoint, stop, devices = open_endpoint(), threading.Event(), [Device(ANY_PANEL)]

    def board():
        for _ in range(8):
            endpoint.read(0.05)
            endpoint.write(b"ets Jul 29 2019 rst:0x1 (POWERON_RESET)\r\n\0\xff\xfeboot")
        while not stop.is_set():
            endpoint.write(devices[-1].receive(endpoint.read(0.01), 0))

    thread = threading.Thread(target=board, daemon=True)
    thread.start()
    with Tether(endpoint.port) as tether:
        shown(tether, random_delivery())
        assert tether.status.statistics.bad_replies == 0
        devices.append(Device(ANY_PANEL))
        until(lambda: devices[-1].shown)
    stop.set()
    thread.join()
    endpoint.close()


@needs_terminals
def test_an_unplug_mid_upload_recovers_on_the_port_with_the_same_usb_identity(monkeypatch):
    delivery = random_delivery((160, 120))
    with VirtualPanel(line=Line(921_600)) as first, VirtualPanel() as second:
        board = {"description": "", "vid": 9, "pid": 7, "serial_number": "A7", "location": "1-2"}
        plugged = [SimpleNamespace(device=first.port, **board)]
        monkeypatch.setattr(usb, "comports", lambda: plugged)
        monkeypatch.setattr("fscview.tether.session.can_return", lambda name: True)
        with Tether(first.port) as tether:
            tether.show(delivery)
            assert tether.wait(lambda status: status.progress > 0, 10)
            plugged.clear()
            first.close()
            assert tether.wait(lambda status: status.phase == "reconnecting", 10)
            time.sleep(0.3)
            plugged.append(SimpleNamespace(device=second.port, **board))
            assert tether.wait(lambda status: status.shown is delivery, 10)
            assert first.drive() is None
            assert holds(second, delivery)
            assert tether.status.statistics.reconnections == 1


def test_a_link_that_passes_nothing_ends_in_an_error():
    with (
        VirtualPanel(line=Line(corrupt=1)) as device,
        Tether(device.port) as tether,
        pytest.raises(HardwareError, match="does not answer"),
    ):
        shown(tether, random_delivery())


@needs_terminals
@pytest.mark.parametrize(
    ("settings", "field", "frame"),
    [
        (Settings("adalight"), None, "416461 000356 550000 005500 000055 555555"),
        (Settings("tpm2"), 1, "C9DA000C FF0000 000000 000000 FFFFFF 36"),
        (
            Settings("tpm2", serpentine=True, max_led=0.6),
            None,
            "C9DA000C 330000 003300 333333 000033 36",
        ),
    ],
    ids=range(3),
)
def test_led_controllers_get_a_steady_frame_and_then_black(settings, field, frame):
    delivery, expected = (
        replace(random_delivery(zones=(2, 2)), bench=Bench(field)),
        bytes.fromhex(frame),
    )
    delivery.drive.led[:] = 0
    delivery.drive.led[0, 0, 0, 0] = delivery.drive.led[1, 0, 1, 1] = delivery.drive.led[
        2, 1, 0, 2
    ] = 1
    delivery.drive.led[0, 1, 1] = 1
    own, hosts = os.openpty()
    with Tether(os.ttyname(hosts), settings) as tether:
        shown(tether, delivery)
    data = b""
    while select.select([own], [], [], 0.1)[0]:
        data += os.read(own, 4096)
    os.close(own)
    os.close(hosts)
    start = 6 if settings.protocol == "adalight" else 4
    black = expected[:start] + bytes(12) + expected[start + 12 :]
    assert data == expected * max(1, len(data) // len(expected) - 2) + black * 2
