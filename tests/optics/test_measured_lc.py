"""A panel whose LC has a time for each step."""

from dataclasses import replace

import numpy as np
import pytest

import fscview
from fscview.colour.grey_to_grey import GreyToGrey
from fscview.optics.light import light
from fscview.panel.timing import LiquidCrystal, Timing
from tests import glass

SIZE = (40, 24)
TABLE = glass.table()


def panel_of(crystal, zones=(1, 1), **timing):
    return fscview.Panel(SIZE, zones, liquid_crystal=crystal, timing=Timing(**timing))


def random_drive(fields, zones=(1, 1), **options):
    random = np.random.default_rng(fields)
    led = (
        random.random((fields, *zones[::-1], 3)) if zones != (1, 1) else np.ones((fields, 1, 1, 3))
    )
    lc = random.uniform(-0.1, 1.1, (fields, *SIZE[::-1])).clip(0, 1) ** 2
    return fscview.Drive(led, lc, **{"field_rate_hz": 240} | options)


@pytest.mark.parametrize("fields", [1, 2, 4])
def test_each_step_takes_the_time_of_the_level_reached_and_the_level_given(fields):
    drive = random_drive(fields)
    panel = panel_of(LiquidCrystal(*TABLE.slowest_ms, measured=TABLE), led_duty=0.25)
    run = glass.stepped([*drive.lc] * 16, 240, glass.time_ms, 4, lambda lc: lc ** (1 / 2.2))
    expected = np.array(list(run))[-fields:, -1]
    assert np.abs(light(drive, panel)[..., 1] - expected).max() < 0.005


@pytest.mark.parametrize(
    ("remedies", "timing", "shares"),
    [
        ((0, 0), {"line_us": 150, "led_ms": 2}, None),
        ((0.7, 0.2), {"line_us": 100, "led_duty": 0.5, "blocks": 4}, (2, 3, 1)),
        ((1, 0), {"line_us": 100, "led_duty": 0.5, "blocks": 4, "block_leak": 0.1}, None),
    ],
)
def test_a_table_of_one_rise_and_one_fall_is_that_rise_and_fall(remedies, timing, shares):
    plain, drive = LiquidCrystal(3, 7, *remedies), random_drive(3, (2, 6), field_shares=shares)
    tabled = replace(plain, measured=GreyToGrey.of(6, 14))
    expected = light(drive, panel_of(plain, (2, 6), **timing))
    assert np.abs(light(drive, panel_of(tabled, (2, 6), **timing)) - expected).max() < 0.001


def test_full_overdrive_arrives_as_the_field_ends():
    lc = np.broadcast_to(np.array([0.2, 0.45, 0.3])[:, None, None], (3, *SIZE[::-1]))
    panel = panel_of(LiquidCrystal(*TABLE.slowest_ms, overdrive=1, measured=TABLE))
    seen = light(fscview.Drive(np.ones((3, 1, 1, 3)), lc), panel)
    assert seen[:, 0, 0, 0] == pytest.approx([0.2, 0.45, 0.3], abs=0.002)


def test_a_region_is_that_part_of_the_whole():
    crystal, drive = LiquidCrystal(5, 5, measured=TABLE), random_drive(3, (2, 6))
    panel, region = panel_of(crystal, (2, 6), line_us=100, blocks=3), np.s_[5:18, 7:30]
    assert np.abs(light(drive, panel, region) - light(drive, panel)[:, *region]).max() < 1e-6


@pytest.mark.parametrize("scheme", ["rgb", "stencil-240"])
def test_allowing_for_a_measured_lc_gives_the_picture_through_stepped_glass(scheme):
    panel = panel_of(LiquidCrystal(*TABLE.slowest_ms, measured=TABLE), led_duty=0.25)
    picture = 0.2 + 0.4 * fscview.load_picture("sample:coffee", panel)

    def error(**options):
        drive = fscview.solve(picture, panel, scheme, field_rate_hz=240, **options)
        run = glass.stepped([*drive.lc] * 12, 240, glass.time_ms, 4, lambda lc: lc ** (1 / 2.2))
        passed = np.array(list(run))[-drive.fields :, -1]
        return np.abs(np.einsum("fyx,fc->yxc", passed, drive.led[:, 0, 0]) - picture).mean()

    assert error(allow_for_lc=True) < min(0.002, error() / 10)
