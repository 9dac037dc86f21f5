"""The judge during a run, against what a driver really put on the glass."""

import pytest

from tests.live.driver import Driver


@pytest.fixture
def started(benches):
    def start(driver, **style):
        bench = benches(driver.measure(round(driver.hz)), driver.swaps)
        bench.now_s = driver.now_s
        bench.start(still=True, **style)
        return bench

    return start


def run(bench, driver, seconds):
    until_s = driver.now_s + seconds
    while driver.now_s < until_s and bench.ended is None:
        bench.swap(driver.swap())


@pytest.mark.parametrize("stall_ms", [3, 7, 12, 20, 40])
@pytest.mark.parametrize("queue", range(4))
@pytest.mark.parametrize(("hz", "busy"), [(239.76, 0), (500, 0.05)])
def test_the_misses_are_the_drivers(started, hz, busy, queue, stall_ms):
    driver = Driver(hz, queue=queue, busy=busy)
    bench = started(driver, seconds=2)
    driver.stall_s, first = stall_ms / 1000, len(driver.glass)
    run(bench, driver, 3)
    report = bench.ended.report
    shown = driver.glass[first : first + report.fields_shown]
    missed = shown[-1] - shown[0] + 1 - len(shown)
    assert bench.ended.cause == "finished"
    assert report.missed_refreshes == pytest.approx(missed, abs=2 if busy else 0)


def test_a_stall_that_the_queue_covers_is_no_miss_even_in_the_last_swap(started):
    driver = Driver(queue=3)
    bench = started(driver)
    run(bench, driver, 1)
    bench.swap(driver.swap(delay_s=0.014))
    bench.player.end("stopped")
    run(bench, driver, 0.1)
    report = bench.ended.report
    assert (report.missed_refreshes, report.warnings) == (0, [])
    assert report.field_ms == pytest.approx([1000 / 240] * 3, rel=0.002)


@pytest.mark.parametrize("queue", [0, 2])
@pytest.mark.parametrize("free_hz", [300, 500, 5000])
def test_flashing_stops_within_half_a_second_of_losing_vsync(started, free_hz, queue):
    driver = Driver(queue=queue)
    bench = started(driver)
    run(bench, driver, 1)
    driver.pacing, driver.draw_s = "free", 1 / free_hz - 1e-4
    run(bench, driver, 0.5)
    assert (bench.ended.cause, bench.resting) == ("flicker", "fused")
    assert "Vsync was lost" in bench.ended.report.stopped_because


def test_vsync_that_is_lost_between_shows_lets_no_field_through(started):
    driver = Driver()
    bench = started(driver)
    bench.player.end("stopped")
    bench.refresh(50, hz=2000)
    bench.start()
    bench.refresh(10, hz=2000)
    assert set(bench.shown) == {"black", "fused"}


def test_accepted_flicker_goes_on_without_vsync_and_the_report_says_so(started):
    bench = started(Driver(), accept_flicker=True)
    bench.refresh(500, hz=1000)
    assert bench.ended is None
    assert "Vsync was lost" in bench.report().warnings[0]


def test_a_screen_that_changes_to_a_slower_mode_under_the_swaps_stops_them(started):
    driver = Driver()
    bench = started(driver)
    bench.player.rate_reported(60)
    run(bench, driver, 0.5)
    assert bench.ended.cause == "flicker"


@pytest.mark.parametrize(
    ("pacing", "queue", "stall_ms", "every", "long_ms"),
    [("limiter", 0, 5, 3, 5.5), ("vsync", 2, 18, 12, 1000 / 240 * 1.5)],
)
def test_one_stretched_colour_is_named(started, pacing, queue, stall_ms, every, long_ms):
    driver = Driver(queue=queue)
    bench = started(driver)
    driver.pacing, driver.stall_s, driver.stall_every = pacing, stall_ms / 1000, every
    field = (-driver.swaps - 2) % 3  # the one before the stalled swap stays up
    run(bench, driver, 2)
    report = bench.report()
    expected = [long_ms if index == field else 1000 / 240 for index in range(3)]
    assert report.field_ms == pytest.approx(expected, rel=0.02)
    assert f"Field {field + 1} of 3" in report.warnings[-1]


def told(driver, delay=2):
    return [(driver.swaps - delay, driver.glass[-1 - delay] / driver.hz)]


def test_the_platforms_word_is_preferred_to_the_swaps_own_times(started):
    driver = Driver()
    bench = started(driver)
    for swap in range(400):
        time_s = driver.swap(0.006 if swap == 100 else 0)
        bench.swap(time_s + 0.012 * (swap > 300), told(driver))  # a clock that is read late
    assert bench.report().missed_refreshes == driver.missed(400) == 1


@pytest.mark.parametrize(
    "lie", [lambda n, s: (0, 0.0), lambda n, s: (n, s + 1e6), lambda n, s: (7 * n, s)]
)
def test_a_platform_that_talks_nonsense_is_ignored(started, lie):
    driver = Driver()
    bench = started(driver)
    driver.stall_s = 0.01
    for _ in range(400):
        bench.swap(driver.swap(), [lie(*told(driver)[0])])
    assert bench.report().missed_refreshes == driver.missed(400) > 5


@pytest.mark.parametrize(("every", "cause"), [(100, None), (3, "flicker")])
def test_a_swap_that_was_never_shown_is_a_miss_and_many_stop_the_run(started, every, cause):
    driver = Driver()
    bench = started(driver)
    for swap in range(1, 451):
        time_s = driver.swap()
        bench.swap(time_s, told(driver, 0) if swap % every else [(driver.swaps, None)])
    assert (bench.ended and bench.ended.cause) == cause
    assert cause or bench.report().missed_refreshes == 4
