import _thread
import subprocess
import sys
import threading
from contextlib import closing

import numpy as np
import pytest

import fscview
from fscview.drive import Drive
from fscview.tether.endpoints import open_endpoint
from fscview.tether.messages import State
from fscview.tether.virtual import VirtualPanel
from fscview.tether.wire import Line
from tests.tether.rigs import random_delivery, until

SCRIPT = """
import sys
import fscview

panel = fscview.load_panel("ocb-5.6", size=(64, 48))
drive = fscview.solve(fscview.load_picture("sample:coffee", panel), panel, "rgbw-min")
drive.save(sys.argv[2])
device = fscview.connect(sys.argv[1])
device.show(drive)
"""


@pytest.fixture(autouse=True)
def no_thread_is_left():
    yield
    assert "tether" not in [thread.name for thread in threading.enumerate()]


def test_a_short_script_shows_a_drive_and_its_exit_blanks_it(tmp_path):
    with VirtualPanel() as device:
        subprocess.run([sys.executable, "-c", SCRIPT, device.port, tmp_path / "d.npz"], check=True)
        assert device.status().state == State.DARK
        got, sent = device.drive(), Drive.load(tmp_path / "d.npz")
        assert device._device.committed.header.flash_ns == 650_000
    np.testing.assert_allclose(got.lc, sent.lc, atol=1 / 4095)
    np.testing.assert_allclose(got.led, sent.led, atol=1 / 4095)
    assert (got.scheme, got.field_rate_hz) == ("rgbw-min", 240)


def test_each_call_returns_once_it_is_done_and_an_exception_blanks():
    with VirtualPanel(line=Line(latency_ms=20)) as device:
        with pytest.raises(ZeroDivisionError), fscview.connect(device.port) as link:
            for seed in range(2):
                link.blank()
                assert device.status().state == State.DARK
                link.show(drive := random_delivery(seed=seed).drive)
                assert device.status().state == State.SHOWING
                np.testing.assert_allclose(device.drive().led, drive.led, atol=1 / 4095)
            raise ZeroDivisionError
        assert device.status().state == State.DARK
        with pytest.raises(fscview.InputError, match="closed"):
            link.show(drive)


def test_refusals_can_be_caught_and_the_connection_goes_on():
    slow, good = random_delivery(field_rate_hz=60).drive, random_delivery().drive
    with VirtualPanel() as device:
        with fscview.connect(device.port) as link:
            with pytest.raises(fscview.FlickerRefused, match="seizures"):
                link.show(slow)
            for bad in (good.lc, Drive(good.led * np.nan, good.lc)):
                with pytest.raises(fscview.InputError):
                    link.show(bad)
            assert device.drive() is None
            link.show(good)
        with fscview.connect(device.port, accept_flicker=True) as link:
            link.show(slow)
        assert device.drive().field_rate_hz == 60


def test_ctrl_c_during_an_upload_blanks_a_connection_that_stays_open():
    with VirtualPanel(line=Line(115_200)) as device, fscview.connect(device.port) as link:
        link.show(random_delivery((2, 2)).drive)
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.3, _thread.interrupt_main).start()
            link.show(random_delivery((320, 240)).drive)
        until(lambda: device.status().state == State.DARK)


def test_ctrl_c_while_a_board_starts_lets_go_of_the_port():
    with closing(open_endpoint()) as silent, pytest.raises(KeyboardInterrupt):
        threading.Timer(0.6, _thread.interrupt_main).start()
        fscview.connect(silent.port)
