"""The judge before a run."""

import pytest

from fscview.live.guard import RateWatch, refusal
from fscview.live.probe import RefreshProbe
from fscview.live.refresh import Refresh
from fscview.live.schedule import Wanted, tracks_of
from tests.live.driver import Driver


def refused(refresh, period=3, wanted_hz=180, screens=1):
    tracks = tracks_of([Wanted("x", wanted_hz, period, period, period)], refresh.hz)
    return refusal(tracks, refresh, screens)


@pytest.mark.parametrize("busy", [0, 0.25])
@pytest.mark.parametrize("queue", range(4))
@pytest.mark.parametrize("hz", [165, 239.76, 360, 500])
def test_a_true_screen_is_measured_and_trusted_on_a_busy_computer_too(hz, queue, busy):
    for seed in range(3):
        refresh = Driver(hz, queue=queue, busy=busy, seed=seed).measure(round(hz))
        assert refresh.doubt is None
        assert refresh.hz == pytest.approx(hz, rel=0.003)
        assert busy or refresh.queue == queue


@pytest.mark.parametrize("busy", [0, 0.1])
@pytest.mark.parametrize("pacing", ["limiter", "timer"])
@pytest.mark.parametrize(("hz", "reported_hz"), [(165, 60), (120, 60), (240, 240), (120, 240)])
def test_paced_swaps_with_no_vsync_are_refused_whatever_is_claimed(hz, reported_hz, pacing, busy):
    for stated_hz in (None, hz):
        refresh = Driver(hz, pacing, busy=busy).measure(reported_hz, stated_hz)
        assert "no vsync" in refused(refresh, period=2, wanted_hz=hz)


@pytest.mark.parametrize(("free_hz", "reported_hz"), [(2000, 60), (240, 60), (240, 240), (50, 60)])
def test_free_running_swaps_are_not_taken_for_vsync_however_steady(free_hz, reported_hz):
    assert not Driver(pacing="free", draw_s=1 / free_hz).measure(reported_hz).vsync


def test_variable_refresh_that_stretches_one_field_is_refused():
    assert "variable refresh" in refused(
        Driver(240, "limiter", stall_s=5e-3, stall_every=3).measure()
    )


@pytest.mark.parametrize(("hz", "reported_hz"), [(200, 75), (240, 60), (165, 144)])
def test_swaps_faster_than_the_screen_reports_need_the_users_word(hz, reported_hz):
    assert "--refresh-hz" in refused(Driver(hz).measure(reported_hz))
    assert refused(Driver(hz).measure(reported_hz, hz)) is None


@pytest.mark.parametrize("stated_hz", [165, 360])
def test_a_stated_rate_that_the_swaps_contradict_is_refused_with_both_numbers(stated_hz):
    reason = refused(Driver(240).measure(240, stated_hz))
    assert f"{stated_hz}" in reason and "240" in reason


def test_swaps_on_every_second_refresh_are_still_in_step():
    refresh = Driver(480, draw_s=2.5e-3).measure()
    assert (refresh.doubt, refresh.hz) == (None, pytest.approx(240, rel=0.003))


def test_swaps_that_follow_another_monitor_are_refused():
    assert "several monitors" in refused(Driver(165).measure(240, None, [165]))
    assert refused(Driver(165).measure(240)) is None


@pytest.mark.parametrize(("dropped_every", "vsync"), [(1000, True), (2, False)])
def test_a_compositor_is_believed_unless_it_drops_swaps(dropped_every, vsync):
    driver, probe, refresh = Driver(240, "limiter"), RefreshProbe(240, paced=True), None
    while refresh is None:
        time_s = driver.swap(probe.delay_s)
        shown = [(driver.swaps, time_s if driver.swaps % dropped_every else None)]
        refresh = probe.swapped(time_s, shown)
    assert refresh.vsync == vsync


@pytest.mark.parametrize(("hz", "reported_hz"), [(1000 / 5, 180), (1000 / 3, 300)])
def test_a_compositor_that_counts_whole_milliseconds_is_trusted_but_a_driver_is_not(
    hz, reported_hz
):
    refresh = Refresh(hz, reported_hz, 0, True, paced=True)
    watch = RateWatch(refresh)
    for swap in range(10_000):
        watch.swapped(swap / hz)
    assert (refused(refresh), watch.outrun) == (None, None)
    assert refused(Refresh(hz, reported_hz, 0, True))
    assert refused(Refresh(1.13 * reported_hz, reported_hz, 0, True, paced=True))


def verdict(period, wanted_hz, hz, vsync=True, reported_hz=None, screens=1):
    return refused(Refresh(hz, reported_hz or hz, 0.0, vsync), period, wanted_hz, screens)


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
