"""From a condition to pixels: the scene, and the retinal image that stands in for it."""

import math
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fscview.colour.spaces import LUMINANCE, decode_srgb
from fscview.compute.arrays import Floats, Picture, Size
from fscview.drive import Drive
from fscview.eye.movement import Movement, Pursuit, Saccade, Velocity
from fscview.eye.retina import distinct_light, sum_displaced
from fscview.eye.samples import aligned, samples_of
from fscview.metrics.breakup import field_luminances
from fscview.optics.light import fused
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.schemes.table import find_scheme
from fscview.stimuli.motion import Motion
from fscview.stimuli.paths import SCROLL
from fscview.stimuli.scene import Held, Pictures, Plain, Scene
from fscview.stimuli.source import PATTERN_SIZE, open_source
from fscview.stimuli.targets import Target, cutout, is_shape, target_of
from fscview.study.conditions import Condition, width_mm

_SPARE_ZONE_ROWS = 4
_NO_LIMIT = 10**5, 10**5


@dataclass(frozen=True)
class Geometry:
    """The screen, its backlight zones if it were the emulated panel, and the eye's real place.

    panel: a prototype's, in place of the ideal one.
    """

    size: Size
    pixels_per_mm: float
    distance_mm: float
    zones: Size
    panel: Panel | None = None

    @property
    def across_deg(self) -> float:
        return 2 * math.degrees(math.atan(self.size[0] / self.pixels_per_mm / 2 / self.distance_mm))

    def span_px(self, angle_deg: float) -> float:
        return width_mm(angle_deg, self.distance_mm) * self.pixels_per_mm


@dataclass(frozen=True, eq=False)
class Stimulus:
    """Where all but a strip of the screen stays black, only that strip is the panel."""

    scene: Scene
    panel: Panel
    recipe: Recipe
    movement: Movement
    compensate: bool

    @property
    def target(self) -> Picture:
        return self.scene.picture(0)

    @property
    def velocity_px_per_s(self) -> Velocity:
        return self.scene.motion.velocity_px_per_s


def linear_colour(srgb: str) -> Floats:
    return decode_srgb(np.frombuffer(bytes.fromhex(srgb[1:]), np.uint8) / 255)


def target_size(condition: Condition, geometry: Geometry) -> Size:
    """In pixels. A condition's own distance is shown by drawing it smaller or larger."""
    width = width_mm(condition.size_deg, geometry.distance_mm) * _scale(condition, geometry)
    shape = _shape(condition.picture) if condition.picture else (1, 1)
    return max(1, round(width)), max(1, round(width * shape[1] / shape[0]))


def stimulus_of(condition: Condition, geometry: Geometry, seconds: float = 0.0) -> Stimulus:
    """The target passes the middle of the screen halfway through `seconds`, if it has the room.

    With no `seconds` it is only to be looked at where it starts, in the middle. Otherwise its
    videos play, and its scene is to be closed.
    """
    width, height = map(min, target_size(condition, geometry), geometry.size, strict=True)
    velocity = condition.speed_mm_per_s * _scale(condition, geometry), 0.0
    motion = Motion(velocity, path=(seconds and velocity[0] and condition.path) or SCROLL)
    is_level = motion.fits((geometry.size[0], 0))
    panel = geometry.panel or _ideal(condition, geometry, height if is_level else None)
    with ExitStack() as opened:
        # Studies that were begun when targets scrolled showed only a video's first frame.
        plays = opened if seconds and condition.path != SCROLL else None
        target = _target(condition, (width, height), plays)
        scene = Scene(
            _background(condition.background, panel.size, plays), panel.size, motion, target
        )
        scene.opened = opened.pop_all()
    if motion.path != SCROLL:
        scene.motion = replace(motion, laps=-min(0.25, velocity[0] * seconds / 2 / scene.lap_px))
    movement: Movement = Pursuit(velocity)
    if condition.saccade_deg:
        diagonals = geometry.distance_mm * geometry.pixels_per_mm / math.hypot(*panel.size)
        movement = Saccade(condition.saccade_deg, 0, diagonals)
    return Stimulus(scene, panel, condition.recipe, movement, condition.compensate)


