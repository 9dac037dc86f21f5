import numpy as np
import pytest

from fscview.colour.spaces import LUMINANCE, decode_srgb, srgb_to_lab
from fscview.export.images import error_to_srgb8, to_srgb8
from fscview.export.tiles import Tile, lay_out


def test_every_code_survives_a_round_trip():
    codes = np.stack([np.roll(np.arange(256), shift) for shift in (0, 85, 170)], axis=-1)[None]
    assert np.array_equal(to_srgb8(decode_srgb(codes / 255)), codes)


def test_a_colour_beyond_srgb_keeps_its_luminance_and_lands_on_the_edge():
    colour = np.float32([0.7, 0.2, -0.1])
    mapped = decode_srgb(to_srgb8(colour[None, None])[0, 0] / 255)
    assert mapped[2] == 0
    assert mapped @ LUMINANCE == pytest.approx(colour @ LUMINANCE, abs=0.003)


def test_what_is_not_light_becomes_black():
    assert not to_srgb8(np.float32([[[-1, -1, -1], [np.nan] * 3]])).any()


def test_only_mapped_pixels_are_striped():
    picture = np.tile(np.float32([0.5, 0.2, 0]), (16, 32, 1))
    picture[:, 16:, 2] = -0.05
    changed = (to_srgb8(picture, mark_gamut=True) != to_srgb8(picture)).any(axis=2)
    assert (changed[:, :16].mean(), changed[:, 16:].mean()) == (0, 0.5)


def test_more_error_is_lighter_until_the_scale_ends():
    codes = error_to_srgb8(np.float32([[*range(11), 500]]))[0]
    lightness = srgb_to_lab(decode_srgb(codes / 255))[:, 0]
    assert np.all(np.diff(lightness[:11]) > 0)
    assert lightness[11] == lightness[10]


def test_a_sheet_holds_each_picture_whole_and_a_long_label_stays_in_its_cell():
    red, green = (np.full((20, 30, 3), colour, np.uint8) for colour in ((255, 0, 0), (0, 255, 0)))
    sheet = lay_out([Tile(red, "long\n" * 200), Tile(green, "")])
    assert (sheet == red[0, 0]).all(axis=2).sum() == 600
    rows, columns = np.nonzero((sheet == green[0, 0]).all(axis=2))
    below = sheet[rows.max() + 1 :]
    assert np.ptp(below[:, : columns.min()]) > 100
    assert np.ptp(below[:, columns.min() :]) == 0
