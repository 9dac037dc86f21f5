"""The schedule and the guard, on a clock that the test controls."""

import pickle

import numpy as np
import pytest

from fscview.errors import HardwareError
from fscview.live.guard import misfit, refusal
from fscview.live.messages import Overlay, Running, Steer
from fscview.live.refresh import Refresh
from fscview.live.schedule import Wanted, tracks_of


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
    bench.start(period=4, per_frame=4, fields=4, still=True)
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
    rates = [event.refresh_hz for event in bench.events if isinstance(event, Running)]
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


def test_fields_pause_on_the_fused_picture_while_the_keyboard_is_away(bench):
    bench.start(accept_flicker=True)
    bench.refresh(100)
    bench.player.has_keyboard = False
    bench.refresh(50, hz=20)
    assert bench.shown[100:] == ["fused"] * 50
    bench.player.has_keyboard = True
    bench.refresh(101)
    report = bench.report()
    assert list(report.field_indices) == [0, 1, 2] * 67
    assert (report.missed_refreshes, bench.ended.interrupted) == (0, True)
    assert report.field_ms == pytest.approx([1000 / 240] * 3)
    assert report.mean_field_rate_hz == pytest.approx(240)
    assert "keyboard" in report.warnings[-1]


def test_a_show_that_starts_without_the_keyboard_never_flashes_and_still_ends(bench):
    bench.player.has_keyboard = False
    bench.start(seconds=0.5)
    bench.refresh(130)
    assert set(bench.shown) == {"fused", "black"}
    assert (bench.ended.cause, bench.ended.interrupted) == ("finished", True)


def test_a_steady_show_goes_on_without_the_keyboard_but_says_so(bench):
    bench.start(period=1, per_frame=1, fields=1)
    bench.player.has_keyboard = False
    bench.refresh(10)
    assert (bench.report().fields_shown, bench.ended.interrupted) == (10, True)


def test_unequal_fields_are_held_in_proportion(benches):
    bench = benches(Refresh(360, 360, 0, True))
    bench.start(field_rate_hz=180, shares=(1 / 6, 3 / 6, 2 / 6), still=True)
    bench.refresh(601)
    report = bench.report()
    assert list(report.field_indices) == [0, 1, 1, 1, 2, 2] * 100 + [0]
    assert report.field_ms == pytest.approx([1000 / 360, 3000 / 360, 2000 / 360])
    assert (report.field_rate_hz, report.colour_rate_hz) == pytest.approx((180, 60))
    assert (report.fields_shown, report.warnings) == (301, [])


@pytest.mark.parametrize(
    ("shares", "hz", "holds"),
    [((1, 2, 1), 240, (1, 2, 1)), ((1, 2, 1), 480, (2, 4, 2)), ((1, 1.5, 1), 420, (2, 3, 2))],
)
def test_shares_come_to_whole_refreshes(shares, hz, holds):
    assert tracks_of([Wanted("x", 180, 3, 3, 3, shares=shares)], hz)[0].holds == holds


def test_shares_that_do_not_are_refused_and_the_guard_counts_the_whole_cycle():
    with pytest.raises(HardwareError, match=r"1,1\.3,1\.7 do not come to whole refreshes"):
        tracks_of([Wanted("x", 180, 3, 3, 3, shares=(1, 1.3, 1.7))], 480)
    tracks = tracks_of([Wanted("x", 180, 3, 3, 3, shares=(1, 3, 2))], 240)
    assert "40.0 Hz" in refusal(tracks, Refresh(240, 240, 0, True))


QUAD = Refresh(480, 120, 0, True, packed=4)


def test_packed_fields_are_counted_as_the_projector_shows_them(benches):
    bench = benches(QUAD)
    bench.start(period=4, per_frame=4, fields=4, still=True)
    bench.refresh(60)
    bench.refresh(hz=60)
    bench.refresh(59)
    report = bench.report()
    assert bench.quadrants == list(report.field_indices) == [0, 1, 2, 3] * 120
    assert (report.fields_shown, report.missed_refreshes, report.warnings) == (480, 1, [])
    rates = report.refresh_hz, report.field_rate_hz, report.colour_rate_hz
    assert rates == pytest.approx((120, 480, 120))
    assert report.swap_times_s[:6] == pytest.approx(np.arange(6) / 480)
    assert report.field_ms == pytest.approx([1000 / 480] * 4, rel=0.01)


