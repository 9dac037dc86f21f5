from dataclasses import replace

import numpy as np
import pytest

from fscview.colour.spaces import LUMINANCE
from fscview.schemes.built_in import BUILT_IN
from fscview.study.conditions import Condition
from fscview.study.stimulus import Geometry, stimulus_of, synthesised

# From 573 mm a degree is 10 mm, which is 40 pixels.
SCREEN = Geometry((640, 360), 4, 573, (32, 24))
WHITE = Condition("rgb", "white", "#ffffff", "", 2, 573, 450)


def seen(condition, fringes=True):
    return synthesised(stimulus_of(condition, SCREEN), fringes)


def test_a_block_has_its_size_in_degrees_and_a_fringe_of_one_field_of_travel():
    picture = seen(WHITE)
    red, green, blue = (np.flatnonzero(picture[40, :, channel] > 0.5) for channel in range(3))
    assert picture.shape[0] == len(red) == len(green) == len(blue) == 80
    assert red[0] - green[0] == green[0] - blue[0] == 450 * 4 / 180


def test_twice_as_far_is_drawn_half_as_large_and_half_as_fast():
    stimulus = stimulus_of(replace(WHITE, distance_mm=1146), SCREEN)
    assert stimulus.target[..., 0].sum() == 40 * 40
    assert stimulus.velocity_px_per_s == (900, 0)


@pytest.mark.parametrize("scheme", ["rgb", "rgbw-min", "rgbkkk", "cfa4", "2f2cf"])
def test_the_other_interval_differs_in_colour_alone(scheme):
    condition = replace(WHITE, scheme=scheme, srgb="#d58b70")
    fringed, plain = seen(condition), seen(condition, fringes=False)
    np.testing.assert_allclose(plain @ LUMINANCE, fringed @ LUMINANCE, atol=1e-4)
    lit = plain[plain[..., 0] > 0.01]
    assert np.ptp(lit[:, 2] / lit[:, 0]) < 1e-4


@pytest.mark.parametrize("scheme", [name for name in BUILT_IN if "fitted" not in name])
def test_every_scheme_gives_the_middle_of_a_block_the_same_luminance(scheme):
    picture = seen(replace(WHITE, scheme=scheme, size_deg=4))
    assert picture[picture.shape[0] // 2, 320] @ LUMINANCE == pytest.approx(1, abs=0.03)


def test_a_picture_keeps_its_shape():
    target = stimulus_of(replace(WHITE, picture="sample:coffee", size_deg=3), SCREEN).target
    assert (target.any(axis=(0, 2)).sum(), target.shape[0]) == (120, 80)
