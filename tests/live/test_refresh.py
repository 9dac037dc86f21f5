import math
import random

import pytest

from fscview.live.guard import refusal
from fscview.live.refresh import Refresh, RefreshProbe, missed_in
from fscview.live.schedule import Wanted, plan


def measure(reported_hz, next_swap):
    """`next_swap` gives the time of a swap from the time that it is asked for."""
    probe, time_s = RefreshProbe(reported_hz), 0.0
    for _ in range(5000):
        time_s = next_swap(time_s + probe.delay_s)
        if refresh := probe.swapped(time_s):
            return refresh
    raise AssertionError("the probe never finished")


def with_vsync(hz, stall_share=0.0):
    dice = random.Random(1)

    def next_swap(time_s):
        late = 3 if dice.random() < stall_share else 0
        return (math.floor((time_s + 2e-4) * hz) + 1 + late) / hz + dice.uniform(0, 5e-5)

    return next_swap


@pytest.mark.parametrize(
    ("true_hz", "reported_hz"), [(60, 60), (239.76, 240), (240, 60), (120, 240)]
)
def test_the_rate_is_measured_whatever_is_reported(true_hz, reported_hz):
    refresh = measure(reported_hz, with_vsync(true_hz, stall_share=0.05))
    assert refresh.vsync
    assert refresh.hz == pytest.approx(true_hz, rel=0.002)


@pytest.mark.parametrize(("free_hz", "reported_hz"), [(2000, 60), (240, 60), (240, 240), (50, 60)])
def test_free_running_swaps_are_not_taken_for_vsync_however_steady(free_hz, reported_hz):
    assert not measure(reported_hz, lambda time_s: time_s + 1 / free_hz).vsync


@pytest.mark.parametrize(("periods", "missed"), [(0.6, 0), (1.4, 0), (1.6, 1), (2, 1), (5.1, 4)])
def test_a_long_interval_counts_every_refresh_that_it_skipped(periods, missed):
    assert missed_in(periods / 240, 240) == missed


def verdict(period, wanted_hz, hz, vsync=True, reported_hz=None, screens=1):
    tracks = plan([Wanted("x", wanted_hz, period, period, period)], hz)
    return refusal(tracks, Refresh(hz, reported_hz or hz, 0.0, vsync), screens)


def test_the_guard_refuses_colours_that_repeat_under_50_hz():
    assert "20.0 Hz on this 60 Hz monitor" in verdict(3, 180, 60)
    assert "simulated eye" in verdict(3, 180, 144)
    assert verdict(3, 180, 150) is None
    assert verdict(2, 120, 120) is None


def test_a_slow_field_rate_is_refused_on_a_fast_monitor():
    assert "a field rate above 150 Hz" in verdict(3, 60, 240)


def test_no_vsync_is_refused_at_any_rate_unless_nothing_flashes():
    assert "no vsync" in verdict(3, 180, 900, vsync=False)
    assert verdict(1, 60, 30, vsync=False) is None


def test_a_second_monitor_is_named_as_the_likely_cause_of_slow_swaps():
    assert "several monitors" in verdict(3, 180, 60, reported_hz=240, screens=2)
