"""The retinal video, solved and encoded a frame at a time."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from fscview.compute.arrays import Bytes
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.export.views import Look, view_codes
from fscview.eye.movement import Pursuit, Velocity, picture_velocity
from fscview.files.atomic import replacing
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.stimuli.source import Source

STILL_SECONDS = 2.0

_STILL_RATE_HZ = 60.0
_TICKS_PER_S = 60_000
_BT709, _SRGB_CURVE, _LIMITED_RANGE = 1, 13, 1


class Cancelled(Exception):
    """Raise this from `progress` to stop. Any old file stays as it was."""


@dataclass(frozen=True, eq=False)
class Clip:
    """seconds: by default all of a video, or `STILL_SECONDS` of a picture.
    saved: a Drive to show as it is, in place of solving.
    """

    source: Source
    panel: Panel
    recipe: Recipe
    look: Look
    seconds: float | None = None
    saved: Drive | None = None

    @property
    def duration_s(self) -> float:
        if self.source.is_video:
            return min(self.source.duration_s, self.seconds or math.inf)
        return self.seconds or STILL_SECONDS

    @property
    def frame_rate_hz(self) -> float:
        return self.source.frame_rate_hz or _STILL_RATE_HZ


def save_retinal_video(
    path: str | os.PathLike[str], clip: Clip, progress: Callable[[float], None] | None = None
) -> None:
    """Write an MP4 file. `progress` is told the share that is done, after each frame."""

    def reported() -> Iterator[tuple[float, Bytes]]:
        for time_s, codes in _video_frames(clip) if clip.source.is_video else _still_frames(clip):
            yield time_s, codes
            if progress is not None:
                progress(min(1, (time_s + 1 / clip.frame_rate_hz) / clip.duration_s))

    with replacing(path) as temporary:
        _encode(temporary, reported(), clip)


def _video_frames(clip: Clip) -> Iterator[tuple[float, Bytes]]:
    """A video is not scrolled: the eye's movement only displaces the fields of each frame."""
    solver, look = Solver(clip.panel, clip.recipe), replace(clip.look, by_flow=True)
    for index, (time_s, target) in enumerate(clip.source.frames(clip.panel.size)):
        if index and clip.seconds is not None and time_s >= clip.seconds - 1e-6:
            break
        onward = clip.source.onward(clip.panel.size, time_s) if look.compensated else None
        yield time_s, view_codes(solver.solve(target, onward), clip.panel, target, look)


def _still_frames(clip: Clip) -> Iterator[tuple[float, Bytes]]:
    """The picture scrolls over the zones, and the video moves with the eye."""
    solver, picture = Solver(clip.panel, clip.recipe), clip.source.picture(clip.panel.size)
    scroll, drift = _velocities(clip)
    codes = None
    for index in range(max(1, round(clip.duration_s * _STILL_RATE_HZ))):
        time_s = index / _STILL_RATE_HZ
        if codes is None or any(scroll):
            shift = _shift(scroll, time_s)
            drive = clip.saved or solver.solve(np.roll(picture, shift, (1, 0)))
            codes = view_codes(drive, clip.panel, picture, clip.look, shift)
        yield time_s, np.roll(codes, _shift(drift, time_s), (1, 0))


def _velocities(clip: Clip) -> tuple[Velocity, Velocity]:
    """The picture's over the panel, and over the retina."""
    movement = clip.look.movement
    right, down = picture_velocity(movement) if clip.saved is None else (0.0, 0.0)
    gain = movement.gain if isinstance(movement, Pursuit) else 1
    slip = 1 - gain if clip.look.view == "retina" else 1
    return (right, down), (right * slip, down * slip)


def _shift(velocity: Velocity, time_s: float) -> tuple[int, int]:
    return round(velocity[0] * time_s), round(velocity[1] * time_s)


def _encode(path: Path, frames: Iterable[tuple[float, Bytes]], clip: Clip) -> None:
    import av
    from av.video.reformatter import Colorspace, VideoReformatter

    # Every player takes 4:2:0, which needs even sides.
    width, height = clip.panel.size
    padding = (0, height % 2), (0, width % 2), (0, 0)
    rate = Fraction(clip.frame_rate_hz).limit_denominator(1001)
    reformatter = VideoReformatter()
    try:
        with av.open(f"file:{path}", "w", format="mp4") as container:
            if "libx264" in av.codecs_available:
                # With no look-ahead, the encoder holds one frame however long the video is.
                options = {"crf": "14", "preset": "veryfast", "tune": "zerolatency"}
                stream = container.add_stream("libx264", rate, options)
            else:
                stream = container.add_stream("mpeg4", rate, {"qmax": "2"})
            assert isinstance(stream, av.VideoStream)
            stream.width, stream.height = width + width % 2, height + height % 2
            stream.pix_fmt = "yuv420p"
            codec = stream.codec_context
            codec.time_base = Fraction(1, _TICKS_PER_S)
            codec.colorspace, codec.color_primaries = _BT709, _BT709
            codec.color_trc, codec.color_range = _SRGB_CURVE, _LIMITED_RANGE
            ticks = -1
            for time_s, codes in frames:
                rgb = av.VideoFrame.from_ndarray(np.pad(codes, padding, mode="edge"), "rgb24")
                frame = reformatter.reformat(
                    rgb, format="yuv420p", dst_colorspace=Colorspace.ITU709
                )
                ticks = max(ticks + 1, round(time_s * _TICKS_PER_S))
                frame.pts, frame.time_base = ticks, codec.time_base
                container.mux(stream.encode(frame))
            container.mux(stream.encode(None))
    except av.FFmpegError as error:
        raise InputError(f"Cannot write the video: {error.strerror}.") from error
