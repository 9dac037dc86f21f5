import math

import numpy as np
import pytest

from fscview import Panel, load_picture, solve
from fscview.colour.spaces import LUMINANCE, srgb_to_lab
from fscview.compute.arrays import size_of
from fscview.eye.movement import Saccade
from fscview.metrics.breakup import breakup_angle_deg, relative_cbu
from fscview.metrics.summary import measure_against, reference_of

PANEL = Panel.ideal((384, 48), (4, 3))


def plain_error(fields):
    """The definition, for a 384-pixel picture: the eye moves 12 pixels a frame."""
    shifts = -np.arange(len(fields)) * 12 // len(fields)
    weights = [field.mean(axis=(0, 1)) @ LUMINANCE for field in fields]
    shifts -= round(np.average(shifts, weights=weights))
    retina = sum(np.roll(field, shift, 1) for field, shift in zip(fields, shifts, strict=True))
    gap = srgb_to_lab(retina) - srgb_to_lab(sum(fields))
    return np.linalg.norm(gap, axis=2)[:, 12:-12].mean()


def test_relative_cbu_follows_its_definition():
    target = np.random.default_rng(0).random((48, 384, 3), np.float32)
    white = target.min(axis=2, keepdims=True).repeat(3, axis=2)
    rgb = [target * channel for channel in np.eye(3)]
    rgbw = [*((target - white) * channel for channel in np.eye(3)), white]
    found = relative_cbu(solve(target, PANEL, "rgbw-min"), target, PANEL)
    assert found == pytest.approx(plain_error(rgbw) / plain_error(rgb), rel=1e-4)


@pytest.mark.parametrize("velocity", [(-500, 0), (0, 400), (333, -222)])
def test_rgb_is_1_at_any_velocity(velocity):
    target = load_picture("sample:coffee", PANEL)
    assert relative_cbu(solve(target, PANEL), target, PANEL, velocity) == pytest.approx(1, 1e-4)


def test_compensation_leaves_no_breakup():
    target = load_picture("sample:coffee", PANEL)
    drive = solve(target, PANEL, compensate_px_per_s=(720, 0))
    assert relative_cbu(drive, target, PANEL, (720, 0), compensated=True) < 1e-3


def test_the_kodak_figures_of_a_separate_implementation(public_data):
    cases = {("rgb", 360): 0.80, ("rgb", 540): 0.64, ("rgbw-min", None): 0.67}
    found = []
    for path in sorted((public_data / "kodak").glob("*.png")):
        target = load_picture(path)
        panel = Panel.ideal(size_of(target))
        drives = (solve(target, panel, name, field_rate_hz=rate) for name, rate in cases)
        found.append([relative_cbu(drive, target, panel) for drive in drives])
    assert np.mean(found, axis=0) == pytest.approx(list(cases.values()), abs=0.015)


@pytest.mark.parametrize("picture", ["sample:coffee", "pattern:block"])
def test_a_saccade_breaks_up_cfa4_as_it_does_rgb_and_cfa5_less(picture):
    panel = Panel.ideal((192, 108), (4, 3))
    target = load_picture(picture, panel)
    reference = reference_of(target, movement=Saccade(10))
    rgb, fast, cfa4, cfa5 = (
        measure_against(reference, solve(target, panel, name, field_rate_hz=rate), panel)
        for name, rate in [("rgb", 180), ("rgb", 240), ("cfa4", 240), ("cfa5", 300)]
    )
    assert rgb.saccade_cbu == pytest.approx(1)
    assert cfa5.saccade_cbu < cfa4.saccade_cbu == pytest.approx(fast.saccade_cbu, rel=1e-4)


def test_the_breakup_angle():
    assert breakup_angle_deg(0, 1, 180, 180) == pytest.approx(45)
    assert breakup_angle_deg(2, 1, 180 * (math.sqrt(3) - 1), 180) == pytest.approx(60 - 45)