@pytest.mark.parametrize(("swap_hz", "stopped"), [(60, False), (40, True)])
def test_the_guard_counts_packed_fields_too(benches, swap_hz, stopped):
    bench = benches(QUAD)
    bench.start(period=4, per_frame=4, fields=4, still=True)
    bench.refresh(swap_hz, hz=swap_hz)
    assert (bench.ended is not None) == stopped


@pytest.mark.parametrize(("fields", "suits"), [(1, 1), (2, 1), (3, 0), (4, 1), (5, 0), (8, 1)])
def test_a_frame_must_not_straddle_packed_refreshes(fields, suits):
    tracks = tracks_of([Wanted("x", 480, fields, fields, fields)], 480)
    assert (misfit(tracks, QUAD) is None) == suits


def test_nor_may_its_colours():
    assert "after 3" in misfit(tracks_of([Wanted("cfa4", 480, 3, 12, 4)], 480), QUAD)


def test_the_patch_follows_the_colours_though_a_compensated_drive_has_every_repeat(bench):
    bench.start(period=3, per_frame=4, fields=12, patch=True, still=True)
    bench.refresh(240)
    report = bench.report()
    assert list(report.patch_lit) == [1, 0, 0] * 80
    assert report.colour_rate_hz == pytest.approx(80)


def test_no_message_grows_with_the_length_of_a_run(bench):
    bench.start(still=True, accept_flicker=True)
    for _ in range(300):
        bench.refresh(99)
        bench.refresh(hz=120)
    report = bench.report()
    assert max(len(pickle.dumps(message)) for message in bench.sent) < 2000
    assert report.missed_at == [[swap, 1] for swap in range(99, 30_000, 100)]


def pictures(bench):
    """One for each frame of three fields."""
    return [picture for picture, _ in bench.shown[::3]]


def test_holding_and_stepping_leave_the_fields_running(bench):
    bench.start()
    for frame in range(1, 8):
        bench.put(frame)
    for change in ({"held": True}, {"held": True, "steps": 1}, {"held": False}):
        bench.refresh(9)
        bench.player.obey(Steer(bench.number, change, **change))
    bench.refresh(6)
    report = bench.report()
    assert pictures(bench) == [0, 1, 2, 2, 2, 2, 3, 3, 3, 4, 5]
    assert (list(report.field_indices), report.late_frames) == ([0, 1, 2] * 11, 0)
    assert [(event["swap"], event["held"]) for event in report.events] == [(9, 1), (18, 1), (27, 0)]


@pytest.mark.parametrize(("at", "shown"), [(3, [0, 1, 2, 50, 51]), (1, [0, 1, 51, 52, 53])])
def test_other_frames_take_over_where_they_were_made_for_with_no_gap(bench, at, shown):
    bench.start()
    bench.put(1)
    bench.put(2)
    bench.refresh(5)
    feed = bench.feed(first=50)
    for frame in range(1, 5):
        bench.put(frame, 50 + frame)
    bench.player.obey(Steer(bench.number, {}, feeds=(feed,), frames=(0,), at=at))
    bench.refresh(10)
    assert pictures(bench) == shown
    assert list(bench.report().field_indices) == [0, 1, 2] * 5


def test_a_report_counts_the_fields_of_every_scheme_and_times_those_of_the_first(bench):
    bench.start(still=True)
    bench.refresh(30)
    feed = bench.feed(period=2, per_frame=2, fields=2, field_rate_hz=120, still=True)
    bench.player.obey(Steer(bench.number, {"scheme": "B"}, feeds=(feed,), frames=(0,)))
    bench.refresh(40)
    report = bench.report()
    assert list(report.field_indices) == [0, 1, 2] * 10 + [0, 0, 1, 1] * 10
    assert (report.fields_shown, report.field_ms) == (50, pytest.approx([1000 / 240] * 3))


@pytest.mark.parametrize("queue", [0, 2])
def test_the_onset_and_cues_are_timed_and_marked_as_they_reach_the_screen(benches, queue):
    bench = benches(Refresh(240, 240, 0, True, queue=queue))
    later = Overlay(np.zeros((1, 1, 4), np.uint8), span_s=(0.05, 9))
    bench.start(onset_code=7, cue_code=9, overlays=(later,))
    bench.put(2, cue=1)
    bench.refresh(20)
    report = bench.report()
    shown_s = [100 + (1 + swap + queue) / 240 for swap in (0, 6, 12)]
    assert [report.onset_s, *(each["time_s"] for each in report.events)] == pytest.approx(shown_s)
    assert [each["kind"] for each in report.events] == ["cue", "cue"]
    assert np.array(bench.markers) == pytest.approx(np.column_stack([[7, 9, 9], shown_s]))
    assert bench.overlays == (later,)
