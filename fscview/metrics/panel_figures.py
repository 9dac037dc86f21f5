"""Gamut and contrast, as the emulation gives them."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fscview.colour.spaces import LUMINANCE, NTSC_XY, xyz_to_xy
from fscview.compute.arrays import Floats, Picture
from fscview.optics.light import fused
from fscview.panel.colour_model import IDEAL_COLOUR
from fscview.panel.lsf import Gaussian
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver

_BLACK = 1e-7
_STRIP_PX = 4


def gamut_share_of_ntsc(panel: Panel, recipe: Recipe) -> float:
    """The area in xy of full-screen red, green and blue, over that of NTSC 1953."""
    return _area(shown_primaries_xy(panel, recipe)) / _area(NTSC_XY)


@lru_cache(maxsize=8)
def shown_primaries_xy(panel: Panel, recipe: Recipe) -> Floats:
    """The screen's mean chromaticity when it is asked for each of the panel's own primaries."""
    # A flat colour differs only from row to row, so a strip of the panel stands for all of it.
    strip = replace(panel, size=(_STRIP_PX, panel.size[1]), zones=(1, 1), lsf=Gaussian())
    if panel.timing.blocks > 1:  # whose crosstalk depends on the zones and their spread
        strip = replace(panel, size=(max(_STRIP_PX, panel.zones[0]), panel.size[1]))
    to_light = panel.colour.xyz_to_light
    wanted = np.eye(3)
    if panel.colour is not IDEAL_COLOUR:
        # Far outside the gamut, so that each is clipped to one primary with or without filters.
        wanted = (4 * np.eye(3) - 1) @ panel.colour.primaries_xyz @ to_light.T
    shown = []
    for colour in wanted.astype(np.float32):
        target = np.tile(colour, (*strip.size[::-1], 1))
        seen = fused(Solver(strip, recipe).solve(target), strip)
        shown.append(np.linalg.solve(to_light, seen.mean(axis=(0, 1), dtype=np.float64)))
    return xyz_to_xy(np.array(shown))


def contrast_ratio(seen: Picture) -> float | None:
    """The brightest pixel over the darkest. None where the darkest gives no light at all."""
    luminance = np.tensordot(LUMINANCE.astype(np.float32), np.moveaxis(seen, -1, 0), axes=1)
    darkest = float(luminance.min())
    return float(luminance.max()) / darkest if darkest > _BLACK else None


def native_contrast_ratio(panel: Panel) -> float | None:
    """Open over closed liquid crystal, with every LED on. None for a perfect black."""
    black = panel.colour.black_xyz[:, 1].sum()
    return float(panel.colour.primaries_xyz[:, 1].sum() / black) if black > 0 else None


def _area(triangle: ArrayLike) -> float:
    corners = np.asarray(triangle)
    return abs(float(np.linalg.det(corners[1:] - corners[0]))) / 2
