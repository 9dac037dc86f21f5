"""The options that say what moves and how, and the one place where they become a Scene."""

import math
import os
import re
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar, get_args

import numpy as np
from PIL import ImageColor

from fscview.colour.spaces import linear_of_codes
from fscview.compute.arrays import Picture, Size, as_picture, as_planes
from fscview.errors import InputError, unknown_name
from fscview.eye.degrees import distance_of, speed_px_per_s, width_px
from fscview.flashing.content import passing_speed
from fscview.panel.model import Panel, checked_target
from fscview.stimuli.fitting import fit_inside
from fscview.stimuli.motion import Mark, Motion, velocity
from fscview.stimuli.paths import PATHS, POINTER, SCROLL
from fscview.stimuli.scene import Plain, Scene
from fscview.stimuli.source import Source, Still, open_source
from fscview.stimuli.targets import is_shape, target_of

# A target passes each place twice a lap.
_SHORTEST_LAP_S = 0.8
_NUMBERS = (
    *("width_px", "size_deg", "speed", "speed_deg_per_s", "direction"),
    *("saccade", "distance", "field_of_view"),
)


@dataclass(frozen=True, kw_only=True)
class SceneOptions:
    """As typed. `speed` is in pixels a second, and `distance` in the panel's diagonals.

    background: a picture or a video, as a name, an array or a Source; or a colour.
    saccade: the degrees between the two saccade marks.
    """

    background: Any = None
    width_px: int | None = None
    size_deg: float | None = None
    path: str = SCROLL
    speed: float | None = None
    speed_deg_per_s: float | None = None
    direction: float = 0.0
    mark: Mark = "none"
    saccade: float | None = None
    distance: float | None = None
    field_of_view: float | None = None
    compensate: bool = False

    is_live: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for name in _NUMBERS:
            if not isinstance(value := getattr(self, name), Real | None):
                raise InputError(f"{_flag(name)} must be a number, not {value!r:.40}.")
        for kind, name, known in (("path", self.path, PATHS), ("mark", self.mark, get_args(Mark))):
            if not (isinstance(name, str) and name in known):
                raise unknown_name(kind, str(name), known)
        if self.width_px is not None and not (self.width_px >= 1 and self.width_px % 1 == 0):
            raise InputError(f"--width-px must be a whole number above 0, not {self.width_px:g}.")
        if self.saccade is not None and self.mark == "follow":
            raise InputError("--saccade places two marks, so it cannot go with --mark follow.")
        self._refuse("speed_deg_per_s", "gives the speed", "speed")
        self._refuse("size_deg", "gives the width", "width_px")

    @property
    def has_target(self) -> bool:
        """Whether the picture is laid over a background, which is black if none is given."""
        sized = self.width_px is not None or self.size_deg is not None
        return sized or self.background is not None or self.path != SCROLL

    @property
    def changes_picture(self) -> bool:
        """Whether it asks for what a Drive that is already solved cannot do."""
        moved = bool(self.speed or self.speed_deg_per_s)
        return self.has_target or moved or self.mark != "none" or self.saccade is not None

    def distance_diagonals(self, panel: Panel) -> float:
        return distance_of(panel, self.distance, self.field_of_view)

    def speed_px_per_s(self, panel: Panel) -> float | None:
        """None where no speed was given."""
        if self.speed_deg_per_s is None:
            return self.speed
        return speed_px_per_s(self.speed_deg_per_s, panel, self.distance_diagonals(panel))

    def motion(self, source: Source, panel: Panel) -> Motion:
        mark, span, distance = self.mark, Motion.saccade_span, self.distance_diagonals(panel)
        if self.saccade is not None:
            apart_px = width_px(self.saccade, panel, distance, "A saccade")
            mark, span = "saccade", min(apart_px / panel.size[0], 1 - 2 / panel.size[0])
        if (speed := self.speed_px_per_s(panel)) is None:
            plays_alone = source.is_video and self.background is None and self.path == SCROLL
            rests = plays_alone or (mark == "saccade" and self.path == SCROLL)
            speed = 0 if rests else panel.size[0] / 2
        return self._along(speed, mark, span)

    def _along(self, speed: float, mark: Mark = "none", span: float = 0.0) -> Motion:
        moving, heading = velocity(speed, self.direction), velocity(1, self.direction)
        return Motion(moving, mark, span, path=self.path, heading=heading)

    def _refuse(self, name: str, reason: str, *others: str) -> None:
        for other in others:
            values = getattr(self, name), getattr(self, other)
            if not any(value is None or value is False or value == SCROLL for value in values):
                raise InputError(f"{_flag(name)} {reason}, so it cannot go with {_flag(other)}.")


