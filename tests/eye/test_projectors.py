"""Unequal fields and head turns, against their closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fscview import Panel, solve
from fscview.eye.degrees import distance_of, speed_px_per_s, width_px
from fscview.eye.movement import Camera, HeadTurn, Pursuit, Saccade
from fscview.eye.retina import retinal_image
from fscview.panel.timing import Timing

PANEL = Panel.ideal((400, 2), (1, 1))
FRAME_OF_60_PX = (3600.0, 0.0)
BAR = np.zeros((2, 400, 3), np.float32)
BAR[:, 180:220] = 1


def gaps_px(movement, shares=None, panel=PANEL):
    """How far green lies behind red, and blue behind green."""
    row = retinal_image(replace(solve(BAR, panel), field_shares=shares), panel, movement)[0]
    return -np.diff(np.arange(400) @ row / row.sum(axis=0))


def test_shares_of_1_3_2_put_green_30_px_from_red_and_blue_20_from_green():
    assert gaps_px(Pursuit(FRAME_OF_60_PX), (1, 3, 2)) == pytest.approx([30, 20], abs=1e-3)


@given(st.lists(st.floats(0.05, 20), min_size=3, max_size=3), st.floats(-6000, 6000))
def test_a_fringe_is_the_travel_during_the_later_field(shares, speed):
    expected = speed / 60 * np.array(shares[1:]) / sum(shares)
    assert gaps_px(Pursuit((speed, 0)), shares) == pytest.approx(expected, abs=1e-2)


def test_behind_a_wheel_each_colour_lies_at_the_middle_of_its_segment():
    wheel = replace(PANEL, timing=Timing(spoke_ms=0.5))
    assert gaps_px(Pursuit(FRAME_OF_60_PX), (1, 3, 2), wheel) == pytest.approx([20, 25], abs=1e-2)


@pytest.mark.parametrize("timing", [Timing(), Timing(led_duty=1), Timing(spoke_ms=0.2)])
@pytest.mark.parametrize("shares", [(1, 3, 2), (9, 1, 1)])
@pytest.mark.parametrize("movement", [Pursuit(), Saccade(7), Camera(FRAME_OF_60_PX, 2 / 60)])
def test_shares_leave_a_flat_colour_as_it_is(timing, shares, movement):
    panel, flat = replace(PANEL, timing=timing), np.tile(np.float32([0.6, 0.3, 0.1]), (2, 400, 1))
    drive = replace(solve(flat, panel), field_shares=shares)
    assert retinal_image(drive, panel, movement) == pytest.approx(flat, 1e-3)


@pytest.mark.parametrize("shares", [None, (1, 3, 2)])
def test_correction_leaves_only_the_error_in_speed(shares):
    turn = HeadTurn((-3333.0, 0.0))
    plain, corrected = gaps_px(turn, shares), replace(turn, corrected=True)
    assert plain == pytest.approx(gaps_px(Pursuit(turn.velocity_px_per_s), shares))
    drive = replace(solve(BAR, PANEL), field_shares=shares)
    assert retinal_image(drive, PANEL, corrected) == pytest.approx(BAR, abs=1e-5)
    assert gaps_px(replace(corrected, speed_error=0.1), shares) == pytest.approx(-plain / 10, 1e-3)
    assert gaps_px(replace(corrected, world_locked=False), shares) == pytest.approx(plain)


def test_a_field_of_view_turns_degrees_into_pixels():
    panel = Panel((1000, 300), field_of_view_deg=90)
    distance = distance_of(panel)
    assert width_px(90, panel, distance) == 1000
    assert width_px(2 * math.degrees(math.atan(0.5)), panel, distance) == 500
    assert speed_px_per_s(math.degrees(1), panel, distance) == pytest.approx(500)
