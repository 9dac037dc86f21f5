"""The AVR firmware under simavr. Its pins feed a model of a TLC5940 chain, from the datasheet."""

import time
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pytest

from fscview.drive import Drive
from fscview.panel.file import load_panel
from fscview.panel.model import Panel
from fscview.tether.bank import encode_bank
from fscview.tether.link import Link
from fscview.tether.plan import Delivery, plan_upload
from fscview.tether.ports import Port
from fscview.tether.session import Tether
from fscview.tether.settings import Settings
from tests.tether.rigs import ROOT, make, running, show

RGB = np.eye(3).reshape(3, 1, 1, 3)
# The 5.6-inch controller, channel 0 first: none, then blue, green and red.
OCB_CHANNELS = [None] * 5 + [2] * 4 + [1] * 4 + [0] * 3


@dataclass
class Flash:
    cycle: int
    refresh: int
    greyscale: list
    clocks: int = 0
    cycles_lit: int = 0


class Chain:
    """Index 0 is channel 0 of the nearest chip, which holds the bits that were shifted in last."""

    def __init__(self, trace, chips):
        self.flashes, self.dot_correction = [], None
        register, greyscale, lit = "", None, None
        programming = blank = owes_clock = False
        since_latch = refresh = clocks = 0
        for line in trace.read_text().split("\n")[:-1]:
            cycle, name, value = line.split()
            if name == "bits":
                register = (register + value)[-192 * chips :]
                since_latch += len(value)
            elif name == "SYNC":
                refresh = int(value)
            elif name == "GSCLK":
                clocks = int(value)
            elif name == "VPRG":
                programming = value == "1"
            elif (name, value) == ("XLAT", "1"):
                assert blank, "latched while the outputs were on"
                bits = 6 if programming else 12
                extra = since_latch - 16 * bits * chips
                assert extra == (owes_clock == "due")
                words = [register[::-1][at : at + bits] for at in range(0, 16 * chips * bits, bits)]
                values, since_latch = [int(word[::-1], 2) for word in words], 0
                if programming:
                    self.dot_correction, owes_clock = values, "next"
                else:
                    greyscale, owes_clock = values, "due" if owes_clock == "next" else False
            elif name == "BLANK":
                blank = value == "1"
                if not blank:
                    assert owes_clock != "due" or since_latch == 1
                    lit = Flash(int(cycle), refresh, greyscale)
                elif lit:
                    lit.clocks, lit.cycles_lit = clocks, int(cycle) - lit.cycle
                    self.flashes.append(lit)
                    lit = None
        self.is_blanked = blank


@pytest.fixture
def board(simulators, tmp_path):
    @contextmanager
    def start(*arguments, mhz=20, sync=()):
        built = make(tmp_path, "avr" if mhz == 20 else "uno", *arguments)
        assert built.returncode == 0, built.stderr
        firmware = tmp_path / f"fsc-{mhz}mhz.elf"
        with running(simulators / "fsc-sim", firmware, mhz, tmp_path / "pins", *sync) as (_, port):
            yield port

    return start


def ocb_delivery(led, rate_hz=240, refresh_hz=None):
    panel = load_panel("ocb-5.6", size=(320, 240 if rate_hz == 240 else 160))
    lc = np.ones((len(led), *panel.size[::-1]))
    return Delivery(Drive(led, lc, field_rate_hz=rate_hz), panel, refresh_hz)


def on_ocb_channels(counts):
    return [0 if primary is None else counts[primary] for primary in OCB_CHANNELS] * 4


@pytest.mark.parametrize("rate_hz", [240, 300])
def test_a_full_flash_of_650_us_is_813_counts(board, tmp_path, rate_hz):
    led = np.concatenate([RGB, np.reshape([0.25, 0.6, 1], (1, 1, 1, 3))])
    with board() as port, Tether(port) as tether:
        show(tether, ocb_delivery(led, rate_hz), 24)
        tether.close()
        chain = Chain(tmp_path / "pins", 4)
    assert chain.is_blanked
    assert chain.dot_correction == [63] * 64
    counts = [(813, 0, 0), (0, 813, 0), (0, 0, 813), (203, 488, 813)]
    flashes = chain.flashes[:24]
    assert [flash.greyscale for flash in flashes] == [on_ocb_channels(c) for c in counts] * 6
    for flash in flashes:
        assert 813 <= flash.clocks < 880
        assert flash.clocks / (flash.cycles_lit / 20e6) == pytest.approx(1.25e6, rel=0.01)
    for before, after in pairwise(flashes):
        assert (after.cycle - before.cycle) / 20e6 == pytest.approx(1 / rate_hz, abs=20e-6)


