"""Which frames are solved, when, and in how much memory."""

import time
from contextlib import closing, contextmanager

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fscview
from fscview.live import ring as rings
from fscview.live.feed import Timeline
from fscview.live.pane import Solved
from fscview.live.producer import PREPARATION_S
from fscview.live.ring import Ring
from fscview.schemes import user
from fscview.schemes.recipe import Recipe
from fscview.stimuli.motion import Motion
from fscview.stimuli.scene import Held, Scene
from fscview.stimuli.source import open_source
from tests.gl.window import producers_of
from tests.monitors import wait_for

SIZE = (64, 40)
PANEL = fscview.Panel.ideal(SIZE, (1, 1))


class Clock:
    """A user's scheme that writes the dot's column in its LEDs. Its solves alone take time."""

    def __init__(self):
        self.now_s, self.cost_s, self.columns = time.perf_counter(), 0.0, []

    def scheme(self, target, panel):
        self.now_s += self.cost_s
        self.columns.append(int(target[..., 0].max(axis=0).argmax()))
        return fscview.Drive(np.full((1, 1, 1, 3), self.columns[-1] / 64), target[None, ..., 0])

    def perf_counter(self):
        return self.now_s


@pytest.fixture
def clock(monkeypatch):
    made = Clock()
    monkeypatch.setitem(user._REGISTERED, "column", made.scheme)
    monkeypatch.setattr("fscview.live.producer.time", made)
    return made


@contextmanager
def running(pane, hz, preparing=None, seconds=None, clock=time, start=True):
    (producer,), errors = producers_of([pane], hz, has_head_start=bool(preparing)), []
    with closing(producer):
        if preparing:
            producer.get_ahead(preparing, clock.perf_counter() + PREPARATION_S, seconds)
        if start:
            producer.start(errors.append)
        with closing(Ring(producer.feed.ring)) as ring:
            yield producer, ring
    assert not errors


def opened(step=(4, 0), scheme="column", source=None, hz=60, compensate=False, **options):
    from fscview.live.producer import time as clock

    dot = np.zeros((40, 64, 3), np.float32)
    dot[0, 0] = 1
    scene = Scene(source or Held(dot), SIZE, Motion((60 * step[0], 60 * step[1])))
    return running(Solved(PANEL, Recipe(scheme), scene, compensate), hz, clock=clock, **options)


def column(led):
    return round(float(led.flat[0]) * 64)


def shown(ring, frames):
    """The column on the screen in each of these frames, with no waiting."""
    columns = [None]
    for frame in frames:
        columns.append([columns[-1], *(column(slot.led) for slot in ring.take(frame))][-1])
    return columns[1:]


def test_a_scroll_is_solved_once_however_long_it_plays(clock):
    with opened() as (_, ring):
        wait_for(lambda: ring.is_full)
        assert shown(ring, range(100)) == [4 * frame % 64 for frame in range(100)]
        assert not any(ring.is_late(frame) for frame in range(100))
    assert clock.columns[-16:] == list(range(0, 64, 4))


@given(st.floats(0.01, 3000), st.integers(2, 500))
def test_a_loop_is_whole_laps_at_within_half_a_percent_of_the_speed(frames_a_lap, most):
    timeline = Timeline(0, 1 / 60).looped(frames_a_lap / 60, most)
    laps = timeline.loop * timeline.frame_s / (frames_a_lap / 60)
    assert timeline.loop <= most and laps == pytest.approx(round(laps))
    assert timeline.frame_s == pytest.approx(1 / 60, rel=0.00501)


def test_a_slow_scheme_is_solved_before_the_start_and_says_how_far_it_has_got(clock):
    clock.cost_s, told = 0.05, []
    with opened(preparing=lambda share, label: told.append(share)) as (_, ring):
        assert ring.is_full
    assert told == sorted(told) and told[-1] == 1


