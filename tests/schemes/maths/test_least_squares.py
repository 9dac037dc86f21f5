import numba
import numpy as np
import pytest
from scipy.optimize import lsq_linear
from skimage.color import deltaE_ciede2000

from fscview import Panel
from fscview.colour.spaces import SRGB_TO_XYZ, srgb_to_lab
from fscview.compute.arrays import as_planes
from fscview.compute.lanes import LANES
from fscview.panel.model import spread_of
from fscview.schemes.maths.least_squares import nearest_in_xyz
from fscview.schemes.maths.perceptual import de00_weights, to_white_ratios
from fscview.schemes.maths.triples import pixels, store_three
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


@numba.njit
def weights(planes, to_ratios, out):
    for x in range(0, planes.shape[2], LANES):
        matrix = de00_weights(pixels(planes, 0, x), to_ratios)
        for row in range(3):
            store_three(out, row, 0, x, matrix[row])


def test_the_weights_give_de00_for_small_errors():
    rng = np.random.default_rng(0)
    colours = rng.random((2000, 3), np.float32) ** 2.2
    errors = rng.normal(size=colours.shape) * 1e-3 * colours.max(axis=1, keepdims=True)
    matrices = np.empty((3, 3, len(colours)), np.float32)
    weights(as_planes(colours[None]), to_white_ratios(PANEL), matrices)
    lengths = np.linalg.norm(np.einsum("ijn,nj->ni", matrices, errors), axis=1)
    ratios = lengths / deltaE_ciede2000(srgb_to_lab(colours), srgb_to_lab(colours + errors))
    assert np.abs(ratios - 1).mean() < 0.01
    assert np.abs(ratios - 1).max() < 0.15
