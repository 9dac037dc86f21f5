"""Keys and the pointer, on an X server. Nothing here depends on the rate reached."""

import os
import queue
import shutil
import subprocess

import numpy as np
import pytest
from PIL import ImageGrab

from fscview.jobs.play import Playable
from fscview.jobs.play_function import split_options
from fscview.live.messages import Moment
from fscview.live.run import Presenter
from tests.monitors import wait_for, x_server

pytestmark = pytest.mark.skipif(not shutil.which("xdotool"), reason="xdotool is not installed")


class Desk:
    def __init__(self):
        self.events = queue.SimpleQueue()
        self.presenter = Presenter(on_event=self.events.put)

    def play(self, picture, **options):
        playable = Playable.open(
            picture, *split_options(accept_flicker=True, zones="4x3", **options)
        )
        self.show = self.presenter.start(playable.ready(self.presenter, lambda *_: None, keys=True))
        self.next("onset")

    def next(self, kind):
        while True:
            event = self.events.get(timeout=60)
            if isinstance(event, Moment) and event.kind == kind:
                return event

    def press(self, key):
        xdotool("key", key)
        return self.next("change").detail

    def report(self):
        self.presenter.stop(self.show)
        return self.show.wait(60).report


def xdotool(*words):
    subprocess.run(["xdotool", *map(str, words)], check=True)


def screenshot():
    return np.asarray(ImageGrab.grab(xdisplay=os.environ["DISPLAY"]))


def centre():
    lit = np.argwhere(screenshot().max(axis=2) > 150)
    return tuple((lit.min(axis=0) + lit.max(axis=0) + 1)[::-1] / 2) if len(lit) else None


@pytest.fixture(scope="module")
def desk():
    with x_server("160x120") as env, pytest.MonkeyPatch.context() as patch:
        for name in ("DISPLAY", "QT_QPA_PLATFORM"):
            patch.setenv(name, env[name])
        made = Desk()
        with made.presenter:
            yield made


@pytest.mark.parametrize("scene", [{}, {"path": "sweep", "width_px": 10}])
def test_each_key_takes_effect_on_a_frame_boundary_and_is_reported(desk, scene):
    desk.play("pattern:block", scheme="rgb,stencil-240", speed=40, **scene)
    keys = ["Tab", "Up", "Tab", "Down", "space", "Right", "Tab", "space"]
    changes = [
        {"choice": 1, "scheme": "stencil-240"},
        {"speed": 50},
        {"choice": 0, "scheme": "rgb"},
        {"speed": 40},
        {"held": True},
        {"step": 1},
        {"choice": 1, "scheme": "stencil-240"},
        {"held": False},
    ]
    assert [desk.press(key) for key in keys] == changes
    report = desk.report()
    assert [event["kind"] for event in report.events] == ["key", "change"] * 8
    assert [report.field_indices[event["swap"]] for event in report.events[1::2]] == [0] * 8
    assert min(report.field_indices[1:]) == 0


def test_a_held_target_stays_where_it_is_under_the_next_scheme(desk):
    desk.play("pattern:square", scheme="rgb,rgbw-min", path="circle", width_px=10, speed=300)
    desk.press("space")
    wait_for(lambda: desk.show.producers[0]._frame > desk.show.producers[0].showing)
    held = desk.show.producers[0]
    place = held.footage.scene.place(held.time_s)
    desk.press("Tab")
    wait_for(lambda: centre() == pytest.approx(place, abs=0.6))
    assert desk.report().stopped_because == "The run was stopped."


def test_the_next_path_is_the_pointers_and_the_target_stays_whole(desk):
    desk.play("pattern:square", path="circle", width_px=10)
    assert desk.press("p") == {"path": "pointer"}
    for pointer, place in [((40, 90), (40, 90)), ((159, 0), (155, 5))]:
        xdotool("mousemove", *pointer)
        wait_for(lambda place=place: centre() == place)
    desk.report()


def test_words_come_up_in_their_corners_and_go_again(desk):
    desk.play(np.zeros((120, 160, 3)), speed=0)
    for key, corner in [("i", np.s_[:25, 80:]), ("h", np.s_[-12:, :40])]:
        xdotool("key", key)
        wait_for(lambda corner=corner: screenshot()[corner].any())
        xdotool("key", key)
        wait_for(lambda: not screenshot().any())
    desk.report()


def test_saccade_cues_take_turns_in_the_report(desk):
    desk.play("pattern:block", saccade=10)
    assert [desk.next("cue").detail for _ in range(2)] == [{"mark": 1}, {"mark": 0}]
    report = desk.report()
    cue = report.events[0]
    # Where the rate makes the cycle even, a run may open with a black swap for its polarity.
    first = int(0 in report.polarity_slips)
    swapped_s = report.swap_times_s[cue["swap"]] - report.swap_times_s[first]
    assert cue["time_s"] - report.onset_s == pytest.approx(swapped_s)
