import time
from contextlib import ExitStack
from functools import cache
from types import SimpleNamespace

import pytest

from fscview.errors import FlickerRefused
from fscview.flashing.content import judge_ahead
from fscview.live.messages import Ended, Key, Running, Screen
from fscview.live.pane import Solved
from fscview.live.plan import wanted_of
from fscview.live.refresh import Refresh
from fscview.live.run import ClosedByUser
from fscview.live.schedule import tracks_of
from fscview.observer import slides, tour
from fscview.schemes.table import all_schemes
from fscview.study.tour import SHIPPED_TOUR, Step, read_tour
from tests.monitors import monitors

STEPS = read_tour(SHIPPED_TOUR)
MOVING = STEPS[2]
TILES = cache(tour.tiles_of)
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
ENDLESS = """
import time, fscview

def endless(target, panel):
    print("solving", flush=True)
    time.sleep(600)

fscview.register_scheme("endless", endless)
"""


class Scripted:
    """A window in which each wait brings the next of `events`. None lets the time run out."""

    def __init__(self, hz, events, vsync=True):
        self.screen = Screen(0, 1, "", (320, 240), (80, 60), 1, "", Refresh(hz, hz, 0, vsync))
        self.events, self.flashes, self.shows, self.words = iter(events), [], 0, []

    def meanwhile(self, work):
        return work()

    def ready(self, texts=(), panes=()):
        self.shows += 1
        tracks = tracks_of([wanted_of(pane) for pane in panes], self.screen.refresh.hz)
        scenes = [pane.scene for pane in panes[:1] if isinstance(pane, Solved)]
        flashing = next((judge_ahead(scene.picture, 1.5) for scene in scenes), None)
        return SimpleNamespace(number=self.shows, tracks=tracks, flashing=flashing, texts=texts)

    def begin(self, show):
        self.flashes += [track for track in show.tracks if track.slots_per_cycle > 1]
        self.words += [text.words for text in show.texts]
        return show

    def show(self, texts=(), panes=()):
        return self.begin(self.ready(texts, panes))

    def drop(self, show):
        pass

    def event(self, until_s):
        event = None if until_s == 0 else next(self.events, "Esc")
        if event == "Esc":
            raise ClosedByUser
        if event == "guard":
            return Ended(self.shows, "flicker", None)
        if event == "lag":
            return Running(self.shows, 240, 600, 0, 190, ())
        return event and Key(event, time.perf_counter())

    def watch(self, playback, stop=False):
        pass


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(tour, "CHANGE_EVERY_S", 0)
    monkeypatch.setattr(tour, "tiles_of", TILES)


def guide(window, steps, loop=False, may_be_live=True):
    lines = []
    try:
        tour.Guide(window, steps, tour.Autoplay(loop, loop), may_be_live, lines.append).run()
    except ClosedByUser:
        lines.append("closed")
    return lines


@pytest.mark.parametrize(("hz", "vsync"), [(60, True), (240, False)])
def test_the_shipped_tour_never_flashes_on_a_monitor_that_is_too_slow(hz, vsync):
    window = Scripted(hz, [None] * 99, vsync)
    lines = guide(window, STEPS)
    assert lines[-1].startswith(f"{len(STEPS)}/{len(STEPS)}")
    assert not window.flashes
    assert not any("[Live" in line for line in lines)


@pytest.mark.parametrize(("hz", "live"), [(120, 7), (144, 7), (165, 10), (240, 13)])
def test_a_gaming_monitor_gets_live_remedies_under_pursuit_and_a_saccade(hz, live, caplog):
    window = Scripted(hz, [None] * 99)
    lines = guide(window, STEPS)
    assert lines[0] == "Photosensitivity notice"
    assert sum("[Live" in line for line in lines) >= live
    for way in ("follow it", "each time that it jumps"):
        assert any("Remedy" in line and way in line for line in lines)
    assert min(hz / track.refreshes_per_cycle for track in window.flashes) >= 55
    assert not caplog.text  # no step flashes
    assert not set(" ".join(window.words).split()) & set(all_schemes()) - {"two-field"}


def test_a_step_that_would_flash_is_simulated_until_someone_asks_for_it(caplog):
    window = Scripted(240, [None, "Y", "Y", None])
    lines = guide(window, [Step(title="Bars", picture="pattern:bars")])
    assert ["[Live" in line for line in lines[1:]] == [False, True]
    assert "Step 1 flashes" in caplog.text
    assert any("Press Y" in words for words in window.words)


def test_a_step_whose_backlight_would_flash_is_simulated():
    class Refusing(Scripted):
        def ready(self, texts=(), panes=()):
            if any(isinstance(pane, Solved) for pane in panes):
                raise FlickerRefused("The backlight flashes.")
            return super().ready(texts, panes)

    assert "would flash" in guide(Refusing(240, [None, None]), [MOVING])[1]


def test_a_step_shows_a_target_over_a_background():
    step = Step(title="", picture="pattern:disc", background="grey", path="circle", width_px=20)
    with ExitStack() as opened:
        (pane,) = slides.panes_of(step, Scripted(240, []).screen, opened)
        pictures = [pane.scene.picture(time_s)[..., 1] for time_s in (0, 0.1)]
    assert [(each > 0.6).sum() for each in pictures] == pytest.approx([314] * 2, rel=0.05)
    assert [each[0, 0] for each in pictures] == pytest.approx([0.216] * 2, abs=0.001)
    assert (pictures[0] != pictures[1]).any()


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


def test_escape_does_not_wait_for_a_step_that_is_being_solved(tmp_path):
    (tmp_path / "tour.toml").write_text(
        "[[step]]\ntitle = 'Slow'\npicture = 'pattern:block'\nschemes = 'endless'"
    )
    (tmp_path / "endless.py").write_text(ENDLESS)
    with (
        monitors("320x240@60") as desk,
        desk.running("demo", tmp_path / "tour.toml", "--plugin", tmp_path / "endless.py") as demo,
    ):
        assert demo.stdout.readline() == "solving\n"
        desk.press("Escape")
        assert (demo.wait(300), demo.stderr.read()) == (0, "")


@pytest.mark.parametrize("hz", [60, 240])
def test_the_command_runs_to_its_end_unattended(hz, tmp_path):
    (tmp_path / "tour.toml").write_text(SHORT)
    with monitors(f"320x240@{hz}") as desk:
        done = desk.run("demo", tmp_path / "tour.toml", "--step-seconds", 1)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines()[-1].startswith("3/3 Saccade")
    assert hz > 60 or "[Live" not in done.stdout
