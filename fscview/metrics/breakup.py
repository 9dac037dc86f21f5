"""Colour breakup in a whole picture, and the angle that it subtends."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fscview.colour.difference import delta_e76, picture_to_lab
from fscview.colour.spaces import LUMINANCE
from fscview.compute.arrays import Floats, Picture, Size, as_picture, as_planes, size_of
from fscview.drive import FRAME_RATE_HZ, Drive, first_fields
from fscview.eye.following import Shot, shoot
from fscview.eye.movement import Following, Movement, Pursuit, Saccade, Velocity, pixels_per_degree
from fscview.eye.retina import distinct_light, sum_displaced
from fscview.eye.samples import Sample, aligned, samples_of
from fscview.metrics.local import WHOLE, Window
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver, solve
from fscview.stimuli import motion
from fscview.stimuli.scene import Scene

_REFERENCE_RATE_HZ = 180.0
# Below this mean ΔE*ab, rgb has no breakup to compare with: only rounding is left.
_NO_BREAKUP = 1e-3


def standard_velocity(
    size: Size, speed_px_per_s: float | None = None, direction_deg: float = 0.0
) -> Velocity:
    """Unless told otherwise: rightward, 1/32 of the width in 1/60 s."""
    speed = size[0] / 32 * FRAME_RATE_HZ if speed_px_per_s is None else speed_px_per_s
    return motion.velocity(speed, direction_deg)


@dataclass(frozen=True, eq=False)
class Baseline:
    """What the relative CBU of every scheme shares for one picture and one eye movement."""

    target_lab: Picture
    movement: Movement
    inside: Window
    rgb_error: float


def relative_cbu(
    drive: Drive,
    target: Picture,
    panel: Panel,
    velocity_px_per_s: Velocity | None = None,
    compensated: bool = False,
) -> float | None:
    """Mean ΔE*ab of a pursuing eye's image, over that of `rgb` at 180 Hz on the ideal panel.

    None where `rgb` has no breakup: a picture that is flat along the path, or all margin.
    `compensated` says that the Drive was solved with motion compensation for this velocity.
    """
    baseline = baseline_of(target, velocity_px_per_s)
    return cbu_against(baseline, drive, panel, distinct_light(drive, panel), compensated)


def baseline_of(
    target: Picture, velocity_px_per_s: Velocity | None = None, window: Window = WHOLE
) -> Baseline:
    velocity = velocity_px_per_s or standard_velocity(size_of(target))
    inside = _inside(size_of(target), np.array(velocity) / FRAME_RATE_HZ, window)
    planes, lab = as_planes(target), picture_to_lab(target)
    # Under rgb each field is one channel of the target, so no Drive has to be solved.
    step_x, step_y = (-speed / _REFERENCE_RATE_HZ for speed in velocity)
    samples = [Sample(field, field * step_x, field * step_y, 1.0) for field in range(3)]
    retina = np.empty_like(planes)
    for sample in aligned(samples, LUMINANCE * planes.mean(axis=(1, 2))):
        retina[sample.field] = sum_displaced(target[None], [sample])[..., sample.field]
    return Baseline(lab, Pursuit(velocity), inside, _error(as_picture(retina), lab, inside))


def saccade_baseline(target: Picture, saccade: Saccade, window: Window = WHOLE) -> Baseline:
    """The margin is half the jump, which is how far the aligned image reaches each way."""
    panel, lab = Panel.ideal(size_of(target), (1, 1)), picture_to_lab(target)
    reach_px = saccade.amplitude_deg / 2 * pixels_per_degree(panel.size, saccade.distance_diagonals)
    margin_px = reach_px * np.array(motion.velocity(1, saccade.direction_deg))
    inside = _inside(panel.size, margin_px, window)
    rgb = solve(target, panel)
    retina = aligned_retina(rgb, panel, distinct_light(rgb, panel), saccade)
    return Baseline(lab, saccade, inside, _error(retina, lab, inside))


def cbu_against(
    baseline: Baseline, drive: Drive, panel: Panel, fields: Floats, compensated: bool = False
) -> float | None:
    """`relative_cbu`, given the light of the Drive's distinct fields."""
    if baseline.rgb_error < _NO_BREAKUP:
        return None
    retina = aligned_retina(drive, panel, fields, baseline.movement, compensated)
    return _error(retina, baseline.target_lab, baseline.inside) / baseline.rgb_error


def following_baseline(scene: Scene, time_s: float, pursuit: Movement, window: Window) -> Baseline:
    """For an eye that follows a target, while the background stays behind."""
    panel = Panel.ideal(scene.size, (1, 1))
    shot = shoot(Solver(panel, Recipe()), scene, time_s, pursuit)
    inside = _inside(scene.size, np.array(scene.velocity(time_s)) / FRAME_RATE_HZ, window)
    baseline = Baseline(picture_to_lab(shot.picture), shot.movement, inside, 1.0)
    error = cbu_of(shot, baseline, panel, distinct_light(shot.shown, panel))
    return replace(baseline, rgb_error=error or 0.0)


def cbu_of(shot: Shot, baseline: Baseline, panel: Panel, fields: Floats) -> float | None:
    """`cbu_against`, for a Shot of any scene."""
    if isinstance(shot.movement, Following):
        lab = picture_to_lab(shot.reference(field_luminances(fields)))
        baseline = replace(baseline, target_lab=lab, movement=shot.movement)
    return cbu_against(baseline, shot.shown, panel, fields, shot.in_place)


def held_still(drive: Drive, period: int) -> Drive:
    """The `period` distinct fields at full brightness, which is all that a still picture shows."""
    return replace(first_fields(drive, period), exposure=drive.exposure * drive.fields / period)


def field_luminances(fields: Floats) -> Floats:
    """The mean luminance of each field of (fields, height, width, 3) light."""
    return as_planes(fields).mean(axis=(2, 3)) @ LUMINANCE


def breakup_angle_deg(width: float, distance: float, speed: float, field_rate_hz: float) -> float:
    """The angle of one field's fringe. The lengths share a unit, and `speed` is that a second."""
    edge = width / (2 * distance)
    return math.degrees(math.atan(edge + abs(speed) / (field_rate_hz * distance)) - math.atan(edge))


def aligned_retina(
    drive: Drive,
    panel: Panel,
    fields: Floats,
    movement: Movement,
    compensated: bool = False,
) -> Picture:
    if isinstance(movement, Saccade):
        # The longer cycle of `cfa4` would add time with the eye at rest.
        drive = held_still(drive, len(fields))
    samples = samples_of(drive, panel, movement, centred=False)
    # Compensation has already put every field where the first one is.
    if not compensated:
        samples = aligned(samples, np.resize(field_luminances(fields), drive.fields))
    return sum_displaced(fields, samples)


def _inside(size: Size, margin_px: Floats, window: Window) -> Window:
    def span(pixels: int, margin: float, part: slice) -> slice:
        edge = math.ceil(abs(margin) - 1e-9)
        start = max(edge, part.start)
        return slice(start, max(start, min(pixels - edge, part.stop or pixels)))

    return span(size[1], margin_px[1], window[0]), span(size[0], margin_px[0], window[1])


def _error(retina: Picture, target_lab: Picture, inside: Window) -> float:
    error = delta_e76(picture_to_lab(retina), target_lab)[inside]
    return float(error.mean(dtype=np.float64)) if error.size else 0.0
