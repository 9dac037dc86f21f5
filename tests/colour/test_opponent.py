import numpy as np
import pytest

from fscview.colour.opponent import as_resolved, contrast_sensitivity, filter_opponent


def test_luminance_follows_the_published_curve_above_its_peak_and_is_flat_below():
    f = np.array([0.0, 2, 4, 10, 30])
    published = 75 * f**0.8 * np.exp(-0.2 * f) / 102.16
    assert contrast_sensitivity(f)[0] == pytest.approx([1, 1, *published[2:]], rel=1e-3)


def test_a_flat_colour_is_unchanged():
    flat = np.tile(np.float32([0.7, 0.2, 0.1]), (9, 13, 1))
    assert as_resolved(flat, 40) == pytest.approx(flat, abs=1e-5)


@pytest.mark.parametrize("axis", [1, 2])
def test_a_grating_of_5_cycles_a_degree_keeps_the_published_share_of_blue_yellow(axis):
    wave = np.cos(2 * np.pi * (np.arange(64) + 0.5) / 8, dtype=np.float32)
    planes = np.swapaxes(np.tile(wave, (3, 6, 1)), axis, 2)
    share = (7.0328 * np.exp(-4e-6 * 5**4.2582) + 40.691 * np.exp(-0.10391 * 5**1.6487)) / 47.7238
    assert filter_opponent(planes, 40)[2] == pytest.approx(share * planes[2], abs=1e-3)