@pytest.mark.parametrize("cost_s", [0.3, 2])
def test_preparation_takes_under_five_seconds_whatever_the_scheme(clock, cost_s):
    clock.cost_s, times_s = cost_s, []
    with opened((1, 0.37), start=False, preparing=lambda share, label: times_s.append(clock.now_s)):
        assert 2 <= clock.now_s - times_s[0] + cost_s < 5


def test_a_short_show_waits_only_for_its_own_frames(clock):
    clock.cost_s, told = 0.05, []
    with opened((1, 0), preparing=lambda *said: told.append(said), seconds=0.21):
        assert len(told) == 13


def test_a_quick_scheme_needs_no_wait_and_little_memory(clock):
    told = []
    with opened((1, 0.37), preparing=lambda *said: told.append(said)) as (_, ring):
        assert not told and ring.layout.slots == 8
        assert shown(ring, range(8)) == list(range(8))


def test_a_scroll_too_long_for_the_cap_is_queued_within_it(clock, monkeypatch):
    monkeypatch.setattr(rings, "MOST_BYTES", 200_000)
    clock.cost_s = 0.05
    with opened((1, 0), preparing=lambda *_: None) as (_, ring):
        assert 150_000 < ring.layout.offset(ring.layout.slots) <= 200_000
        for frame in range(70):
            wait_for(lambda frame=frame: not ring.is_late(frame))
            assert shown(ring, [frame]) == [frame % 64]


@pytest.mark.parametrize("step", [(4, 0), (4, 0.37)])
def test_promised_leds_are_shown_though_a_newer_frame_arrives_in_time(clock, monkeypatch, step):
    with opened(step, start=False) as (producer, ring):
        promised, solve = [], producer.footage.at

        def overtaken(time_s):
            promised.extend(column(producer.promise(frame)) for frame in range(4))
            return solve(time_s)

        with monkeypatch.context() as patched:
            patched.setattr(producer.footage, "at", overtaken)
            producer._solve_next()
        promised.append(column(producer.promise(4)))
        producer._solve_next()
        promised.append(column(producer.promise(5)))
        assert shown(ring, range(6)) == promised == [0, 0, 0, 0, 4, 20]
    assert (producer.showing, column(producer.promise(5))) == (5, 20)


def test_a_short_video_loops_and_each_object_is_compensated_its_own_way():
    source = open_source("pattern:crossing")
    with opened((0, 0), "rgb", source, 180, True, preparing=lambda *_: None) as (_, ring):
        assert ring.layout.loops and ring.layout.slots == 32
        lc = next(ring.take(0)).pixels[:, 0].astype(float) ** 2
    # The blocks move 2 px a frame, so blue is 4/3 px on from red. Each has rows to itself.
    for row, way in ((14, 1), (25, -1)):
        red, _, blue = lc[:, row] @ np.arange(64) / lc[:, row].sum(axis=1)
        assert blue - red == pytest.approx(way * 4 / 3, abs=0.4)


def test_a_fitted_loop_has_no_jump_where_it_starts_again():
    panel = fscview.Panel.ideal((96, 64), (12, 8))
    scene = Scene(open_source("sample:coffee"), panel.size, Motion((120, 0)))
    with running(Solved(panel, Recipe("fitted-2"), scene), 120, lambda *_: None) as (
        producer,
        ring,
    ):
        wait_for(lambda: ring.is_full)
        feed = producer.feed
        leds = np.array([producer.promise(frame) for frame in range(49)])
    steps = np.abs(np.diff(leds, axis=0)).mean(axis=(1, 2, 3, 4))
    assert feed.timeline.loop == 48 and steps[-9:].max() < 2 * steps[:-9].max()


def test_a_show_that_is_solved_to_its_end_leaves_the_processor_to_its_fields(clock):
    clock.cost_s = 0.02
    with opened((1.0137, 0.3719), preparing=lambda *_: None, seconds=1, start=False) as (
        producer,
        ring,
    ):
        assert ring.layout.slots > 100 and not ring.is_late(60)
        assert not producer._solve_next()
        for frame in range(60):  # but one that is kept on for longer still gets its frames
            list(ring.take(frame))
        assert producer._solve_next()
