import numpy as np
import pytest

from fscview import InputError, Panel, solve
from fscview.panel.model import spread_of
from fscview.schemes.maths.blur_mask import blur_mask_spread
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Cycle, Solver

PANEL = Panel.ideal((24, 16), (3, 2))
TARGET = np.random.default_rng(0).random((16, 24, 3), np.float32)


@pytest.mark.parametrize(
    ("scheme", "fields", "per_frame", "exposure", "rate_hz"),
    [
        ("rgb", 3, 3, 1, 180),
        ("rgbrgb", 6, 6, 1 / 2, 360),
        ("rgbkkk", 6, 6, 1, 360),
        ("cfa4", 12, 4, 1 / 4, 240),
        ("cfa5", 20, 5, 1 / 5, 300),
        ("stencil-240", 4, 4, 1, 240),
        ("two-field", 2, 2, 1, 120),
        ("colour-filter", 1, 1, 1, 60),
    ],
)
def test_cycles_run_at_60_frames_a_second(scheme, fields, per_frame, exposure, rate_hz):
    drive = solve(TARGET, PANEL, scheme)
    assert (drive.fields, drive.fields_per_frame) == (fields, per_frame)
    assert (drive.exposure, drive.field_rate_hz, drive.scheme) == (exposure, rate_hz, scheme)


def test_the_distinct_fields_repeat_to_give_the_cycle():
    solver = Solver(PANEL, Recipe("cfa4", field_rate_hz=480))
    assert solver.cycle(TARGET) == Cycle(3, 4, 4, 480)
    assert np.array_equal(
        np.tile(solver.solve_distinct(TARGET).lc, (4, 1, 1)), solver.solve(TARGET).lc
    )


@pytest.mark.parametrize(
    ("scheme", "order", "fields"),
    [
        ("rgb", "grb", [1, 0, 2]),
        ("rgb", "3, 1, 2", [2, 0, 1]),
        ("rgbkkk", "RKGKBK", [0, 3, 1, 4, 2, 5]),
        ("stencil-180", "RSB", [1, 0, 2]),
        ("2f2cf", "BY", [1, 0]),
        ("rgbrgb", "BGR", [2, 1, 0, 2, 1, 0]),
    ],
)
def test_fields_come_in_the_order_asked_for(scheme, order, fields):
    usual, ordered = solve(TARGET, PANEL, scheme), solve(TARGET, PANEL, scheme, order=order)
    assert np.array_equal(ordered.led, usual.led[fields])
    assert np.array_equal(ordered.lc, usual.lc[fields])


@pytest.mark.parametrize("order", ["RG", "RGG", "RGBW", "0,1,2", "1,2,2", " "])
def test_an_order_that_does_not_fit_is_refused(order):
    with pytest.raises(InputError, match="does not fit rgb"):
        solve(TARGET, PANEL, "rgb", order=order)


def test_compensation_moves_each_field_to_its_own_time():
    drive = solve(TARGET, PANEL, "cfa4", compensate_px_per_s=(480, -240))
    for field, lc in enumerate(drive.lc):
        slot = field % 4
        assert np.array_equal(lc, np.roll(TARGET[..., field % 3], (-slot, 2 * slot), (0, 1)))


def test_compensation_leaves_the_next_frames_start_alone():
    solver = Solver(PANEL, Recipe("fitted-2", compensate_px_per_s=(600, 0)))
    assert np.array_equal(solver.solve(TARGET).led, solver.solve(TARGET).led)


@pytest.mark.parametrize("target", [TARGET[:8], TARGET[..., 0], np.uint8(TARGET * 255), "a.png"])
def test_a_target_that_is_not_linear_light_of_the_panels_size_is_refused(target):
    with pytest.raises(InputError, match=r"floats of shape \(16, 24, 3\)"):
        solve(target, PANEL)


@pytest.mark.parametrize(
    "setting",
    [
        {"breakup_weight": -1},
        {"breakup_weight": np.nan},
        {"field_rate_hz": 0},
        {"compensate_px_per_s": (np.inf, 0)},
    ],
)
def test_impossible_settings_are_refused(setting):
    with pytest.raises(InputError):
        solve(TARGET, PANEL, **setting)


def test_the_blur_mask_is_flat_and_near_the_true_spread():
    panel = Panel.ideal((320, 180), (8, 8))
    estimate = blur_mask_spread(panel.size, panel.zones)
    assert np.allclose(estimate.backlight(np.ones((8, 8, 3))), 1, atol=1e-5)
    led = np.random.default_rng(0).random((8, 8, 3))
    assert 0.01 < np.abs(estimate.backlight(led) - spread_of(panel).backlight(led)).mean() < 0.08


def test_each_field_of_a_video_is_solved_from_the_picture_at_its_own_time():
    drive = Solver(PANEL, Recipe("cfa4")).solve_distinct(TARGET, lambda s: TARGET * (1 - 24 * s))
    for field, lc in enumerate(drive.lc):
        assert lc == pytest.approx(TARGET[..., field % 3] * (1 - field % 4 / 10))
    assert drive.fields == 12
