import numpy as np
import pytest

from fscview import Panel, solve
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver

PIXEL = Panel.ideal((1, 1), (1, 1))


def lc_of(colour, scheme):
    return solve(np.float32([[colour]]), PIXEL, scheme).lc.ravel()


@pytest.mark.parametrize(
    ("codes", "fields"), [((186, 70, 73), (116, 0, 3, 70)), ((88, 160, 87), (1, 73, 0, 87))]
)
def test_rgbw_min_gives_the_published_examples(codes, fields):
    assert 255 * lc_of(np.divide(codes, 255), "rgbw-min") == pytest.approx(fields, abs=1e-4)


@pytest.mark.parametrize(
    ("scheme", "fields"),
    [
        ("rgb", [0.8, 0.6, 0.2]),
        ("rgbrgb", [0.8, 0.6, 0.2] * 2),
        ("rgbkkk", [0.8, 0.6, 0.2, 0, 0, 0]),
        ("rwgb", [0.6, 0.2, 0.4, 0]),
        ("rygb", [0.5, 0.3, 0.3, 0.2]),
        ("rgbcy", [0.5, 0.2, 0.1, 0.1, 0.3]),
        ("rgbcym", [0.4, 0.2, 0, 0.1, 0.3, 0.1]),
        ("rgb-adaptive", [0.2, 0, 0.2, 0.6]),
        ("cfa4", [0.8, 0.6, 0.2] * 4),
        ("cfa5", [0.6, 0.4, 0, 0.2] * 5),
        ("2f2cf", [0.8, 0.6, 0.1, 0.1]),
        ("2f2cf-gm", [0.3, 0.8, 0.3, 0.2]),
        ("2f2cf-yc", [0.3, 0.3, 0.8, 0.2]),
    ],
)
def test_a_colour_is_split_by_the_rule(scheme, fields):
    assert lc_of((0.8, 0.6, 0.2), scheme) == pytest.approx(fields, abs=1e-6)


@pytest.mark.parametrize("colour", [(1, 1, 1), (1, 1, 0), (0, 1, 1), (1, 0, 1)])
def test_rgb_adaptive_puts_a_secondary_wholly_in_its_fourth_field(colour):
    drive = solve(np.float32([[colour]]), PIXEL, "rgb-adaptive")
    assert tuple(drive.led[3, 0, 0]) == colour
    assert drive.lc.ravel().tolist() == [0, 0, 0, 1]


def test_rgb_adaptive_holds_through_a_near_tie_but_follows_a_cut():
    solver = Solver(PIXEL, Recipe("rgb-adaptive"))
    # White and yellow take the same light where blue is two thirds.
    blues = [0.65, 0.68, 0.65, 0.68, 1.0]
    lit = [solver.solve(np.float32([[(1, 1, blue)]])).led[3, 0, 0, 2] for blue in blues]
    assert lit == [0, 0, 0, 0, 1]
