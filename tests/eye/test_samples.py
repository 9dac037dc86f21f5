import math

import numpy as np
import pytest

from fscview import InputError, Panel, solve
from fscview.eye.movement import Camera, Pursuit, Saccade
from fscview.eye.samples import MAX_SAMPLES, samples_of
from fscview.panel.timing import Timing

PANEL = Panel.ideal((8, 6), (1, 1))


def drive(scheme="rgb", **options):
    return solve(np.ones((6, 8, 3), np.float32), PANEL, scheme, **options)


def shifts(movement):
    return [sample.dx for sample in samples_of(drive(), PANEL, movement, centred=False)]


def test_the_gain_scales_the_displacement():
    assert shifts(Pursuit((1800, 0), 0.5)) == pytest.approx([0, -5, -10])


def test_a_panning_camera_spreads_out_the_frames_that_a_tracking_one_stacks():
    assert shifts(Camera((1800, 0), 1 / 30)) == pytest.approx([0, -10, -20])
    assert shifts(Camera((1800, 0), 1 / 30, tracking=False)) == pytest.approx(range(0, -60, -10))


def test_a_rounded_exposure_catches_the_same_fields():
    assert len(shifts(Camera((1800, 0), 0.0167, tracking=False))) == 3


@pytest.mark.parametrize("amplitude", [1, 10, 40])
def test_a_saccade_has_the_main_sequences_duration_and_peak(amplitude):
    times_s = np.linspace(0, (2.2 * amplitude + 21) / 1000, 101)
    turned = Saccade(amplitude).turned_deg(times_s)
    assert (turned[0], turned[-1]) == pytest.approx((0, amplitude))
    peak = 600 * (1 - math.exp(-amplitude / 6))
    assert np.gradient(turned, times_s).max() == pytest.approx(peak, rel=0.01)


def test_an_upward_saccade_slides_the_picture_down_by_its_amplitude():
    panel = Panel.ideal((800, 600), (1, 1))
    samples = samples_of(drive(), panel, Saccade(10, 90), centred=False)
    assert samples[-1].dy - samples[0].dy == pytest.approx(1000 * math.radians(10), rel=0.01)
    assert {sample.dx for sample in samples} == {0}


def test_a_huge_smear_keeps_to_the_limit():
    panel = Panel((8, 6), (1, 1), timing=Timing(led_duty=1))
    assert len(samples_of(drive("cfa5"), panel, Pursuit((1e6, 0)))) <= MAX_SAMPLES


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Pursuit((math.nan, 0)), "speed"),
        (lambda: Pursuit(gain=math.inf), "gain"),
        (lambda: Saccade(0), "saccade"),
        (lambda: Saccade(distance_diagonals=0), "distance"),
        (lambda: Camera(exposure_s=-1), "exposure"),
        (lambda: shifts(Camera(exposure_s=1e-5)), "catches no field"),
        (lambda: samples_of(drive(field_rate_hz=9000), PANEL, Camera(exposure_s=1)), "9000 fields"),
    ],
)
def test_an_impossible_movement_is_named(make, words):
    with pytest.raises(InputError, match=words):
        make()
