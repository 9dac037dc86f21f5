"""What no simulator shows: fuses, and the clocks of other people's cores."""

import re

import pytest

from fscview.version import VERSION
from tests.tether.rigs import ROOT, make

FIRMWARE = ROOT / "firmware"


def test_burning_a_new_chip_chooses_its_crystal_undivided(tmp_path):
    commands = make(tmp_path, "--dry-run", "burn").stdout
    fuse = int(re.search(r"lfuse:w:(\w+):m", commands)[1], 16)
    # In the datasheet, a programmed CKDIV8 is a 0 in bit 7, and CKSEL3..1 of 011 is full swing.
    assert (fuse >> 7, fuse >> 1 & 7) == (1, 0b011)


@pytest.mark.parametrize(("clock_hz", "least_hz"), [(48e6, 24e6), (125e6, 20.8e6)])
def test_sclk_is_fast_from_either_of_a_picos_peripheral_clocks(clock_hz, least_hz):
    source = (FIRMWARE / "src" / "tlc5940_blocks.cpp").read_text()
    asked_hz = int(re.search(r"SCLK_HZ = (\d+)", source)[1])
    # The port divides by an even number, and the TLC5940 takes 30 MHz.
    given_hz = max(hz for divisor in range(2, 256, 2) if (hz := clock_hz / divisor) <= asked_hz)
    assert least_hz <= given_hz <= 30e6


def test_the_arduino_library_has_the_releases_number():
    assert f"version={VERSION}\n" in (FIRMWARE / "library.properties").read_text()
