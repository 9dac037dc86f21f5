import numba
import numpy as np
import pytest
from scipy.optimize import lsq_linear
from skimage.color import deltaE_ciede2000

from fscview import Panel
from fscview.colour.spaces import SRGB_TO_XYZ, srgb_to_lab
from fscview.compute.arrays import as_planes
from fscview.panel.model import spread_of
from fscview.schemes.maths.least_squares import nearest_in_xyz
from fscview.schemes.maths.perceptual import de00_weights, to_white_ratios
from fscview.schemes.recipe import Job, Recipe

PANEL = Panel.ideal((24, 12), (8, 4))


@pytest.mark.parametrize("fields", [2, 3])
def test_no_bounded_mix_comes_nearer_than_the_closed_form(fields):
    rng = np.random.default_rng(fields)
    led, target = rng.random((fields, 4, 8, 3), np.float32) ** 3, rng.random((12, 24, 3)) ** 2
    lc = nearest_in_xyz(Job(as_planes(target), PANEL, spread_of(PANEL), Recipe()), led)
    backlight = PANEL.spread(led)
    assert 0.05 < np.mean((lc == 0) | (lc == 1)) < 0.95
    for y, x in np.ndindex(12, 24):
        mix, wanted = SRGB_TO_XYZ @ backlight[:, y, x].T, SRGB_TO_XYZ @ target[y, x]
        best = lsq_linear(mix, wanted, (0, 1), method="bvls")
        assert np.linalg.norm(mix @ lc[:, y, x] - wanted) < np.linalg.norm(best.fun) + 2e-3


def weights(colour, to_ratios):
    return de00_weights(colour, to_ratios)


def test_the_weights_give_de00_for_small_errors():
    rng = np.random.default_rng(0)
    colours = rng.random((2000, 3), np.float32) ** 2.2
    errors = rng.normal(size=colours.shape) * 1e-3 * colours.max(axis=1, keepdims=True)
    compiled, to_ratios = numba.njit(weights), to_white_ratios(PANEL)
    matrices = np.array([compiled(tuple(colour), to_ratios) for colour in colours])
    lengths = np.linalg.norm(np.einsum("nij,nj->ni", matrices, errors), axis=1)
    ratios = lengths / deltaE_ciede2000(srgb_to_lab(colours), srgb_to_lab(colours + errors))
    assert np.abs(ratios - 1).mean() < 0.01
    assert np.abs(ratios - 1).max() < 0.15
