"""Published effects, measured on what the shaders draw."""

from dataclasses import replace

import numpy as np
import pytest
from skimage.color import deltaE_ciede2000, xyz2lab

import fscview
from fscview.colour.spaces import SRGB_TO_XYZ, decode_srgb
from fscview.eye.movement import Pursuit
from fscview.eye.retina import picture_samples
from fscview.gl import offscreen
from fscview.live.pane import Looped
from fscview.panel.lsf import Gaussian
from fscview.panel.timing import LiquidCrystal, Timing
from tests.gl.window import Window


@pytest.mark.parametrize("seed", range(4))
def test_unequal_fields_land_apart_by_the_later_fields_share_of_a_frames_travel(seed):
    shares = np.random.default_rng(seed).uniform(0.2, 3, 3)
    panel = fscview.Panel.ideal((200, 2), (1, 1))
    line = np.zeros((2, 200, 3), np.float32)
    line[:, 100] = 1
    drive = replace(fscview.solve(line, panel, "rgb"), field_shares=shares)
    placed = picture_samples(drive, panel, Pursuit((60 * 60, 0)), (0, 0))
    row = offscreen.retinal_image(drive, panel, *placed)[0]
    centres = np.arange(200) @ row / row.sum(axis=0)
    assert -np.diff(centres) == pytest.approx(60 * shares[1:] / shares.sum(), abs=0.1)


def red_error(pitches, drawn):
    """On the published scan: ten blocks, each a tenth to write, four to settle and five lit."""
    panel = fscview.Panel(
        (4, 480),
        (1, 10),
        lsf=Gaussian(pitches),
        liquid_crystal=LiquidCrystal(2, 2),
        timing=Timing(line_us=1e6 / 180 / 480, led_duty=0.5, blocks=10),
    )
    red = np.broadcast_to(np.float32([1, 0, 0]), (480, 4, 3))
    seen = drawn(fscview.solve(red, panel, "rgb"), panel).sum(axis=0)
    return deltaE_ciede2000(*(xyz2lab(each @ SRGB_TO_XYZ.T) for each in (red, seen))).mean()


def on_screen(drive, panel):
    window = Window([Looped(panel, drive)])
    return decode_srgb(np.array([window.show(field) for field in range(drive.fields)]) / 255)


@pytest.mark.parametrize("drawn", [offscreen.light, on_screen])
def test_a_scanning_backlights_crosstalk_grows_with_its_spread(drawn):
    assert red_error(2, drawn) > 2 * red_error(0.3, drawn)


@pytest.mark.parametrize(
    ("flash_row", "top", "bottom"), [(0, [1, 0, 0], [0, 1, 0]), (1, [0, 0, 1], [1, 0, 0])]
)
def test_an_early_flash_lights_the_field_before_and_a_late_one_the_next(flash_row, top, bottom):
    timing = Timing(line_us=50, lc_ms=1, led_ms=1, flash_row=flash_row)
    panel = fscview.Panel((2, 100), (1, 1), timing=timing)
    drive = fscview.solve(np.broadcast_to(np.float32([1, 0, 0]), (100, 2, 3)), panel, "rgb")
    assert on_screen(drive, panel).sum(axis=0)[[0, -1], 0].tolist() == [top, bottom]
