"""From a condition to pixels: the moving target, and the retinal image that stands in for it."""

import math
from contextlib import closing
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fscview.colour.spaces import decode_srgb
from fscview.compute.arrays import Floats, Picture, Size
from fscview.drive import Drive
from fscview.eye.movement import Pursuit, Velocity
from fscview.eye.retina import distinct_light, sum_displaced
from fscview.eye.samples import aligned, samples_of
from fscview.metrics.breakup import field_luminances
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.schemes.table import find_scheme
from fscview.stimuli.patterns import block_on_black
from fscview.stimuli.source import PATTERN_SIZE, open_source
from fscview.study.conditions import Condition, width_mm

_SPARE_ZONE_ROWS = 4


@dataclass(frozen=True)
class Geometry:
    """The screen, its backlight zones if it were the emulated panel, and the eye's real place."""

    size: Size
    pixels_per_mm: float
    distance_mm: float
    zones: Size


@dataclass(frozen=True, eq=False)
class Stimulus:
    """A target on a strip as wide as the screen. The rest is black, and need not be solved."""

    target: Picture
    panel: Panel
    recipe: Recipe
    velocity_px_per_s: Velocity
    compensate: bool


def linear_colour(srgb: str) -> Floats:
    return decode_srgb(np.frombuffer(bytes.fromhex(srgb[1:]), np.uint8) / 255)


def target_size(condition: Condition, geometry: Geometry) -> Size:
    """In pixels. A condition's own distance is shown by drawing it smaller or larger."""
    width = width_mm(condition.size_deg, geometry.distance_mm) * _scale(condition, geometry)
    shape = _shape(condition.picture) if condition.picture else (1, 1)
    return max(1, round(width)), max(1, round(width * shape[1] / shape[0]))


def stimulus_of(condition: Condition, geometry: Geometry) -> Stimulus:
    screen_width, screen_height = geometry.size
    width, height = map(min, target_size(condition, geometry), geometry.size)
    if find_scheme(condition.scheme).zoned:
        pitch = screen_height / geometry.zones[1]
        rows = min(geometry.zones[1], math.ceil(height / pitch) + _SPARE_ZONE_ROWS)
        panel = Panel.ideal((screen_width, round(rows * pitch)), (geometry.zones[0], rows))
    else:
        panel = Panel.ideal((screen_width, height), (1, 1))
    if condition.picture:
        target = block_on_black(panel.size, (1, 1), 0)
        left, top = (screen_width - width) // 2, (panel.size[1] - height) // 2
        target[top : top + height, left : left + width] = _read(condition.picture, (width, height))
    else:
        target = block_on_black(panel.size, (width, height), linear_colour(condition.srgb))
    velocity = condition.speed_mm_per_s * _scale(condition, geometry), 0.0
    return Stimulus(target, panel, condition.recipe, velocity, condition.compensate)


def drive_of(stimulus: Stimulus) -> Drive:
    recipe = stimulus.recipe
    if stimulus.compensate:
        recipe = replace(recipe, compensate_px_per_s=stimulus.velocity_px_per_s)
    return Solver(stimulus.panel, recipe).solve(stimulus.target)


def synthesised(stimulus: Stimulus, fringes: bool = True) -> Picture:
    """What an eye that follows the target sees.

    Without `fringes`, every field keeps its luminance and its place, but has the target's own
    colours. The blur is then the same, so that only colour tells the two apart.
    """
    drive = drive_of(stimulus)
    fields = distinct_light(drive, stimulus.panel)
    luminances = np.resize(field_luminances(fields), drive.fields)
    samples = samples_of(drive, stimulus.panel, Pursuit(stimulus.velocity_px_per_s), centred=False)
    if not stimulus.compensate:
        samples = aligned(samples, luminances)
    if fringes or not luminances.any():
        return sum_displaced(fields, samples)
    if stimulus.compensate:
        return stimulus.target
    shares = luminances / (luminances.sum() * drive.exposure)
    samples = [each._replace(weight=each.weight * shares[each.field]) for each in samples]
    return sum_displaced(stimulus.target[None], samples)


def _scale(condition: Condition, geometry: Geometry) -> float:
    return geometry.pixels_per_mm * geometry.distance_mm / condition.distance_mm


@lru_cache(maxsize=256)
def _shape(picture: str) -> Size:
    with closing(open_source(picture)) as source:
        return source.size or PATTERN_SIZE


@lru_cache(maxsize=4)
def _read(picture: str, size: Size) -> Picture:
    with closing(open_source(picture)) as source:
        return source.picture(size)
