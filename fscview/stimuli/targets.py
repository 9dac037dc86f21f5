"""What moves over a background: a picture with its alpha, a video, or a built-in shape."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats, Picture, Size, as_planes, size_of
from fscview.stimuli.fitting import fit_inside
from fscview.stimuli.painting import Rgba
from fscview.stimuli.shapes import SHAPES, line, shape
from fscview.stimuli.source import Source


class Target(Protocol):
    """`size` is its whole size. What would not fit the panel is cropped from `rgba`."""

    @property
    def size(self) -> Size: ...

    @property
    def video(self) -> Source | None: ...

    def rgba(self, time_s: float, flowing: bool = False) -> Rgba:
        """The same array object for as long as it is unchanged."""


@dataclass(frozen=True, eq=False)
class Cutout:
    held: Rgba
    size: Size
    video = None

    def rgba(self, time_s: float, flowing: bool = False) -> Rgba:
        return self.held


def cutout(picture: Picture, alpha: Floats | None = None) -> Cutout:
    """`picture` is as it looks over black."""
    alpha = np.ones(picture.shape[:2], np.float32) if alpha is None else alpha
    return Cutout(
        np.concatenate([as_planes(picture), alpha[None]], dtype=np.float32), size_of(picture)
    )


def is_shape(source: Source) -> bool:
    """Whether it is made to be a target, and is one even with no background."""
    return _is_text(source) or _pattern(source) in SHAPES


def target_of(source: Source, width: int | None, panel: Size, inset: bool = False) -> Target:
    """With no width, a picture keeps its own pixels.

    inset: it is the whole picture, as it would be fitted to a panel of that width.
    """
    name = _pattern(source)
    if name == "block":
        name, width = "square", width or max(1, min(panel) // 4)
    if name in SHAPES:
        limits.check_size(width or 1, width or 1, "The target")
        return _drawn(shape(name, width, panel), panel)
    if _is_text(source) or (name == "text" and not inset):
        words = "Field sequential" if name else source.name.partition(":")[2]
        return _drawn(line(words, width, panel), panel)
    own = source.size or panel
    width = width or (own[0] if source.size else max(1, panel[0] // 4))
    size = width, max(1, round(width * own[1] / own[0]))
    # With a spare row it is the width that a picture is fitted to, however the height rounds.
    room = size if inset or source.size in (None, size) else (width, size[1] + 1)
    picture = _Scaled(source, size, room, panel)
    return picture if source.is_video else Cutout(picture.rgba(0.0), picture.size)


class _Scaled:
    def __init__(self, source: Source, size: Size, room: Size, panel: Size) -> None:
        self.source, self.size, self._room, self._panel = source, size, room, panel
        self.video = source if source.is_video else None
        self._last: tuple[Picture, Rgba] | None = None

    def rgba(self, time_s: float, flowing: bool = False) -> Rgba:
        source, room = self.source, self._room
        onward = source.onward(room, time_s) if flowing else None
        picture = onward(onward.late_s) if onward else source.picture(room, time_s)
        if self._last is None or self._last[0] is not picture:
            rgba = cutout(picture, self._alpha(picture)).held[:, : self.size[1]]
            np.minimum(rgba[:3], rgba[3], out=rgba[:3])
            self._last = picture, _cropped(rgba, self._panel)
        return self._last[1]

    def _alpha(self, picture: Picture) -> Floats | None:
        alpha = self.source.alpha
        return None if alpha is None else fit_inside(alpha[None], size_of(picture))[0]


def _is_text(source: Source) -> bool:
    return source.name.lower().startswith("text:") and source.size is None


def _pattern(source: Source) -> str | None:
    kind, _, name = source.name.partition(":")
    return name if kind == "pattern" else None


def _drawn(rgba: Rgba, panel: Size) -> Cutout:
    return Cutout(_cropped(rgba, panel), (rgba.shape[2], rgba.shape[1]))


def _cropped(rgba: Rgba, panel: Size) -> Rgba:
    top, left = (
        max(0, own - most) // 2 for own, most in zip(rgba.shape[1:], panel[::-1], strict=True)
    )
    return np.ascontiguousarray(rgba[:, top : top + panel[1], left : left + panel[0]])
