"""Relative contrast sensitivity (RCS): how visible the fringes of a pursued block are.

The published description leaves room. This reading was chosen by looking at the published
ratings, as docs/metrics.md sets out, so its agreement with them does not validate it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fscview.colour.opponent import SRGB_TO_OPPONENT, filter_opponent, to_opponent
from fscview.errors import InputError
from fscview.eye.movement import Pursuit, pixels_per_degree
from fscview.eye.retina import distinct_light, sum_displaced
from fscview.eye.samples import aligned, samples_of
from fscview.metrics.breakup import field_luminances
from fscview.optics.light import fused
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver

REFERENCE_SPEED_MM_PER_S = 800.0
MAX_SPEED_MM_PER_S = 10_000.0

# The published stimulus: a 2 cm block on a 32-inch panel, seen from 3/5 of the diagonal.
_SCREEN = (1920, 1080)
_PIXEL_MM = 32 * 25.4 / math.hypot(*_SCREEN)
_BLOCK_PX = round(20 / _PIXEL_MM)
_DEGREE_PX = pixels_per_degree(_SCREEN, 3 / 5)
_CHROMA_WEIGHT = 10
_STRIP = Panel.ideal((_SCREEN[0], 1), (32, 1))


def rcs(
    colour: Sequence[float],
    scheme: str | Recipe,
    speed_mm_per_s: float = REFERENCE_SPEED_MM_PER_S,
) -> float | None:
    """The fringes of a block of this linear sRGB colour, over those of `rgb` at 800 mm/s.

    The reference keeps its speed, so that speeds can be compared too. None where `rgb` has no
    fringe to compare with: black, or a pure primary.
    """
    if not 0 <= speed_mm_per_s <= MAX_SPEED_MM_PER_S:
        raise InputError(
            f"The speed for RCS must be 0 to {MAX_SPEED_MM_PER_S:g} mm/s, not {speed_mm_per_s:g}."
        )
    if np.count_nonzero(colour) < 2:
        return None
    reference = _fringes(colour, Recipe("rgb"), REFERENCE_SPEED_MM_PER_S)
    recipe = Recipe(scheme) if isinstance(scheme, str) else scheme
    return _fringes(colour, recipe, speed_mm_per_s) / reference


def _fringes(colour: Sequence[float], recipe: Recipe, speed_mm_per_s: float) -> float:
    """Along one row through the block. A Recipe with any compensation gets it for this speed."""
    target = np.zeros((1, _SCREEN[0], 3), np.float32)
    left = (_SCREEN[0] - _BLOCK_PX) // 2
    target[:, left : left + _BLOCK_PX] = colour
    velocity = speed_mm_per_s / _PIXEL_MM, 0.0
    drive = Solver(_STRIP, replace(recipe, compensate_px_per_s=(0.0, 0.0))).solve(target)
    still = fused(drive, _STRIP)
    if compensated := any(recipe.compensate_px_per_s):
        drive = Solver(_STRIP, replace(recipe, compensate_px_per_s=velocity)).solve(target)
    fields = distinct_light(drive, _STRIP)
    samples = samples_of(drive, _STRIP, Pursuit(velocity), centred=False)
    if not compensated:
        samples = aligned(samples, np.resize(field_luminances(fields), drive.fields))
    error = to_opponent(sum_displaced(fields, samples) - still)
    filtered = filter_opponent(error, _DEGREE_PX)[:, 0]
    own = SRGB_TO_OPPONENT @ colour
    off_hue = filtered - np.outer(own, own @ filtered) / (own @ own)
    total = np.abs(filtered[0]).sum() + _CHROMA_WEIGHT * np.abs(off_hue[1:]).sum()
    # A fringe has one band between each two places where a lit field lands.
    places = {sample.dx for sample in samples if drive.led[sample.field].any()}
    return float(total) / max(1, len(places) - 1)
