import csv

import numpy as np
import pytest

from fscview.colour.spaces import decode_srgb
from fscview.metrics.rcs import fringe_de00, rcs
from fscview.schemes.recipe import Recipe

RATED_CODES = [(255, 255, 255), (213, 139, 112), (205, 163, 144), (186, 70, 73), (65, 75, 163)]
RATED_SCHEMES = ["rgb", "rygb", "rgbcy", "rgbw-min"]


def linear(codes):
    return decode_srgb(np.array(codes, float) / 255)


@pytest.mark.parametrize("scheme", RATED_SCHEMES)
def test_rcs_rises_with_speed(scheme):
    values = [rcs(linear(RATED_CODES[1]), scheme, speed) for speed in range(0, 801, 100)]
    assert values[0] == pytest.approx(0, abs=1e-4)
    assert np.all(np.diff(values) > 0)


def test_two_field_is_below_the_rated_schemes_wherever_they_have_a_fringe():
    table = np.array([[rcs(linear(c), scheme) for scheme in RATED_SCHEMES] for c in RATED_CODES])
    assert table[:, 0] == pytest.approx(1)
    assert table[:, 2:].max() < 1
    two_field = np.array([[rcs(linear(codes), "two-field")] for codes in RATED_CODES])
    assert np.all((two_field < table) | (table < 1e-4))


@pytest.mark.parametrize("codes", RATED_CODES)
def test_the_same_light_gets_the_same_score(codes):
    twice_as_fast = rcs(linear(codes), Recipe(field_rate_hz=360))
    assert rcs(linear(codes), "rgbrgb") == pytest.approx(twice_as_fast, abs=0.01)
    assert rcs(linear(codes), "rgbkkk") == pytest.approx(twice_as_fast, abs=0.001)


def test_fringe_de00_matches_a_separate_implementation():
    found = [fringe_de00(linear(codes), "rgb") for codes in RATED_CODES]
    assert found == pytest.approx([70.5, 43.5, 47.0, 32.5, 29.5], abs=0.06)
    assert fringe_de00((1, 1, 1), Recipe(field_rate_hz=5000)) == pytest.approx(70.5, abs=0.06)
    assert fringe_de00((1, 1, 1), "rgbw-min") == fringe_de00((0, 0, 0), "rgb") == 0


def test_the_correlation_with_the_ratings_is_the_one_in_the_manual(public_data):
    with (public_data / "breakup-ratings.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    ours = [rcs(linear([row[channel] for channel in "rgb"]), row["scheme"]) for row in rows]
    ratings = [float(row["mos"]) for row in rows]
    assert np.corrcoef(ours, ratings)[0, 1] == pytest.approx(0.83, abs=0.005)


def test_twice_the_field_rate_is_like_half_the_speed():
    white = (1, 1, 1)
    assert rcs(white, Recipe(field_rate_hz=360)) == pytest.approx(rcs(white, "rgb", 400), 1e-3)


def test_compensation_leaves_almost_no_fringe():
    assert rcs((1, 1, 1), Recipe(compensate_px_per_s=(1, 0))) < 0.02


@pytest.mark.parametrize("colour", [(0, 0, 0), (0, 1, 0)])
def test_a_colour_that_rgb_cannot_break_up_has_no_rcs(colour):
    assert rcs(colour, "rygb") is None
