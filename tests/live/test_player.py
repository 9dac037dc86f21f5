"""The schedule and the guard, on a clock that the test controls."""

import numpy as np
import pytest

from fscview.live.messages import Ended, Feed, Progress, Start, Style
from fscview.live.player import Player
from fscview.live.refresh import Refresh
from fscview.live.ring import Ring
from fscview.live.schedule import Wanted, plan


class Bench:
    """A Player, a stage that notes what each refresh shows, and a clock."""

    def __init__(self, hz):
        self.hz, self.now_s = hz, 100.0
        self.events, self.shown, self.patches, self.rings = [], [], [], []
        self.resting, self.picture = "black", None
        self.player = Player([self], self.events.append, Refresh(hz, hz, 0, True), "bench")

    def begin(self, start):
        self.resting = "black"

    def upload(self, pane, led, lc):
        self.picture = int(lc.flat[0])

    def advance(self, pane, frame):
        pass

    def draw(self, fields, patch_lit):
        self.shown.append((self.picture, fields[0]))
        self.patches.append(patch_lit)

    def fuse(self, caption=None):
        self.resting = "fused"

    def clear(self):
        self.resting = "black"

    def rest(self):
        self.shown.append(self.resting)

    def start(self, period=3, per_frame=3, fields=3, field_rate_hz=None, **style):
        wanted = Wanted("test", field_rate_hz or self.hz, period, fields, per_frame)
        self.rings.append(Ring.create((period, 1, 1, 3), (period, 1, 1, 1), still=False))
        self.put(0)
        feed = Feed(self.rings[-1].layout, plan([wanted], self.hz)[0], None, 1, True, None, True)
        self.player.start(Start(len(self.rings), (feed,), Style(**style)))

    def put(self, frame):
        self.rings[-1].put(frame, np.zeros(3), np.full(1, frame))

    def refresh(self, count=1, hz=None):
        for _ in range(count):
            self.player.judge(self.now_s)
            self.player.draw()
            self.now_s += 1 / (hz or self.hz)
            self.player.swapped(self.now_s)

    @property
    def ended(self):
        return next((event for event in self.events[::-1] if isinstance(event, Ended)), None)

    def report(self):
        self.player.end("stopped")
        return self.ended.report


@pytest.fixture
def bench():
    made = Bench(240)
    yield made
    made.player.end("stopped")
    for ring in made.rings:
        ring.close()


def test_a_timed_run_ends_on_a_frame_boundary_and_goes_black(bench):
    bench.start(seconds=1.0)
    bench.refresh(300)
    report = bench.ended.report
    assert (bench.ended.cause, report.stopped_because) == ("finished", None)
    assert list(report.field_indices) == [0, 1, 2] * 81
    assert (report.field_rate_hz, report.frame_rate_hz) == pytest.approx((240, 80))
    assert bench.shown[-1] == "black"


def test_held_fields_are_drawn_again(bench):
    bench.start(period=2, per_frame=2, fields=2, field_rate_hz=120)
    bench.refresh(40)
    report = bench.report()
    assert list(report.field_indices[:6]) == [0, 0, 1, 1, 0, 0]
    assert (report.fields_shown, report.field_rate_hz) == (20, pytest.approx(120))


def test_a_miss_is_counted_and_skips_no_field(bench):
    bench.start()
    bench.refresh(4)
    bench.refresh(hz=80)
    bench.refresh(7)
    report = bench.report()
    assert list(report.field_indices) == [0, 1, 2] * 4
    assert (report.missed_refreshes, report.refresh_hz) == (2, pytest.approx(240))


@pytest.mark.parametrize("stall_s", [0.05, 0.4, 5.0])
def test_a_lone_stall_is_only_counted(bench, stall_s):
    bench.start()
    bench.refresh(100)
    bench.refresh(hz=1 / stall_s)
    bench.refresh(200)
    assert bench.ended is None
    assert bench.report().missed_refreshes == round(stall_s * 240) - 1


