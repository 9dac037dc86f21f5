"""The codes that the presenter puts on the screen."""

import numpy as np
import pytest
from skimage.color import rgb2xyz

import fscview
from fscview.colour.monitor import ENCODING_STEPS, Monitor
from fscview.export.images import to_srgb8
from fscview.live.messages import Overlay
from fscview.live.pane import Looped, Solved, steady
from fscview.optics.light import light
from fscview.schemes.recipe import Recipe
from fscview.stimuli.motion import Motion
from fscview.stimuli.scene import Held, Scene
from tests.gl.window import Window

SIZE = (64, 48)
PANEL = fscview.Panel.ideal(SIZE, (4, 3))
CODES = np.random.default_rng(0).integers(0, 256, (48, 64, 3))


def linear(codes):
    return rgb2xyz(np.repeat(codes[..., None] / 255, 3, axis=-1))[..., 1].astype(np.float32)


def looped(scheme, picture=None, panel=PANEL):
    return Looped(
        panel, fscview.solve(linear(CODES) if picture is None else picture, panel, scheme)
    )


@pytest.mark.parametrize("speed", [0, 100])
def test_an_rgb_field_is_one_channel_of_the_picture_code_for_code(speed):
    scene = Scene(Held(linear(CODES)), SIZE, Motion((speed, 0)))
    window = Window([Solved(PANEL, Recipe("rgb"), scene)], size=(70, 50))
    for field in range(3):
        assert np.array_equal(window.show(field)[1:-1, 3:-3], CODES * np.eye(3)[field])


def test_the_fused_picture_is_the_target():
    window = Window([looped("cfa5")])
    window.stage.fuse()
    window.stage.rest()
    assert np.array_equal(window.target.read(), CODES)


def test_dither_gives_a_level_between_two_codes():
    shown = Window([steady(linear(np.full((48, 64, 3), 20.3)))]).show(0)
    assert shown.mean() == pytest.approx(20.3, abs=0.03)


def test_split_panes_are_matched_in_linear_light():
    white = np.ones((48, 64, 3), np.float32)
    window = Window([looped("rgb", white), steady(white)], size=(128, 48))
    mean = np.mean([linear(window.show(field, 0)) for field in range(3)], axis=0)
    assert mean[:, :64].mean() == pytest.approx(1 / 3, abs=0.002)
    assert mean[:, 64:].mean() == pytest.approx(1 / 3, abs=0.002)


def test_a_calibrated_monitor_gets_its_own_curve_and_primaries():
    gammas = np.array([1.8, 2.0, 2.4])
    matrix = np.array([[0.8, 0.2, 0], [0, 0.9, 0.1], [0.1, 0, 0.9]])
    encoding = np.linspace(0, 1, ENCODING_STEPS)[:, None] ** (2 / gammas)
    shown = Window([steady(linear(CODES))], monitor=Monitor(matrix, encoding)).show(0)
    assert np.abs(shown - 255 * (linear(CODES) @ matrix.T) ** (1 / gammas)).max() < 1.1


def test_wide_colours_are_mapped_as_in_saved_pictures_and_can_be_marked():
    pane = looped("rgb", panel=fscview.load_panel("ocb-32", size=SIZE))
    shown = Window([pane]).show(1)
    assert np.abs(shown - to_srgb8(light(pane.drive, pane.panel)[1])).max() <= 1
    assert (Window([pane], mark_gamut=True).show(1) != shown).any(axis=2).mean() > 0.1


def test_the_lc_view_is_grey_in_the_panels_codes_and_the_rear_screen_is_the_backlight():
    pane = looped("rgb")
    grey = Window([pane], view="lc").show(2)
    assert np.abs(grey - 255 * linear(CODES)[..., 2:] ** (1 / 2.2)).max() < 0.6
    assert (Window([pane], size=(100, 80), rear=True).show(2) == (0, 0, 255)).all()


def test_the_patch_and_a_caption_are_drawn_over_the_field():
    caption = np.zeros((2, 3, 4), np.uint8)
    caption[0] = 9, 200, 90, 255
    window = Window([looped("rgb")], patch=True, overlays=(Overlay(caption, 30, 20),))
    lit, dark = window.show(0, patch_lit=True), window.show(1)
    assert (lit[:16, :16] == 255).all() and not dark[:16, :16].any()
    assert (dark[20, 30:33] == (9, 200, 90)).all()
    assert np.array_equal(dark[21, 30:33], CODES[21, 30:33] * (0, 1, 0))


def test_quadrants_hold_a_field_each_in_the_order_of_reading_and_all_show_a_pause():
    pane = looped("rgbw-min")
    window = Window([pane], size=(128, 96), quadrants=True)
    for quadrant in range(4):
        window.stage.draw([quadrant], False, quadrant)
    shown = window.target.read().reshape(2, 48, 2, 64, 3).swapaxes(1, 2).reshape(4, 48, 64, 3)
    wanted = [to_srgb8(field).astype(int) for field in light(pane.drive, PANEL)]
    assert np.abs(shown - np.array(wanted)).max() <= 1
    window.stage.fuse(Overlay(np.full((1, 2, 4), 255, np.uint8), 5, 7))
    window.stage.rest()
    captioned = CODES.copy()
    captioned[7, 5:7] = 255
    assert np.array_equal(window.target.read(), np.tile(captioned, (2, 2, 1)))
