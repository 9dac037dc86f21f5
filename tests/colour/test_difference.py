import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage.color import deltaE_ciede2000

from fscview.colour.difference import delta_e00, delta_e76, picture_to_lab
from fscview.colour.spaces import srgb_to_lab

labs = st.tuples(st.floats(0, 100), st.floats(-128, 128), st.floats(-128, 128))


def test_the_34_published_pairs(public_data):
    pairs = np.loadtxt(public_data / "ciede2000.csv", delimiter=",", skiprows=1)
    assert len(pairs) == 34
    for one, other in ((pairs[:, :3], pairs[:, 3:6]), (pairs[:, 3:6], pairs[:, :3])):
        assert delta_e00(one, other) == pytest.approx(pairs[:, 6], abs=1e-4)


def test_random_pairs_match_scikit_image():
    one, other = np.random.default_rng(0).uniform((0, -120, -120), (100, 120, 120), (2, 5000, 3))
    one[:100, 1:] = 0
    other[50:150, 1:] = 0
    assert delta_e00(one, other) == pytest.approx(deltaE_ciede2000(one, other), abs=1e-4)


def test_one_colour_broadcasts_against_a_picture():
    assert delta_e00([50, 0, 0], np.zeros((4, 5, 3))).shape == (4, 5)


@given(labs, labs)
def test_the_difference_is_symmetric_and_zero_for_one_colour(one, other):
    assert delta_e00(one, other) == pytest.approx(delta_e00(other, one), abs=1e-6)
    assert delta_e00(one, one) == 0


def test_delta_e76_is_the_plain_distance():
    assert delta_e76(np.array([[50.0, 3, 0]]), np.array([[50.0, 0, 4]])) == pytest.approx([5])


def test_the_fast_lab_matches_the_definition_beyond_both_ends_of_the_range():
    picture = (np.random.default_rng(1).uniform(-0.3, 1.6, (30, 40, 3)) ** 3).astype(np.float32)
    assert picture_to_lab(picture) == pytest.approx(srgb_to_lab(picture), abs=2e-3)
