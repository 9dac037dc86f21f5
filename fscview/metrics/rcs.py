"""The published measures of a pursued block's fringes: RCS and fringe ΔE00.

The published description of RCS leaves room. This reading was chosen with the published ratings
in view, as docs/metrics.md sets out, so its agreement with them does not validate it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fscview.colour.opponent import SRGB_TO_OPPONENT, filter_opponent, to_opponent
from fscview.compute.arrays import Floats, Picture
from fscview.errors import InputError
from fscview.eye.movement import Pursuit, pixels_per_degree
from fscview.eye.retina import distinct_light, sum_displaced
from fscview.eye.samples import Sample, aligned, samples_of
from fscview.metrics.breakup import field_luminances
from fscview.metrics.fidelity import de00_map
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
_ANY_RATE_HZ = 180.0
_STRIP = Panel.ideal((_SCREEN[0], 1), (32, 1))


def rcs(
    colour: Sequence[float],
    scheme: str | Recipe,
    speed_mm_per_s: float = REFERENCE_SPEED_MM_PER_S,
) -> float | None:
    """Relative contrast sensitivity: a linear sRGB block's fringes, over `rgb`'s at 800 mm/s.

    The reference keeps its speed, so that speeds can be compared too. None where `rgb` has no
    fringe to compare with: black, or a pure primary.
    """
    if not 0 <= speed_mm_per_s <= MAX_SPEED_MM_PER_S:
        raise InputError(
            f"The speed for RCS must be 0 to {MAX_SPEED_MM_PER_S:g} mm/s, not {speed_mm_per_s:g}."
        )
    if np.count_nonzero(colour) < 2:
        return None
    recipe = Recipe(scheme) if isinstance(scheme, str) else scheme
    reference = _contrast(colour, Recipe(), REFERENCE_SPEED_MM_PER_S)
    return _contrast(colour, recipe, speed_mm_per_s) / reference


def fringe_de00(colour: Sequence[float], scheme: str | Recipe) -> float:
    """The mean CIEDE2000 against black, where some of a block's fields land and others do not.

    Speed changes only the width of those fringes, so they are drawn in whole pixels.
    """
    recipe = Recipe(scheme) if isinstance(scheme, str) else scheme
    target = _block(colour, _SCREEN[0] // 3)
    # On the ideal panel the rate changes only the fringes' width too.
    recipe = replace(recipe, field_rate_hz=_ANY_RATE_HZ)
    cycle = Solver(_STRIP, recipe).cycle(target)
    step_px = _SCREEN[0] // 4 // cycle.fields_per_frame
    fields, samples, _ = _pursued(target, recipe, step_px * _ANY_RATE_HZ)
    lit = fields.max(axis=3, keepdims=True).repeat(3, axis=3) > 1e-5 * fields.max()
    covered = sum_displaced(lit.astype(np.float32), samples)[..., 0]
    fringe = (covered > 1e-3) & (covered < covered.max() - 1e-3)
    if not fringe.any():
        return 0.0
    retina = sum_displaced(fields, samples)
    return float(de00_map(retina, np.zeros_like(retina))[fringe].mean())


def _contrast(colour: Sequence[float], recipe: Recipe, speed_mm_per_s: float) -> float:
    fields, samples, still = _pursued(_block(colour, _BLOCK_PX), recipe, speed_mm_per_s / _PIXEL_MM)
    error = to_opponent(sum_displaced(fields, samples) - still)
    # More or less of the block's own colour is blur, which is no breakup.
    own = SRGB_TO_OPPONENT @ colour
    error -= np.multiply.outer(own, np.tensordot(own, error, axes=1)) / (own @ own)
    luminance, *chroma = np.abs(filter_opponent(error, _DEGREE_PX)).sum(axis=(1, 2))
    return float(luminance + _CHROMA_WEIGHT * sum(chroma))


def _block(colour: Sequence[float], width_px: int) -> Picture:
    """One row through it."""
    target = np.zeros((1, _SCREEN[0], 3), np.float32)
    left = (_SCREEN[0] - width_px) // 2
    target[:, left : left + width_px] = colour
    return target


def _pursued(
    target: Picture, recipe: Recipe, speed_px_per_s: float
) -> tuple[Floats, list[Sample], Picture]:
    """The fields, where they land, and the still image. Any compensation is for this speed."""
    velocity = speed_px_per_s, 0.0
    drive = Solver(_STRIP, replace(recipe, compensate_px_per_s=(0.0, 0.0))).solve(target)
    still = fused(drive, _STRIP)
    if compensated := any(recipe.compensate_px_per_s):
        drive = Solver(_STRIP, replace(recipe, compensate_px_per_s=velocity)).solve(target)
    fields = distinct_light(drive, _STRIP)
    samples = samples_of(drive, _STRIP, Pursuit(velocity), centred=False)
    if not compensated:
        samples = aligned(samples, np.resize(field_luminances(fields), drive.fields))
    return fields, samples, still
