"""The one way in for a PICTURE: a picture, a video, a saved Drive, a sample or a pattern."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Protocol

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats, Picture, Planes, Size, as_picture, as_planes
from fscview.drive import FRAME_RATE_HZ, Drive, is_drive, load_target
from fscview.errors import InputError, unknown_name
from fscview.files.assets import ASSETS
from fscview.files.binary import check_readable
from fscview.files.picture import decode_picture, is_animated
from fscview.panel.model import Panel
from fscview.stimuli.animation import open_animation
from fscview.stimuli.fitting import fit_inside
from fscview.stimuli.numbered import Numbered, is_numbered, open_numbered
from fscview.stimuli.onward import Onward
from fscview.stimuli.patterns import MOVING_PATTERNS, PATTERNS, line_of_text
from fscview.stimuli.picture import in_linear_srgb, read_picture

PICTURE_SUFFIXES = (
    *(".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", ".gif"),
    *(".avif", ".heic", ".heif", ".hif", ".apng", ".ppm", ".pgm", ".pnm"),
)
VIDEO_SUFFIXES = (
    *(".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".mpg", ".mpeg"),
    *(".ts", ".mts", ".m2ts", ".wmv", ".flv", ".ogv", ".y4m", ".3gp", ".mxf"),
    *(".ivf", ".h264", ".264", ".h265", ".265", ".hevc", ".m1v", ".m2v", ".vob", ".qt", ".asf"),
)
PATTERN_SIZE = (960, 540)
"""For a pattern, where nothing else gives a size."""

_SAMPLES = {"coffee": "coffee.png", "chelsea": "chelsea.png", "rocket": "rocket.jpg"}


class Source(Protocol):
    """Pictures from a Source are shared with its cache: copy one before changing it.

    size: None for a pattern, which is drawn at the size asked for.
    duration_s, frame_rate_hz: 0 for a still picture.
    alpha: a still picture's, at its own size, or None if it is opaque. Pictures are over black.
    """

    name: str
    size: Size | None
    is_video: bool
    duration_s: float
    frame_rate_hz: float
    alpha: Floats | None

    def picture(self, size: Size, time_s: float = 0.0) -> Picture:
        """Fitted inside `size`, on black. It is the same object until the frame or size changes.

        A video loops, and is cheapest when time moves forward.
        """

    def frames(self, size: Size) -> Iterator[tuple[float, Picture]]:
        """Every frame once, with its time. A still picture has one."""

    def onward(self, size: Size, time_s: float = 0.0) -> Onward | None:
        """How the objects in `picture(size, time_s)` move on. None for a still picture."""

    def close(self) -> None: ...


class Still:
    is_video = False
    duration_s = 0.0
    frame_rate_hz = 0.0
    alpha: Floats | None = None

    def __init__(self, name: str, size: Size | None, draw: Callable[[Size], Picture]) -> None:
        self.name, self.size, self._draw = name, size, draw
        self._last: tuple[Size, Picture] | None = None

    def picture(self, size: Size, time_s: float = 0.0) -> Picture:
        last = self._last
        if last is None or last[0] != size:
            limits.check_size(*size, "The picture")
            last = self._last = size, self._draw(size)
        return last[1]

    def frames(self, size: Size) -> Iterator[tuple[float, Picture]]:
        yield 0.0, self.picture(size)

    def onward(self, size: Size, time_s: float = 0.0) -> None:
        return None

    def close(self) -> None:
        self._last = None


def sample_names() -> list[str]:
    return list(_SAMPLES)


def pattern_names() -> list[str]:
    return [*PATTERNS, *MOVING_PATTERNS]


def open_source(spec: str | os.PathLike[str]) -> Source:
    kind, colon, name = os.fspath(spec).lower().partition(":")
    if colon and kind == "pattern":
        if name in MOVING_PATTERNS:
            return Numbered(f"pattern:{name}", None, *MOVING_PATTERNS[name], FRAME_RATE_HZ)
        if name not in PATTERNS:
            raise unknown_name(kind, name, pattern_names())
        return Still(f"pattern:{name}", None, PATTERNS[name])
    if colon and kind == "text":
        return Still(os.fspath(spec), None, partial(line_of_text, os.fspath(spec)[len("text:") :]))
    if colon and kind == "sample":
        if name not in _SAMPLES:
            raise unknown_name(kind, name, _SAMPLES)
        return _still(f"sample:{name}", read_picture(ASSETS / "samples" / _SAMPLES[name]))
    path, rate_hz = _with_rate(Path(spec))
    if is_numbered(path):
        return open_numbered(path, rate_hz)
    if path.suffix.lower() in VIDEO_SUFFIXES:
        from fscview.stimuli.video import Video

        check_readable(path)
        return Video(path, rate_hz)
    stored = None if is_drive(path) else decode_picture(path)
    if stored and is_animated(path):
        return open_animation(path, stored, rate_hz)
    if rate_hz:
        raise InputError(f"{path} is a still picture, so it takes no frame rate.")
    if stored is None:
        return _still(path.name, _drive_picture(path))
    return _still(path.name, *in_linear_srgb(stored, path))


def load_picture(spec: str | os.PathLike[str], panel: Panel | None = None) -> Picture:
    """A picture in linear sRGB, as float32 of shape (height, width, 3).

    `spec` is a picture file, a video (its first frame), a saved Drive, `sample:NAME` or
    `pattern:NAME`. With a panel, the picture is fitted inside the panel's size, on black.
    """
    with closing(open_source(spec)) as source:
        return source.picture(panel.size if panel else source.size or PATTERN_SIZE)


def _with_rate(path: Path) -> tuple[Path, float | None]:
    """`clip.h264@120` is `clip.h264`, at 120 frames a second."""
    given = re.fullmatch(r"(.+\.\w+)@(\d+(?:[.,]\d+)?)", path.name)
    if not given or os.path.lexists(path):
        return path, None
    rate_hz = float(given[2].replace(",", "."))
    if not 0 < rate_hz <= limits.MAX_FRAME_RATE_HZ:
        raise InputError(f"{path}: the frame rate must be above 0, and at most a million.")
    return path.with_name(given[1]), rate_hz


def _still(name: str, planes: Planes, alpha: Floats | None = None) -> Still:
    own_size = planes.shape[2], planes.shape[1]
    still = Still(name, own_size, lambda size: as_picture(fit_inside(planes, size)))
    still.alpha = alpha
    return still


def _drive_picture(path: Path) -> Planes:
    """The stored target, or else what a still eye sees on an ideal panel."""
    target = load_target(path)
    if target is None:
        from fscview.optics.light import fused

        drive = Drive.load(path)
        target = fused(drive, Panel.ideal(drive.size, drive.zones))
    return np.clip(as_planes(target), 0, 1)
