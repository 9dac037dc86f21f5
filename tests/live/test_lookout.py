"""What a show does about flashing: its content's, its scheme's and that of stalls."""

from contextlib import closing, contextmanager

import numpy as np
import pytest

import fscview
from fscview.live.messages import Screen, Stalled, Style
from fscview.live.pane import Solved
from fscview.live.plan import plan_show
from fscview.live.refresh import Refresh
from fscview.live.show import Show
from fscview.schemes import user
from fscview.schemes.recipe import Recipe
from fscview.stimuli.motion import Motion
from fscview.stimuli.scene import Held, Scene

PANEL = fscview.Panel.ideal((64, 48), (1, 1))
SCREEN = Screen(0, 1, "", (64, 48), (0, 0), 1, "A card", Refresh(240, 240, 0, True))
WHITE = np.ones((48, 64, 3), np.float32)
BARS = WHITE * (np.arange(64) % 32 < 16)[:, None]


class Strobe:
    """A video that turns red and black 15 times a second."""

    is_video, duration_s, frames = True, 2.0, [WHITE * np.float32([1, 0, 0]), 0 * WHITE]

    def picture(self, size, time_s=0.0):
        return self.frames[int(time_s * 30) % 2]


@contextmanager
def prepared(source, speed=0, scheme="rgb", hurry=False, **style):
    style, orders = Style(**style), []
    pane = Solved(PANEL, Recipe(scheme), Scene(source, PANEL.size, Motion((speed, 0))))
    plans = plan_show([[pane]], SCREEN, style)
    with closing(Show(1, plans, SCREEN, style, orders.append, print, lambda: None)) as show:
        show.prepare(0, lambda *_: None, hurry)
        yield show, orders


@pytest.mark.parametrize(
    ("source", "speed", "words"),
    [
        (Held(BARS), 480, "at 15 Hz"),
        (Strobe(), 0, "saturated red at 15 Hz"),
        (Held(BARS), 64, None),
    ],
)
def test_flashing_content_is_warned_of_before_it_is_shown(source, speed, words):
    with prepared(source, speed) as (show, orders):
        assert [words in warning for warning in show.warnings] == ([True] if words else [])
        assert not orders


@pytest.mark.parametrize("accepted", [False, True])
def test_a_scheme_that_pumps_is_stopped_unless_that_is_accepted(monkeypatch, accepted):
    def pumping(target, panel):
        lit = target[0, :, 0].argmax() // 4 % 2
        return fscview.Drive(np.full((1, 1, 1, 3), lit), target[None, ..., 0])

    monkeypatch.setitem(user._REGISTERED, "pumping", pumping)
    grey = WHITE / 2
    grey[0, 0] = 1
    with prepared(Held(grey), 60, "pumping", hurry=True, accept_flicker=accepted) as (show, orders):
        show.is_started = True
        while show.producers[0]._solve_next():
            pass
        said = show.warnings if accepted else [order.flicker for order in orders]
        assert len(said) == 1 and "The backlight of pumping flashes at 7.5 Hz" in said[0]


@pytest.mark.parametrize(
    ("level", "every", "stops"), [(1, 12, True), (1, 120, False), (0.01, 12, False)]
)
def test_stalls_stop_a_run_if_they_flash(bench, level, every, stops):
    bench.start(still=True)
    bench.shows[1].hear = lambda message: None
    for _ in range(8):
        bench.refresh(every - 1)
        bench.refresh(hz=48)
    stalls = [message for message in bench.sent if isinstance(message, Stalled)]
    assert {(stall.fields, stall.missed) for stall in stalls} == {((1,), 4)}
    with prepared(Held(level * WHITE)) as (show, orders):
        for stall in stalls[: 3 if stops else None]:
            show.hear(stall)
        assert ["stalls" in order.flicker for order in orders] == [True] * stops
