import numpy as np
import pytest
from scipy import ndimage

from fscview import Panel, solve
from fscview.colour.spaces import srgb_to_lab
from fscview.eye.movement import Camera, Pursuit, Saccade
from fscview.eye.retina import retinal_image, sum_displaced
from fscview.eye.samples import Sample
from fscview.panel.timing import Timing

PANEL = Panel.ideal((400, 240), (4, 4))
RIGHT = (1440.0, 0.0)


def block():
    picture = np.zeros((240, 400, 3), np.float32)
    picture[80:160, 160:240] = 1
    return picture


def chroma(picture):
    lab = srgb_to_lab(picture)
    return np.hypot(lab[..., 1], lab[..., 2])


def fringe_px(retina):
    return int((chroma(retina)[120] > 5).sum())


@pytest.mark.parametrize(
    ("corners", "mode"), [(None, "grid-wrap"), (np.zeros((2, 2), int), "nearest")]
)
def test_samples_are_summed_as_scipy_shifts_them(corners, mode):
    fields = np.random.default_rng(0).random((2, 7, 11, 3), np.float32)
    samples = [Sample(0, 2.25, -1.5, 0.5), Sample(1, -30.75, 9.0, 2.0), Sample(1, 0, 0, 0.25)]
    expected = sum(
        weight * ndimage.shift(fields[field], (dy, dx, 0), order=1, mode=mode)
        for field, dx, dy, weight in samples
    )
    assert sum_displaced(fields, samples, corners) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("velocity", "leading", "trailing"),
    [(RIGHT, (120, 243), (120, 156)), ((0.0, -1440.0), (76, 200), (163, 200))],
)
def test_under_rgb_red_leads_and_blue_trails(velocity, leading, trailing):
    retina = retinal_image(solve(block(), PANEL), PANEL, Pursuit(velocity))
    assert retina[leading] == pytest.approx([1, 0, 0], abs=1e-4)
    assert retina[trailing] == pytest.approx([0, 0, 1], abs=1e-4)


def test_each_fringe_is_two_fields_of_travel_wide():
    assert fringe_px(retinal_image(solve(block(), PANEL), PANEL, Pursuit(RIGHT))) == 2 * 2 * 8


@pytest.mark.parametrize("scheme", ["cfa4", "cfa5", "rgbw-min"])
@pytest.mark.parametrize("velocity", [RIGHT, (700.0, -450.0)])
def test_a_pursued_white_block_has_no_coloured_fringe(scheme, velocity):
    retina = retinal_image(solve(block(), PANEL, scheme), PANEL, Pursuit(velocity))
    assert chroma(retina).max() < 0.5


def test_cfa4_still_breaks_up_under_a_saccade():
    retina = retinal_image(solve(block(), PANEL, "cfa4"), PANEL, Saccade(10))
    assert chroma(retina).max() > 30


def test_compensation_removes_the_fringe_and_doubles_it_for_an_opposite_eye():
    plain, compensated = solve(block(), PANEL), solve(block(), PANEL, compensate_px_per_s=RIGHT)
    assert chroma(retinal_image(compensated, PANEL, Pursuit(RIGHT), RIGHT)).max() < 0.5
    opposite = Pursuit(RIGHT, gain=-1)
    before, after = (fringe_px(retinal_image(d, PANEL, opposite)) for d in (plain, compensated))
    assert after == 2 * before > 0


@pytest.mark.parametrize("scheme", ["rgb", "rgbrgb", "cfa4", "cfa5"])
@pytest.mark.parametrize("movement", [Pursuit(RIGHT, 0.8), Saccade(7, 30), Camera(RIGHT, 0.2)])
def test_a_flat_colour_stays_as_it_is(scheme, movement):
    panel = Panel((16, 12), (2, 2), timing=Timing(led_duty=0.4))
    flat = np.tile(np.float32([0.6, 0.3, 0.1]), (12, 16, 1))
    assert retinal_image(solve(flat, panel, scheme), panel, movement) == pytest.approx(flat, 1e-3)


def test_a_camera_needs_the_whole_cycle_of_cfa4_to_see_no_colour():
    drive = solve(block(), PANEL, "cfa4")
    assert chroma(retinal_image(drive, PANEL, Camera(RIGHT, 1 / 20))).max() < 0.5
    assert retinal_image(drive, PANEL, Camera(RIGHT, 1 / 60))[120, 200] == pytest.approx(
        [1.5, 0.75, 0.75], abs=1e-4
    )


def test_a_long_flash_smears_a_line_over_the_eyes_travel():
    panel = Panel((100, 1), (1, 1), timing=Timing(led_duty=1))
    line = np.zeros((1, 100, 3), np.float32)
    line[0, 50] = 1
    green = retinal_image(solve(line, panel), panel, Pursuit((1800, 0)))[0, :, 1]
    assert green.sum() == pytest.approx(1, abs=1e-4)
    assert green[46:55] == pytest.approx(0.1, abs=1e-4)


def quarters():
    """Opposite edges differ, and each is flat for further than any field is displaced."""
    colours = np.float32([[[1, 1, 1], [0, 0, 0]], [[0.1, 0.6, 0.2], [0.7, 0.1, 0.9]]])
    return colours.repeat(120, axis=0).repeat(200, axis=1)


@pytest.mark.parametrize(
    ("movement", "compensated"),
    [
        (Pursuit((1500, -900)), (0, 0)),
        (Pursuit((1500, -900), gain=-1), (1500, -900)),
        (Pursuit(), (-1500, 900)),
        (Saccade(5, 30), (0, 0)),
        (Camera(RIGHT, 1 / 30, tracking=False), (0, 0)),
    ],
)
def test_opposite_edges_do_not_fringe_each_other(movement, compensated):
    drive = solve(quarters(), PANEL, compensate_px_per_s=compensated)
    corners = np.ix_(np.r_[:40, -40:0], np.r_[:80, -80:0])
    seen = retinal_image(drive, PANEL, movement, compensated)
    assert np.abs(seen - quarters())[corners].max() < 1e-4


def test_a_compensated_picture_is_whole_up_to_its_edges():
    picture = np.random.default_rng(0).random((240, 400, 3), np.float32)
    drive = solve(picture, PANEL, compensate_px_per_s=(1440, -720))
    seen = retinal_image(drive, PANEL, Pursuit((1440, -720)), (1440, -720))
    assert np.abs(seen - picture).max() < 1e-4
