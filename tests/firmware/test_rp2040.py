"""The RP2040 build, from its UF2 file, under rp2040js."""

import shutil
import sys
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from fscview.drive import Drive
from fscview.panel.model import Panel
from fscview.panel.timing import Timing
from fscview.tether.bench import Bench
from fscview.tether.marker import marks
from fscview.tether.plan import Delivery
from fscview.tether.session import Tether
from fscview.tether.settings import Settings
from tests.firmware.pins import rgb_flashes, tlc_flashes
from tests.tether.rigs import ROOT, make, running, show

EMULATORS = Path(sys.prefix) / "emulators" / "node_modules"
BLOCKS = *((pin, pin + 1) for pin in range(2, 16, 2)), (20, 21)


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    if not (shutil.which("node") and (EMULATORS / "rp2040js").is_dir()):
        pytest.skip("rp2040js is not installed; run scripts/setup-firmware")
    folder = tmp_path_factory.mktemp("rp2040")
    built = make(folder, "pico", tools=("arm-none-eabi-g++",))
    assert built.returncode == 0, built.stderr
    return folder / "fsc-rp2040.uf2"


@pytest.fixture
def pico(image, tmp_path, monkeypatch):
    monkeypatch.setenv("NODE_PATH", str(EMULATORS))

    @contextmanager
    def start(*video, uf2=image):
        program = ROOT / "firmware" / "sim" / "pico.js"
        with running("node", program, uf2, tmp_path / "pins", *video) as (_, port):
            yield port

    return start


def on_times(flashes, count):
    """(flashes, rows, columns, 3), from each block's own."""
    lit = [[each.on_s for each in block[:count]] for block in flashes]
    return np.moveaxis(lit, 0, 1).reshape(count, 24, 32, 3)


def test_the_command_lights_32x24_zones_as_the_drive_says(cli, pico, tmp_path):
    options = "--scheme", "stencil-240", "--panel", "ocb-5.6", "--zones", "32x24"
    with pico() as port:
        outcome = cli("tether", "sample:coffee", *options, "--port", port, "--seconds", 1.5)
        assert outcome.status == 0, outcome.err
    assert cli("render", "sample:coffee", *options, "-o", tmp_path / "want.npz").status == 0
    flashes = tlc_flashes(tmp_path / "pins", 1e-9, BLOCKS, 18)
    count = len(flashes[-1]) - 1
    wanted_s = np.resize(Drive.load(tmp_path / "want.npz").led, (count, 24, 32, 3)) * 0.65e-3
    assert count >= 4
    # One step is one cycle of the 1.25 MHz greyscale clock.
    np.testing.assert_allclose(on_times(flashes, count), wanted_s, atol=0.8e-6, rtol=0)


def test_it_scans_with_each_block_lit_for_half_of_the_field(pico, tmp_path):
    led = np.random.default_rng(4).random((4, 24, 32, 3))
    timing = Timing(line_us=1e6 / 240 / 480, led_duty=0.5, blocks=8)
    panel = replace(Panel((640, 480), (32, 24)), timing=timing)
    with pico() as port, Tether(port, Settings(baud=1_000_000)) as tether:
        show(tether, Delivery(Drive(led, np.ones((4, 1, 1))), panel), 10)
        assert not tether.status.plan.warnings[1:]
    flashes = tlc_flashes(tmp_path / "pins", 1e-9, BLOCKS, 18)
    wanted_s = np.tile(led, (2, 1, 1, 1)) / 480
    np.testing.assert_allclose(on_times(flashes, 8), wanted_s, atol=0.8e-6, rtol=0)
    starts = np.array([[each.start_s for each in block[:8]] for block in flashes]).T.ravel()
    np.testing.assert_allclose(starts - starts[0], np.arange(64) / (8 * 240), atol=80e-6)


def test_it_follows_the_marker(pico, tmp_path):
    led = np.linspace(0.2, 1, 4).reshape(4, 1, 1, 1) * np.ones((24, 32, 3))
    delivery = Delivery(
        Drive(led, np.ones((4, 1, 1))), Panel((1, 1), (32, 24)), 240, monitor_delay_ms=4
    )
    marker = "".join("01"[mark] for mark in marks(24))
    with pico(240, marker) as port, Tether(port) as tether:
        show(tether, replace(delivery, bench=Bench(flash_ms=1)), 6)
    flashes = tlc_flashes(tmp_path / "pins", 1e-9, BLOCKS, 18)[0][:-1]  # closing cuts the last
    assert len(flashes) >= 5
    for flash in flashes:
        assert flash.on_s == pytest.approx(led[(flash.refresh - 1) % 4, 0, 0, 0] / 1000, abs=0.8e-6)


def test_an_rgb_led_works_without_an_avrs_timer(pico, image, tmp_path):
    assert make(tmp_path, "pico", "SKETCH=examples/RgbLed/RgbLed.ino").returncode == 0
    codes = np.random.default_rng(5).integers(1, 256, (4, 1, 1, 3))
    delivery = Delivery(Drive(codes / 255, np.ones((4, 1, 1))), Panel((1, 1), (1, 1)))
    with pico(uf2=tmp_path / image.name) as port, Tether(port) as tether:
        show(tether, replace(delivery, bench=Bench(flash_ms=0.65)), 12)
    lit = np.array([flash.on_s for flash in rgb_flashes(tmp_path / "pins", 1e-9)]) / 0.65e-3 * 255
    assert len(lit) >= 10
    np.testing.assert_allclose(lit, np.resize(codes, lit.shape), atol=1)
