"""One field, one zone and the flash; every Drive recorded; and flashing on a device."""

import os
import threading
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np
import pytest

import fscview
from fscview.drive import Drive
from fscview.tether.history import History
from fscview.tether.virtual import VirtualPanel
from tests.monitors import FSCVIEW
from tests.tether.rigs import needs_terminals, random_delivery, running

STEP = 1 / 4095


def test_a_script_holds_a_field_lights_a_zone_and_changes_the_flash():
    drive = random_delivery(fields=4).drive
    with VirtualPanel() as device, fscview.connect(device.port, flash_ms=2) as link:
        link.show(drive, field=3)
        got = device.drive()
        assert (got.fields, got.field_rate_hz) == (1, 240)
        np.testing.assert_allclose(got.led[0], drive.led[2], atol=STEP)
        np.testing.assert_allclose(got.lc[0], drive.lc[2], atol=STEP)
        assert device._device.committed.header.flash_ns == 2_000_000

        link.show(drive, zone=(4, 2), flash_ms=0.5)
        got = device.drive()
        np.testing.assert_allclose(got.led[:, 1, 3], drive.led[:, 1, 3], atol=STEP)
        assert np.argwhere(got.led.any(axis=(0, 3))).tolist() == [[1, 3]]
        assert device._device.committed.header.flash_ns == 500_000

        for bad, words in (({"field": 5}, "1 to 4"), ({"zone": (3, 4)}, "1,1 to 4,3")):
            with pytest.raises(fscview.InputError, match=words):
                link.show(drive, **bad)


@needs_terminals
def test_a_folder_records_every_drive_and_loses_none_of_an_earlier_run(cli, tmp_path):
    (tmp_path / "00007.npz").write_text("an earlier one")
    with running(*FSCVIEW, "virtual-panel", "--no-window", "--record", tmp_path) as (panel, port):
        for field in (2, 1):
            options = "--size", "32x24", "--field", field, "--zone", "2,1", "--seconds", 0.01
            assert cli("tether", "pattern:block", "--port", port, *options).status == 0
        panel.terminate()
        assert panel.wait(20) == 0
    lit = [np.argwhere(Drive.load(tmp_path / f"0000{n}.npz").led).tolist() for n in (8, 9)]
    assert lit == [[[0, 0, 1, 1]], [[0, 0, 1, 0]]]
    assert (tmp_path / "00007.npz").read_text() == "an earlier one"


@contextmanager
def strip():
    own, hosts = os.openpty()

    def drain():
        with suppress(OSError):
            while os.read(own, 4096):
                pass

    reader = threading.Thread(target=drain)
    reader.start()
    yield os.ttyname(hosts)
    os.close(hosts)
    reader.join()
    os.close(own)


@needs_terminals
def test_a_strobe_is_warned_of_before_a_strip_gets_it(cli, tmp_path):
    clip = tmp_path / "strobe.y4m"
    frames = [b"FRAME\n" + bytes([235 if n % 2 else 16]) * 1024 + b"\x80" * 512 for n in range(30)]
    clip.write_bytes(b"YUV4MPEG2 W32 H32 F30:1 Ip A1:1 C420jpeg\n" + b"".join(frames))
    with strip() as port:
        options = "--protocol", "adalight", "--zones", "2x2", "--scheme", "colour-filter"
        outcome = cli("tether", clip, "--port", port, *options, "--dry-run")
    assert outcome.status == 0
    assert "flashes at 15 Hz over 100% of the screen" in outcome.err
    assert "steady" not in outcome.err


@pytest.mark.parametrize(
    ("every_s", "picture", "content", "added"),
    [(0.05, None, True, False), (0.05, 0.5, False, True), (0.2, None, False, False)],
)
def test_the_light_that_a_device_shows_is_judged(every_s, picture, content, added):
    history, delivery = History(), random_delivery()
    if picture:
        delivery = replace(delivery, picture=np.full((48, 64, 3), picture, np.float32))
    for change in range(20):
        history.note(
            change * every_s, delivery, lambda _, on=change % 2: np.full((3, 4, 3), on * 0.9)
        )
        watch = history.judged()
    assert (bool(watch and watch.content), bool(watch and watch.added)) == (content, added)