@pytest.mark.parametrize("slow_hz", [145, 60, 20, 5])
@pytest.mark.parametrize("good_refreshes", [1, 500])
def test_flashing_stops_within_half_a_second_of_a_fall_in_rate(bench, slow_hz, good_refreshes):
    bench.start()
    bench.refresh(good_refreshes)
    bench.refresh(slow_hz, hz=slow_hz)
    # The first slow interval only keeps up the last field from before the fall.
    flashed = sum(shown != "fused" for shown in bench.shown[good_refreshes + 1 :])
    assert flashed / slow_hz <= 0.5
    assert (bench.ended.cause, bench.shown[-1]) == ("flicker", "fused")
    assert "under 50 Hz" in bench.ended.report.stopped_because


def test_a_fall_that_stays_above_50_hz_carries_on(bench):
    bench.start()
    bench.refresh(500, hz=155)
    assert bench.ended is None


def test_accepting_flicker_lifts_the_guard(bench):
    bench.start(accept_flicker=True)
    bench.refresh(120, hz=60)
    assert bench.ended is None


def test_a_monitor_that_slowed_while_idle_is_shown_no_field(bench):
    bench.refresh(30, hz=60)
    bench.start()
    bench.refresh(5, hz=60)
    assert set(bench.shown) == {"black", "fused"}


def test_replacing_the_show_again_and_again_does_not_blind_the_guard(bench):
    while bench.ended is None or bench.ended.cause == "replaced":
        assert bench.now_s < 100.5
        bench.start()
        bench.refresh(3, hz=60)
    assert bench.ended.cause == "flicker"


def test_the_picture_advances_once_a_frame_while_the_colours_cycle(bench):
    bench.start(period=3, per_frame=4, fields=12, patch=True)
    bench.put(1)
    bench.put(2)
    bench.refresh(12)
    assert bench.shown == [(field // 4, field) for field in range(12)]
    assert bench.patches == [True, False, False] * 4


def test_a_late_frame_repeats_the_last_and_then_the_newest_is_taken(bench):
    bench.start()
    bench.refresh(7)
    for frame in (1, 2, 3, 4):
        bench.put(frame)
    bench.refresh(8)
    assert [picture for picture, _ in bench.shown] == [0] * 9 + [3] * 3 + [4] * 3
    assert bench.report().late_frames == 2


def test_an_even_cycle_slips_one_refresh_a_minute(bench):
    bench.start(period=4, per_frame=4, fields=4)
    bench.refresh(240 * 125)
    report = bench.report()
    repeats = np.flatnonzero(np.diff(report.field_indices) == 0) + 1
    assert repeats.tolist() == report.polarity_slips
    assert repeats / 240 == pytest.approx([60, 120], abs=0.05)


def test_trials_with_an_even_cycle_start_on_alternate_refreshes(bench):
    for _ in range(3):
        bench.start(period=4, per_frame=4, fields=4, seconds=0.02)
        bench.refresh(20)
    shown = ["black", *bench.shown]
    starts = [i for i in range(1, len(shown)) if shown[i - 1] == "black" != shown[i]]
    assert [start % 2 for start in starts] == [1, 0, 1]


def test_progress_gives_the_rate_of_the_moment(bench):
    bench.start()
    bench.refresh(240)
    bench.refresh(200, hz=200)
    rates = [event.refresh_hz for event in bench.events if isinstance(event, Progress)]
    assert (rates[0], rates[-1]) == pytest.approx((240, 200))


@pytest.mark.parametrize(("after_fields", "missed"), [(True, 2), (False, 0)])
def test_a_slow_start_is_a_miss_only_if_it_holds_up_a_field(bench, after_fields, missed):
    if after_fields:
        bench.start()
    bench.refresh(6)
    bench.start()
    bench.refresh(1, hz=80)
    bench.refresh(5)
    assert (bench.report().missed_refreshes, bench.ended.missed_before) == (0, missed)
