"""A plan follows from what a scheme declares, and must agree with the Drive that it then gives."""

from dataclasses import replace

import numpy as np
import pytest

import fscview
from fscview.live.messages import Screen, Style
from fscview.live.pane import Solved
from fscview.live.plan import plan_show, wanted_of
from fscview.live.refresh import Refresh
from fscview.live.schedule import white_share
from fscview.schemes.built_in import BUILT_IN
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.stimuli.motion import Motion
from fscview.stimuli.scene import Held, Scene

PANEL = fscview.Panel.ideal((16, 8), (2, 2))
PICTURE = np.random.default_rng(0).random((8, 16, 3), np.float32)
SCREEN = Screen(0, 1, "", (16, 8), (0, 0), 1, "A card", Refresh(240, 240, 0, True))


def pane(scheme, **how):
    return Solved(PANEL, Recipe(scheme), Scene(Held(PICTURE), PANEL.size, Motion((60, 0))), **how)


def test_no_built_in_scheme_is_solved(monkeypatch):
    monkeypatch.setattr(Solver, "planes", lambda *_: pytest.fail("it was solved"))
    choices = [[pane(name, compensate=True)] for name in BUILT_IN]
    assert len(plan_show(choices, SCREEN, Style(accept_flicker=True))) == len(BUILT_IN)


@pytest.mark.parametrize("scheme", ["rgb", "rgbrgb", "rgbkkk", "cfa4", "cfa5", "2f2cf", "R G B G"])
def test_a_scheme_asks_what_its_drive_asks(scheme):
    declared, solved = wanted_of(pane(scheme)), wanted_of(fscview.solve(PICTURE, PANEL, scheme))
    assert vars(declared) == vars(solved) | {"brightness": pytest.approx(solved.brightness)}


def test_choices_are_matched_in_luminance_and_one_that_is_too_slow_refuses_them_all():
    plans = plan_show([[pane("rgb")], [pane("stencil-240")]], SCREEN, Style())
    assert [white_share([plan.track]) for (plan,) in plans] == pytest.approx([1 / 4, 1 / 4])
    with pytest.raises(fscview.FlickerRefused, match="rgbcy takes 5"):
        plan_show([[pane("rgb")], [pane("rgbcy")]], SCREEN, Style())


def test_a_fused_pane_is_steady_at_its_schemes_frame_rate():
    ((plan,),) = plan_show([[pane("rgbcy", fused=True)]], SCREEN, Style(), white=0.1)
    assert (plan.track.sequence, plan.frame_s, plan.levels) == ((0,), 5 / 240, (0.1,))


@pytest.mark.parametrize(("measured_hz", "kept_hz"), [(239.97, 240), (239.76, 239.76)])
def test_motion_keeps_the_claimed_rate_where_measuring_cannot_fault_it(measured_hz, kept_hz):
    screen = replace(SCREEN, refresh=Refresh(measured_hz, 240, 0, True))
    assert plan_show([[pane("rgb")]], screen, Style())[0][0].frame_s == 3 / kept_hz
