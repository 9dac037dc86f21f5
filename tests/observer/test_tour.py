import time
from types import SimpleNamespace

import pytest

from fscview.live.messages import Ended, Key, Progress, Screen
from fscview.live.pane import Feeder, Solved
from fscview.live.refresh import Refresh
from fscview.live.run import ClosedByUser
from fscview.live.schedule import plan
from fscview.observer import tour
from fscview.study.tour import SHIPPED_TOUR, read_tour
from tests.monitors import monitors

STEPS = read_tour(SHIPPED_TOUR)
MOVING = STEPS[2]
SHORT = """
[[step]]
title = "Words"
[[step]]
title = "Pursuit"
picture = "pattern:block"
[[step]]
title = "Saccade"
picture = "pattern:slit"
view = "saccade"
"""


class Scripted:
    """A window in which each wait brings the next of `events`. None lets the time run out."""

    def __init__(self, hz, events, vsync=True):
        self.screen = Screen(0, 1, "", (320, 240), (80, 60), 1, "", Refresh(hz, hz, 0, vsync))
        self.events, self.flashes, self.shows = iter(events), [], 0

    def show(self, texts=(), panes=()):
        self.tracks = plan([Feeder(pane).wanted for pane in panes], self.screen.refresh.hz)
        self.flashes += [track for track in self.tracks if track.slots_per_cycle > 1]
        self.live = any(isinstance(pane, Solved) for pane in panes)
        self.shows += 1
        return SimpleNamespace(number=self.shows, tracks=self.tracks)

    def event(self, until_s):
        event = None if until_s == 0 else next(self.events, "Esc")
        if event == "Esc":
            raise ClosedByUser
        if event == "guard":
            return Ended(self.shows, "flicker", None)
        if event == "lag":
            return Progress(self.shows, 240, 600, 0, 190, ())
        return event and Key(event, time.perf_counter())

    def watch(self, playback, stop=False):
        pass


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(tour, "_LEAST_SHOWN_S", 0)


def guide(window, steps, loop=False, may_be_live=True):
    lines = []
    try:
        tour.Guide(window, steps, tour.Pace(loop, loop), may_be_live, lines.append).run()
    except ClosedByUser:
        lines.append("closed")
    return lines


@pytest.mark.parametrize(("hz", "vsync"), [(60, True), (144, True), (240, False)])
def test_the_shipped_tour_never_flashes_on_a_monitor_that_is_too_slow(hz, vsync):
    window = Scripted(hz, [None] * 99, vsync)
    lines = guide(window, STEPS)
    assert lines[-1].startswith(f"{len(STEPS)}/{len(STEPS)}")
    assert not window.flashes
    assert not any("[Live" in line for line in lines)


def test_at_240_hz_it_opens_with_the_notice_and_is_live_up_to_240_fields():
    window = Scripted(240, [None] * 99)
    lines = guide(window, STEPS)
    assert lines[0] == "Photosensitivity notice"
    assert "[Live" in lines[3]
    assert "need a 360 Hz monitor" in lines[5]
    assert min(240 / track.refreshes_per_cycle for track in window.flashes) >= 60


def test_simulated_never_flashes():
    window = Scripted(240, ["S", None])
    guide(window, [MOVING], may_be_live=False)
    assert not window.flashes


def test_keys_and_a_clicker_move_it():
    keys = ["PgUp", "PgDown", "Right", "Left", "End", "Home", "B", "Space", "F5", "Click", "Esc"]
    places = [line[0] for line in guide(Scripted(60, keys), STEPS[:4])]
    assert "".join(places) == "11232411" + "2c"


def test_a_loop_starts_again_from_the_notice():
    lines = guide(Scripted(240, [None] * 3), STEPS[:1], loop=True)
    assert [line[:3] for line in lines] == ["Pho", "1/1", "Pho", "1/1", "clo"]


@pytest.mark.parametrize("trouble", ["guard", "lag"])
def test_a_step_that_cannot_keep_up_falls_back_to_the_simulated_eye(trouble):
    lines = guide(Scripted(240, [None, trouble, None, None]), [MOVING] * 2)
    assert ["[Live" in line for line in lines[1:]] == [True, False, True]
    assert "could not keep up" in lines[2]


def test_it_stops_trying_after_the_guard_has_cut_in_three_times_until_asked():
    lines = guide(Scripted(240, [None, *["guard", None] * 3, "S", None]), [MOVING] * 4)
    assert ["[Live" in line for line in lines[1:]] == [True, False] * 3 + [False, True]


@pytest.mark.parametrize("hz", [60, 240])
def test_the_command_runs_to_its_end_unattended(hz, tmp_path):
    (tmp_path / "tour.toml").write_text(SHORT)
    with monitors(f"320x240@{hz}") as desk:
        done = desk.run("demo", tmp_path / "tour.toml", "--step-seconds", 1)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines()[-1].startswith("3/3 Saccade")
    assert hz > 60 or "[Live" not in done.stdout