def test_the_channel_map_and_dot_correction_are_settings(board, tmp_path):
    led = np.random.default_rng(3).random((4, 4, 4, 3))
    delivery = ocb_delivery(led)
    delivery = Delivery(delivery.drive, load_panel("ocb-5.6", zones=(4, 4)))
    with board("SETTINGS=avr/zones-4x4.h", mhz=16) as port, Tether(port) as tether:
        show(tether, delivery, 12)
        chain = Chain(tmp_path / "pins", 3)
    inner = np.isin(range(16), [5, 6, 9, 10])
    assert chain.dot_correction == [n - 8 * dim for n in (63, 50, 41) for dim in inner]
    # At 16 MHz the greyscale clock is 4/3 MHz, so 0.65 ms is 867 counts.
    expected = 867 * np.moveaxis(led, 3, 1).reshape(4, 48)
    decoded = [flash.greyscale for flash in chain.flashes[:12]]
    np.testing.assert_allclose(decoded, np.tile(expected, (3, 1)), atol=0.65)


@pytest.mark.parametrize("mhz", [20, 16])
def test_no_flash_is_lost_at_the_highest_rate_while_uploads_arrive(board, tmp_path, mhz):
    with board(mhz=mhz) as port, Tether(port, Settings(accept_flicker=True)) as tether:
        tether.wait(lambda status: status.device, 10)
        rate_hz = tether.status.device.max_field_rate_hz
        for level in (0.5, 0.6, 0.7):
            led = np.tile(RGB, (20, 1, 1, 1)) * np.linspace(level, 1, 60).reshape(-1, 1, 1, 1)
            drive = Drive(led, np.ones((60, 1, 1)), field_rate_hz=rate_hz, fields_per_frame=3)
            show(tether, Delivery(drive, Panel((1, 1), (1, 1))), 0)
        flashes = Chain(tmp_path / "pins", 4).flashes
    assert rate_hz >= 360
    assert len(flashes) > 40
    gaps = np.diff([flash.cycle for flash in flashes]) / (mhz * 1e6)
    np.testing.assert_allclose(gaps, 1 / rate_hz, atol=20e-6)
    assert all(flash.clocks >= max(flash.greyscale) > 0 for flash in flashes)


def test_leds_step_on_the_sync_input_and_recover_from_a_missed_refresh(board, tmp_path):
    on_screen = "012" * 11 + "0112"
    markers = "".join("1" if field == "0" else "0" for field in on_screen)
    with board(sync=(240, markers)) as port, Tether(port) as tether:
        show(tether, ocb_delivery(RGB, refresh_hz=240), 125)
        flashes = Chain(tmp_path / "pins", 4).flashes
    colours = [on_ocb_channels(counts) for counts in 813 * np.eye(3)]
    lit = {flash.refresh: str(colours.index(flash.greyscale)) for flash in flashes}
    first = (flashes[0].refresh // 37 + 1) * 37
    expected = "-12" + "012" * 10 + "0120"
    assert "".join(lit.get(first + n, "-") for n in range(74)) == expected * 2


def test_unequal_fields_keep_their_shares(board, tmp_path):
    delivery = ocb_delivery(RGB)
    delivery = Delivery(
        replace(delivery.drive, field_rate_hz=180, field_shares=(1, 3, 2)), delivery.panel
    )
    with board() as port, Tether(port) as tether:
        show(tether, delivery, 14)
        flashes = Chain(tmp_path / "pins", 4).flashes[:12]
    counts = [on_ocb_channels(each) for each in 813 * np.eye(3)]
    assert [flash.greyscale for flash in flashes] == counts * 4
    waits = np.diff([flash.cycle for flash in flashes]) / 20e6 * 60
    np.testing.assert_allclose(waits, np.resize([3 / 6, 2 / 6, 1 / 6], 11), atol=0.001)


@pytest.mark.parametrize(
    ("baud", "is_built"), [(230_400, False), (921_600, False), (500_000, True)]
)
def test_only_a_baud_rate_that_the_clock_can_make_is_built(tmp_path, baud, is_built):
    text = (ROOT / "firmware" / "avr" / "ocb-5.6.h").read_text()
    (tmp_path / "own.h").write_text(text.replace("115200", str(baud)))
    built = make(tmp_path, "uno", f"SETTINGS={tmp_path / 'own.h'}", tools=["avr-gcc"])
    assert (built.returncode == 0, "cannot_make" in built.stderr) == (is_built, not is_built)


def test_it_blanks_itself_when_the_host_falls_silent(board, tmp_path):
    with board() as port, closing(Port(port)) as opened:
        link, delivery = Link(opened), ocb_delivery(RGB)
        header = plan_upload(delivery, link.info, Settings()).header
        link.upload(header, encode_bank(delivery.drive, header, link.info, delivery.panel.colour))
        pins = tmp_path / "pins"
        size = 0
        while size != (size := pins.stat().st_size):
            time.sleep(0.5)
            assert size < 10**6
        chain = Chain(pins, 4)
    assert chain.is_blanked
    assert len(chain.flashes) == pytest.approx(240, abs=6)
