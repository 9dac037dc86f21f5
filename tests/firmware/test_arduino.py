"""The example sketches, built from the library's zip by the Arduino toolchain, under simavr."""

import functools
import re
import shutil
import subprocess
import zipfile
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from fscview.drive import Drive
from fscview.jobs.firmware import write_library
from fscview.panel.file import load_panel
from fscview.panel.model import Panel
from fscview.panel.timing import Timing
from fscview.tether.marker import marks
from fscview.tether.plan import Delivery
from fscview.tether.session import Tether
from fscview.tether.stream import Stream
from tests.firmware.pins import events, rgb_flashes, tlc_flashes
from tests.tether.rigs import running, show

HARDWARE = Path("/usr/share/arduino/hardware")
BOARDS = {"uno": "arduino:avr:uno", "mega": "arduino:avr:mega:cpu=atmega2560"}
BLOCKS = (4, 5), (6, 7), (8, 9), (14, 15)
OCB = load_panel("ocb-5.6")


def compile_sketch(folder, board, sketch):
    built = folder / f"{board}-{sketch.stem}"
    built.mkdir()
    (folder / "cache").mkdir(exist_ok=True)
    # Debian's Arduino core needs a macro that its own avr-gcc leaves out.
    options = "-warnings all -prefs compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"
    command = [
        *("arduino-builder", "-compile", *options.split(), "-fqbn", BOARDS[board]),
        *("-hardware", HARDWARE, "-hardware", "/usr/share/arduino-builder", "-tools", "/usr/bin"),
        *("-libraries", folder / "libraries", "-build-cache", folder / "cache"),
        *("-build-path", built, sketch),
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    # Debian's build of the Uno's bootloader runs past the end of the flash.
    return done, built / f"{sketch.name}{'.with_bootloader' if board == 'mega' else ''}.hex"


@pytest.fixture(scope="module")
def workshop(tmp_path_factory):
    if not (shutil.which("arduino-builder") and HARDWARE.is_dir()):
        pytest.skip("Debian's arduino-builder and arduino-core-avr are not installed")
    folder = tmp_path_factory.mktemp("arduino")
    write_library(folder / "library.zip")
    with zipfile.ZipFile(folder / "library.zip") as archive:
        archive.extractall(folder / "libraries")
    return folder


@functools.cache
def example(folder, board, name):
    sketch = folder / "libraries" / "fscview" / "examples" / name / f"{name}.ino"
    done, image = compile_sketch(folder, board, sketch)
    assert done.returncode == 0, done.stderr
    assert "libraries/fscview" not in done.stderr
    sizes = subprocess.check_output(["avr-size", image.parent / f"{name}.ino.elf"], text=True)
    # Above three quarters of the RAM, the IDE warns of too little for the stack.
    assert sum(map(int, sizes.split()[7:9])) <= 0.75 * {"uno": 2048, "mega": 8192}[board]
    return image


@pytest.fixture
def board(simulators, workshop, tmp_path):
    @contextmanager
    def start(kind, name, *video):
        image = example(workshop, kind, name)
        with running(simulators / "fsc-arduino", kind, image, tmp_path / "pins", *video) as started:
            yield started[1]

    return start


def delivery_of(led, panel=OCB, rate_hz=240, shares=None, **more):
    lc = np.ones((len(led), 1, 1))
    return Delivery(Drive(led, lc, field_rate_hz=rate_hz, field_shares=shares), panel, **more)


@pytest.mark.parametrize("kind", BOARDS)
def test_the_command_lights_an_rgb_led_as_the_drive_says(cli, board, tmp_path, kind):
    codes = np.random.default_rng(1).integers(1, 256, (12, 1, 1, 3))
    codes[:5, 0, 0] = (255, 255, 255), (1, 2, 3), (254, 255, 0), (128, 127, 126), (0, 0, 1)
    drive = Drive(codes / 255, np.ones((12, 240, 320)), field_rate_hz=240, panel_name="ocb-5.6")
    drive.save(tmp_path / "drive.npz")
    with board(kind, "RgbLed") as port:
        options = "--port", port, "--accept-flicker", "--seconds", 1
        outcome = cli("tether", tmp_path / "drive.npz", *options)
        assert outcome.status == 0, outcome.err
    flashes = rgb_flashes(tmp_path / "pins")
    assert len(flashes) > 12
    lit = np.array([flash.on_s for flash in flashes]) / 0.65e-3 * 255
    np.testing.assert_allclose(lit, np.resize(codes, lit.shape), atol=1)
    periods_s = np.diff([flash.start_s for flash in flashes])
    np.testing.assert_allclose(periods_s, 1 / 240, atol=20e-6)
    levels = {name: value for _, name, value in events(tmp_path / "pins", 1)}
    assert [levels[pin] for pin in ("9", "10", "11")] == ["0"] * 3


def test_unequal_fields_keep_their_shares_and_their_light(board, tmp_path):
    delivery = delivery_of(np.eye(3).reshape(3, 1, 1, 3), Panel((1, 1), (1, 1)), 180, (1, 3, 2))
    with board("uno", "RgbLed") as port, Tether(port) as tether:
        show(tether, delivery, 14)
        flash_s = tether.status.plan.header.flash_ns / 1e9
    flashes = rgb_flashes(tmp_path / "pins")[:12]
    lit = [flash.on_s / flash_s for flash in flashes]
    np.testing.assert_allclose(lit, np.tile(np.eye(3), (4, 1)), atol=1 / 255)
    # Each flash ends with its field, so the wait before green is green's share.
    waits = np.diff([flash.start_s for flash in flashes]) * 60
    np.testing.assert_allclose(waits, np.resize([3 / 6, 2 / 6, 1 / 6], 11), atol=0.001)


@pytest.mark.parametrize(("kind", "blocks"), [("uno", 1), ("mega", 4)])
def test_zones_flash_together_or_block_by_block(board, tmp_path, kind, blocks):
    led = np.random.default_rng(2).random((4, 4, 4, 3))
    timing = Timing(line_us=4000 / 480, led_ms=1.2, blocks=blocks)
    panel = replace(Panel((640, 480), (4, 4)), timing=timing)
    with board(kind, "Tlc5940Zones") as port, Tether(port) as tether:
        show(tether, delivery_of(led, panel), 14)
        assert not tether.status.plan.warnings[1:]
    rows = tlc_flashes(tmp_path / "pins", 1 / 16e6, BLOCKS, 1)
    for row, flashes in enumerate(rows):
        lit = np.array([flash.on_s for flash in flashes[:12]])
        assert not lit[:, 12:].any()
        expected = np.tile(led[:, row].reshape(4, 12), (3, 1)) * 1.2e-3
        np.testing.assert_allclose(lit[:, :12], expected, atol=0.75e-6, rtol=0)
        # The scan takes 4 ms, so four blocks are 1 ms apart.
        wanted_s = rows[0][0].start_s + np.arange(12) / 240 + row * 1e-3 * (blocks > 1)
        np.testing.assert_allclose([each.start_s for each in flashes[:12]], wanted_s, atol=20e-6)


@pytest.mark.parametrize("name", ["RgbLed", "Tlc5940Zones"])
def test_no_flash_is_lost_at_the_highest_rate_while_uploads_arrive(board, tmp_path, name):
    with board("uno", name) as port, Tether(port) as tether:
        tether.wait(lambda status: status.device, 20)
        device = tether.status.device
        rate_hz = 0.9 * device.max_field_rate_hz
        for level in (0.5, 0.6, 0.7):
            led = np.linspace(level, 1, 4).reshape(4, 1, 1, 1) * np.ones((*device.zones, 3))
            show(tether, delivery_of(led, Panel((1, 1), device.zones), rate_hz), 15)
    trace = tmp_path / "pins"
    flashes = rgb_flashes(trace) if name == "RgbLed" else tlc_flashes(trace, 1 / 16e6, BLOCKS, 1)[3]
    assert rate_hz > 270
    assert len(flashes) > 40
    np.testing.assert_allclose(np.diff([each.start_s for each in flashes]), 1 / rate_hz, atol=1e-4)


def lit_fields(flashes):
    return {flash.refresh: int(flash.on_s.argmax()) for flash in flashes}


def test_the_sync_wire_steps_the_fields(board, tmp_path):
    with board("uno", "RgbLed", 240, "100") as port, Tether(port) as tether:
        show(tether, delivery_of(np.eye(3).reshape(3, 1, 1, 3), refresh_hz=240), 20)
    lit = lit_fields(rgb_flashes(tmp_path / "pins"))
    assert len(lit) == max(lit) - min(lit) + 1 >= 19
    assert all(field == refresh % 3 for refresh, field in lit.items())


@pytest.mark.parametrize(("delay", "linger_us"), [(0, 900), (2, 2800)])
def test_a_photodiode_alone_keeps_the_fields_in_step(board, tmp_path, delay, linger_us):
    """The screen is 0.4% faster than the board thinks, and misses a refresh in every 73."""
    drawn = [*range(41), *range(40, 72)]
    marker = "".join("01"[marks(24)[count % 24]] for count in drawn)
    delivery = delivery_of(
        np.eye(3).reshape(3, 1, 1, 3), refresh_hz=239, monitor_delay_ms=delay / 0.24
    )
    with board("uno", "RgbLed", 240, marker, linger_us) as port, Tether(port) as tether:
        show(tether, delivery, 160)
        slips, header = tether.status.device_status.slips, tether.status.plan.header
    flashes = rgb_flashes(tmp_path / "pins")
    lit = lit_fields(flashes)
    assert len(lit) == max(lit) - min(lit) + 1 >= 159
    wrong = [n for n, field in lit.items() if field != drawn[(n - delay) % 73] % 3]
    assert len(wrong) <= slips <= len(lit) // 73 + 1
    starts_s = {
        int(n): at_s for at_s, name, n in events(tmp_path / "pins", 1 / 16e6) if name == "SYNC"
    }
    into_s = [flash.start_s - starts_s[flash.refresh] for flash in flashes]
    planned_s = (header.sample_ns + header.flash_start_ns) % header.period_ns / 1e9
    np.testing.assert_allclose(into_s, planned_s, atol=0.12e-3)
    # The panel's own is 2.25 ms. With no delay the board cannot read the marker soon enough.
    assert planned_s == pytest.approx(2.25e-3, abs=0.03e-3 if delay else 0.25e-3)


class Scroll:
    """A show that starts at a refresh of the trace. Its LEDs spell out the frame and the field."""

    def __init__(self, trace, drawn):
        self._trace, self._drawn = trace, drawn

    @property
    def showing(self):
        with self._trace.open("rb") as lines:
            lines.seek(max(0, self._trace.stat().st_size - 2000))
            refresh = int(re.findall(rb"SYNC (\d+)\n", lines.read())[-1])
        # The presenter draws two refreshes before the monitor shows them.
        return max(self._drawn[min(refresh + 2, len(self._drawn) - 1)], 0) // 4

    def promise(self, frame):
        codes = [(20 + frame % 100 * 2, 20 + 50 * field, 255) for field in range(4)]
        return np.reshape(codes, (4, 1, 1, 3)) / 255


def test_a_moving_pictures_leds_are_streamed_and_follow_the_count(board, tmp_path):
    drawn = [-1] * 100 + sorted([*range(12800), *range(50, 12800, 97)])
    marker = "".join("01"[count >= 0 and marks(64)[count % 64]] for count in drawn)
    scroll, stream = Scroll(tmp_path / "pins", drawn), Stream()
    delivery = delivery_of(scroll.promise(0), refresh_hz=240, monitor_delay_ms=0.0, stream=stream)
    stream.frames = scroll
    with board("uno", "RgbLed", 240, marker) as port, Tether(port) as tether:
        show(tether, delivery, 240)
    flashes = [each for each in rgb_flashes(tmp_path / "pins") if each.refresh < len(drawn)]
    counts = [drawn[flash.refresh] for flash in flashes]
    wanted = np.array([scroll.promise(count // 4)[count % 4, 0, 0] for count in counts])
    errors = abs(np.array([flash.on_s for flash in flashes]) / 0.65e-3 - wanted).max(axis=1)
    assert len(flashes) > 100
    assert (errors > 1 / 255).sum() <= len(flashes) // 97 + 1


def test_a_baud_rate_that_the_board_cannot_make_is_not_built(workshop, tmp_path):
    sketch = tmp_path / "Fast" / "Fast.ino"
    sketch.parent.mkdir()
    text = (workshop / "libraries/fscview/examples/RgbLed/RgbLed.ino").read_text()
    sketch.write_text(text.replace("115200", "230400"))
    assert "cannot make that baud rate" in compile_sketch(workshop, "uno", sketch)[0].stderr
