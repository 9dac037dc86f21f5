import numpy as np
import pytest

from fscview import Panel, load_panel, solve
from fscview.live.messages import Style
from fscview.live.pane import Looped, Solved, shrunk_to_fit
from fscview.live.plan import wanted_of
from fscview.panel.model import budget_of
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.stimuli.motion import Motion
from fscview.stimuli.scene import Held, Scene
from tests.gl import window

PANEL = Panel.ideal((64, 8), (4, 2))


@pytest.fixture(autouse=True)
def whole_frames(monkeypatch):
    """The other forms are tested on what they draw."""
    monkeypatch.setattr(Solver, "slides", lambda *_, **__: False)


def dot():
    picture = np.zeros((8, 64, 3), np.float32)
    picture[:, 5] = 1
    return picture


def frames_of(pane, refresh_hz, count):
    (producer,) = window.producers_of([pane], refresh_hz, style=Style("lc", accept_flicker=True))
    return [(slot.led, slot.pixels) for (slot,) in window.frames_of(producer, count)]


def moving(scheme, speed, compensate=False):
    scene = Scene(Held(dot()), PANEL.size, Motion((speed, 0)))
    return Solved(PANEL, Recipe(scheme), scene, compensate)


def test_the_speed_is_kept_at_the_frame_rate_that_the_monitor_really_gives():
    frames = frames_of(moving("rgb", 240), refresh_hz=240, count=12)  # 80 frames a second
    assert [lc[0, 0, 0].argmax() for _, lc in frames] == list(range(5, 41, 3))


def test_compensation_moves_each_field_by_the_monitors_own_field_time():
    _, lc = frames_of(moving("rgb", 480, compensate=True), refresh_hz=240, count=2)[1]
    assert lc[:, 0, 0].argmax(axis=1).tolist() == [11, 13, 15]


def test_the_zones_stay_put_so_the_lit_one_follows_the_target():
    frames = frames_of(moving("stencil-240", 960), refresh_hz=240, count=4)
    assert [led[0, 0, :, 0].argmax() for led, _ in frames] == [0, 1, 2, 3]


def test_a_saved_cfa5_drive_is_known_to_repeat_its_colours_every_four_fields():
    wanted = wanted_of(Looped(PANEL, solve(dot(), PANEL, "cfa5")))
    assert (wanted.period, wanted.fields, wanted.fields_per_frame) == (4, 20, 5)
    assert wanted.brightness == pytest.approx(1 / 4)


def test_a_shrunk_panel_keeps_its_shape_and_its_time_budget():
    panel = load_panel("mva-46")
    small = shrunk_to_fit(panel, (640, 480))
    assert small.size == (640, 360)
    assert budget_of(small, 120).scan_ms == pytest.approx(budget_of(panel, 120).scan_ms)