def open_scene(
    source: Source, panel: Panel, options: SceneOptions, *, has_pointer: bool = False
) -> Scene:
    """`Scene.close` closes the background if it is opened here. `source` stays the caller's."""
    if options.path == POINTER and not has_pointer:
        raise InputError("There is no pointer to follow here. Give --path another path.")
    motion, target = options.motion(source, panel), None
    with ExitStack() as opened:
        under: Source | Plain = source
        if options.has_target or is_shape(source):
            inset = options.background is None and options.path == SCROLL and not options.width_px
            target = target_of(source, _width_px(source, panel, options), panel.size, inset)
            under = open_background(options.background)
            if not (under is options.background or isinstance(under, Plain)):
                opened.callback(under.close)
        scene = Scene(under, panel.size, motion, target)
        if options.is_live and options.speed_px_per_s(panel) is None and motion.speed:
            scene.motion = motion.at_speed(calm_speed(scene, motion.speed, options.direction))
        scene.opened = opened.pop_all()
    return scene


def calm_speed(scene: Scene, speed: float, direction_deg: float) -> float:
    """A default speed, slowed until the motion does not flash for an eye that stays still."""
    if scene.moves_whole:
        return passing_speed(scene.picture(0.0), speed, direction_deg)
    # The target's own pattern is judged as it scrolls either way, on a taller, plain ground.
    ground = Plain(scene.source.picture(scene.size)[::8, ::8].mean(axis=(0, 1)))
    width, height = scene.size
    size = (
        scene.size if scene.motion.path == SCROLL else (width, max(height, min(width, 2 * height)))
    )
    picture = Scene(ground, size, target=scene.target).picture(0.0)
    speed = min(speed, scene.lap_px / _SHORTEST_LAP_S or speed)
    return min(passing_speed(picture, speed, direction_deg + turn) for turn in (0, 90))


def open_background(spec: Any) -> Source | Plain:
    """A colour is a CSS name, #RRGGBB, or three sRGB codes. A file of that name comes first."""
    if spec is None:
        return Plain()
    if hasattr(spec, "picture"):
        return spec
    if not isinstance(spec, str | os.PathLike):
        if np.ndim(np.asarray(spec, object) if isinstance(spec, list | tuple) else spec) > 1:
            return held_source(spec)
        return Plain(linear_of_codes(spec, "--background"))
    if isinstance(spec, str) and not os.path.lexists(spec):
        with suppress(ValueError):
            spec = "{},{},{}".format(*ImageColor.getrgb(spec))
        if re.fullmatch(r"[-\d\s.,]+|#\w*", spec):
            return Plain(linear_of_codes(spec, "--background"))
        if spec.isalpha():
            raise unknown_name("background colour or file", spec, ImageColor.colormap)
    return open_source(spec)


def own_size(source: Source, options: SceneOptions) -> Size | None:
    """What the ideal panel's size should be. None where the scene has none of its own."""
    if options.background is None:
        return source.size if options.path == SCROLL else None
    return getattr(open_background(options.background), "size", None)


def held_source(array: Picture) -> Source:
    """A picture in memory, in linear sRGB. A fourth channel is its alpha."""
    shape = np.shape(array)
    if len(shape) != 3 or shape[2] not in (3, 4):
        raise InputError(f"A picture's shape must be (height, width, 3), not {shape}.")
    size, array = (shape[1], shape[0]), np.asarray(array)
    panel = Panel.ideal(size, (1, 1))
    planes = as_planes(checked_target(array[..., :3], panel)).copy()
    source = Still("The picture", size, lambda room: as_picture(fit_inside(planes, room)))
    if shape[2] == 4:
        source.alpha = checked_target(array[..., [3, 3, 3]], panel)[..., 0].astype(np.float32)
        planes *= source.alpha
    return source


def _width_px(source: Source, panel: Panel, options: SceneOptions) -> int | None:
    if options.size_deg is not None:
        return width_px(options.size_deg, panel, options.distance_diagonals(panel))
    if options.width_px is not None:
        if options.width_px > panel.size[0]:
            raise InputError(
                f"A target of {options.width_px:g} pixels is wider than the panel, which has "
                f"{panel.size[0]}. Give a smaller --width-px."
            )
        return int(options.width_px)
    if source.size is None or options.path != SCROLL:
        return None
    scale = min(1, *(most / own for most, own in zip(panel.size, source.size, strict=True)))
    return max(1, math.floor(source.size[0] * scale + 1e-9))


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
