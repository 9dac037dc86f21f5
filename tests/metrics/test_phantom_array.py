import numpy as np
import pytest

from fscview import Drive, Panel, predict
from fscview.metrics.phantom_array import visibility
from fscview.panel.timing import Timing

HELD = Panel((1, 1), (1, 1), timing=Timing(led_duty=1))


def of_sine(hz, depth):
    steps = int(min(120, 100_000 // hz))
    wave = (1 + depth * np.sin(2 * np.pi * np.arange(steps) / steps)) / 2
    drive = Drive(np.ones((steps, 1, 1, 3)), wave[:, None, None], field_rate_hz=hz * steps)
    return visibility(wave[:, None], drive, HELD)


@pytest.mark.parametrize(("hz", "depth"), [(100, 1), (700, 0.25), (3800, 0.68)])
def test_a_sine_at_a_published_threshold_is_just_seen(hz, depth):
    assert of_sine(hz, depth) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(("name", "first", "factor"), [("tan2024", 0, 1.05), ("yu2018-sine", 1, 2)])
def test_so_it_is_at_every_threshold_of_two_laboratories(public_data, name, first, factor):
    path = public_data / "phantom-array" / f"{name}.csv"
    rows = np.loadtxt(path, delimiter=",", skiprows=1 + first, encoding="utf-8-sig")
    found = np.array([of_sine(hz, percent / 100) for hz, percent in rows[:, :2]])
    assert 1 / factor < found.min() <= found.max() < factor


def test_a_pulse_counts_its_harmonics():
    # White is one field of four. At this duty it is on for a quarter of a 750 Hz cycle.
    harmonics, thresholds = np.arange(1, 7), np.array([0.25, 0.31, 0.41, 0.53, 0.67, 0.84])
    expected = np.linalg.norm(2 * np.sinc(harmonics / 4) / thresholds, 2.1)
    found = predict("rgbw-min", duty=1, field_rate_hz=3000).phantom_array_visibility
    assert found == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("panel", ["ideal", "colour-wheel"])
def test_the_rate_that_is_given_brings_it_just_under_1(panel):
    rate_hz = predict("rgb", panel, duty=0.3).phantom_array_free_hz
    at, below = (predict("rgb", panel, duty=0.3, field_rate_hz=rate_hz * k) for k in (1, 0.99))
    assert at.phantom_array_visibility < 1 < below.phantom_array_visibility


def test_a_steady_backlight_leaves_none():
    found = predict("colour-filter")
    assert (found.phantom_array_visibility, found.phantom_array_free_hz) == (0, 0)
