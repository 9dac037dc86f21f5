"""What a scheme declares is true of its Drives."""

from dataclasses import replace

import numpy as np
import pytest

from fscview import Panel, load_panel, load_picture
from fscview.optics.light import light
from fscview.schemes.built_in import BUILT_IN
from fscview.schemes.recipe import Recipe
from fscview.schemes.regions import union
from fscview.schemes.solver import Solver

PANEL = Panel.ideal((200, 90), (25, 11))
RECIPES = [
    *map(Recipe, BUILT_IN),
    Recipe("R100 G50 B90 G70"),
    Recipe("cfa4", field_shares=(1, 2, 3) * 3 + (3, 2, 1)),
    Recipe("stencil-240", order="RSGB", dimming="imf"),
    Recipe("lpd", blur_mask=True),
]
EVERY = pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.scheme)


def crossing(panel, frames=5):
    """One buffer, redrawn in place, and where it has changed."""
    ground = load_picture("sample:coffee", panel) / 2
    picture, last, rng = ground.copy(), None, np.random.default_rng(1)
    for frame in range(frames):
        now = np.s_[3 + 5 * frame : 12 + 5 * frame, 7 * frame : 9 + 7 * frame]
        picture[...] = ground
        picture[now] = rng.random((9, 9, 3))
        yield picture, last and union(last, now)
        last = now


def assert_changes_are_solved(panel, recipe, onward=lambda picture: None):
    whole, part, before = Solver(panel, recipe), Solver(panel, recipe), None
    for picture, changed in crossing(panel):
        wanted = whole.solve_distinct(picture, onward(picture))
        drive, region = part.solve_changed(picture, changed, onward(picture))
        seen = light(drive, panel)
        assert np.allclose(drive.led, wanted.led, atol=1e-5)
        assert np.allclose(seen, light(wanted, panel), atol=1e-3)
        if before is not None:
            before[:, region[0], region[1]] = seen[:, region[0], region[1]]
            assert np.allclose(before, seen, atol=1e-6)
        before = seen.copy()
    return region


@EVERY
def test_solving_what_changed_gives_the_whole_solve(recipe):
    region = assert_changes_are_solved(PANEL, recipe)
    if recipe.scheme in ("rgbw-min", "2f2cf", "lpd", "fitted-2"):
        assert region[1].stop < 130


@pytest.mark.parametrize("preset", ["ocb-32", "dual-lcd"])
@pytest.mark.parametrize("name", ["rgbw-min", "stencil-240"])
def test_so_it_does_on_a_real_panel(preset, name):
    assert_changes_are_solved(replace(load_panel(preset), size=PANEL.size), Recipe(name))


def test_so_it_does_with_compensation():
    region = assert_changes_are_solved(PANEL, Recipe("cfa4"), lambda now: lambda s: now * (1 - s))
    assert region[1].stop < 50


@EVERY
@pytest.mark.parametrize("compensated", [False, True])
def test_an_outline_foretells_the_drive(recipe, compensated):
    panel = Panel.ideal((24, 16), (3, 2))
    solver, picture = Solver(panel, recipe), load_picture("sample:coffee", panel)
    outline = solver.outline(compensated=compensated)
    drive = solver.solve_distinct(picture, (lambda seconds: picture) if compensated else None)
    assert (outline.led_shape, outline.field_rate_hz) == (drive.led.shape, drive.field_rate_hz)
    assert outline.exposure == pytest.approx(drive.exposure)
    assert outline.field_shares == pytest.approx(drive.field_shares)
    assert np.array_equal(outline.filters, drive.filters)
    other = Solver(panel, recipe).solve_distinct(picture * (0, 0.2, 1))
    assert np.array_equal(other.led, drive.led[: other.fields]) == solver.scheme.fixed_leds