def drive_of(stimulus: Stimulus, time_s: float = 0.0) -> Drive:
    recipe, scene = stimulus.recipe, stimulus.scene
    onward = scene.onward(time_s) if stimulus.compensate else None
    if stimulus.compensate and onward is None:
        recipe = replace(recipe, compensate_px_per_s=stimulus.velocity_px_per_s)
    return Solver(stimulus.panel, recipe).solve(scene.picture(time_s), onward)


def synthesised(stimulus: Stimulus, fringes: bool = True) -> Picture:
    """What an eye sees that follows the target, or makes the saccade.

    Without `fringes`, every field keeps its luminance and its place, but has the colours that
    the fields fuse to. The blur and the scheme's own errors are then the same in both.
    """
    if stimulus.compensate and not fringes:
        return fused(drive_of(replace(stimulus, compensate=False)), stimulus.panel)
    drive = drive_of(stimulus)
    fields = distinct_light(drive, stimulus.panel)
    samples = samples_of(drive, stimulus.panel, stimulus.movement, centred=False)
    if not stimulus.compensate:
        samples = aligned(samples, np.resize(field_luminances(fields), drive.fields))
    if not fringes:
        together = fields.sum(axis=0)
        shares = fields @ LUMINANCE / np.maximum(together @ LUMINANCE, 1e-9)
        fields = (shares[..., None] * together).astype(np.float32)
    return sum_displaced(fields, samples)


def _ideal(condition: Condition, geometry: Geometry, height: int | None) -> Panel:
    """`height` is that of the strip that the target keeps to, if it does."""
    (width, whole), zoned = geometry.size, find_scheme(condition.scheme).zoned
    if height is None or condition.background:
        return Panel.ideal(geometry.size, geometry.zones if zoned else (1, 1))
    if not zoned:
        return Panel.ideal((width, height), (1, 1))
    pitch = whole / geometry.zones[1]
    rows = min(geometry.zones[1], math.ceil(height / pitch) + _SPARE_ZONE_ROWS)
    return Panel.ideal((width, round(rows * pitch)), (geometry.zones[0], rows))


def _scale(condition: Condition, geometry: Geometry) -> float:
    return geometry.pixels_per_mm * geometry.distance_mm / condition.distance_mm


def _target(condition: Condition, size: Size, opened: ExitStack | None) -> Target:
    if not condition.picture:
        return cutout(Plain(linear_colour(condition.srgb)).picture(size))
    if opened and _is_video(condition.picture):
        return target_of(
            opened.enter_context(closing(open_source(condition.picture))), size[0], size
        )
    return _cut_out(condition.picture, size)


def _background(background: str, size: Size, opened: ExitStack | None) -> Pictures:
    if not background or background.startswith("#"):
        return Plain(linear_colour(background or "#000000"))
    if opened and _is_video(background):
        return opened.enter_context(closing(open_source(background)))
    return Held(_read(background, size))


@lru_cache(maxsize=256)
def _is_video(picture: str) -> bool:
    with closing(open_source(picture)) as source:
        return source.is_video


@lru_cache(maxsize=256)
def _shape(picture: str) -> Size:
    with closing(open_source(picture)) as source:
        if is_shape(source):
            return target_of(source, 1000, _NO_LIMIT).size
        return source.size or PATTERN_SIZE


@lru_cache(maxsize=4)
def _cut_out(picture: str, size: Size) -> Target:
    with closing(open_source(picture)) as source:
        if is_shape(source) or getattr(source, "alpha", None) is not None:
            return target_of(source, size[0], size)
        return cutout(source.picture(size))


@lru_cache(maxsize=4)
def _read(picture: str, size: Size) -> Picture:
    with closing(open_source(picture)) as source:
        return source.picture(size)
