from dataclasses import replace

import numpy as np
import pytest

from fscview import InputError, Panel, load_panel, solve
from fscview.metrics.fidelity import de00_map
from fscview.optics.light import fused
from fscview.panel.lsf import Gaussian
from fscview.panel.measured_lsf import Measured
from fscview.panel.timing import LiquidCrystal, Timing

# The published scanning backlight: a tenth of a field to write a block, four to settle, five lit.
SCANNING = Panel(
    (4, 480),
    (1, 10),
    liquid_crystal=LiquidCrystal(2, 2),
    timing=Timing(line_us=1e6 / 180 / 480, led_duty=0.5, blocks=10),
)


def flat(panel, colour):
    target = np.tile(np.float32(colour), (*panel.size[::-1], 1))
    return fused(solve(target, panel), panel), target


def red_error(panel, **changes):
    return de00_map(*flat(replace(panel, **changes), [1, 0, 0])).mean()


@pytest.mark.parametrize("zones", [(1, 10), (2, 20), (1, 15)])
def test_crosstalk_grows_with_the_spread(zones):
    narrow, wide = (Gaussian(blocks * zones[1] / 10) for blocks in (0.3, 2))
    assert red_error(SCANNING, zones=zones, lsf=wide) > 2 * red_error(
        SCANNING, zones=zones, lsf=narrow
    )


def test_a_measured_spread_has_the_crosstalk_of_its_formula():
    down = np.exp(-0.5 * ((np.arange(200) - 99.5) / 10 / 2) ** 2)
    measured = Measured(np.tile(down[:, None, None], (1, 1, 1, 4, 1)), (1, 20), normalised=True)
    expected = red_error(SCANNING, lsf=Gaussian(2))
    assert red_error(SCANNING, lsf=measured) == pytest.approx(expected, rel=0.02)


def test_a_stated_leak_is_the_whole_crosstalk():
    panel = replace(SCANNING, timing=replace(SCANNING.timing, block_leak=0.1))
    assert red_error(panel, lsf=Gaussian(2)) == pytest.approx(
        red_error(panel, lsf=Gaussian(0.3)), 1e-4
    )


@pytest.mark.parametrize(
    ("flash_row", "top", "bottom"), [(0, [1, 0, 0], [0, 1, 0]), (1, [0, 0, 1], [1, 0, 0])]
)
def test_an_early_flash_shows_the_field_before_and_a_late_one_the_next(
    tmp_path, flash_row, top, bottom
):
    (path := tmp_path / "a.toml").write_text(
        "size = [2, 100]\nzones = [1, 1]\n[timing]\nline_us = 50\nlc_ms = 1\nled_ms = 1"
    )
    seen, _ = flat(load_panel(path, flash_row=flash_row), [1, 0, 0])
    # Red's data passes the green flash that follows it, or the blue one that comes before it.
    assert seen[[0, -1], 0] == pytest.approx(np.array([top, bottom]), abs=1e-5)


@pytest.mark.parametrize(
    ("preset", "keywords", "words"),
    [
        ("ocb-5.6", {"flash_row": 120}, "0 .the first. to 1"),
        ("ocb-32", {"flash_row": 0.5}, "scanning backlight"),
        ("ideal", {"spoke_ms": -1}, "spoke time must be"),
        ("ideal", {"spoke_ms": 6}, "leaves no light in a field of 5.56 ms"),
    ],
)
def test_an_impossible_flash_is_refused(preset, keywords, words):
    with pytest.raises(InputError, match=words):
        flat(load_panel(preset, size=(4, 4), **keywords), [1, 0, 0])


def test_the_small_prototypes_black_frame_keeps_red_out_of_the_green_field():
    panel = load_panel("ocb-5.6", size=(2, 240))
    without = replace(panel, timing=replace(panel.timing, black_frame=False))
    slow = LiquidCrystal(2, 2)
    ours, other = (
        flat(replace(p, liquid_crystal=slow), [1, 0, 0])[0][-1, 0] for p in (panel, without)
    )
    assert ours[1] < other[1] / 2
