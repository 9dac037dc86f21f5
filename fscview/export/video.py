"""The retinal video, solved and encoded a frame at a time."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from fscview.compute.arrays import Bytes, Picture
from fscview.drive import FRAME_RATE_HZ, Drive
from fscview.errors import FlickerRefused, InputError, warn
from fscview.export.images import save_png
from fscview.export.views import Look, shot_codes, shot_of
from fscview.eye.following import Shot, follows_target, moments
from fscview.eye.movement import Pursuit, Velocity, picture_velocity
from fscview.files.atomic import replacing
from fscview.files.series import numbering
from fscview.flashing.judge import Flashing
from fscview.flashing.small import small_picture
from fscview.flashing.watch import Watch
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.stimuli.scene import Scene
from fscview.version import VERSION

STILL_SECONDS = 2.0

_TICKS_PER_S = 60_000
_BT709, _SRGB_CURVE, _LIMITED_RANGE = 1, 13, 1


class Cancelled(Exception):
    """Raise this from `progress` to stop. Any old file stays as it was."""


@dataclass(frozen=True, eq=False)
class Clip:
    """seconds: by default all of a video, or `STILL_SECONDS` of a picture.
    saved: a Drive to show as it is, in place of solving.
    accept_flicker: write it even if the scheme or the view makes it flash.
    """

    scene: Scene
    panel: Panel
    recipe: Recipe
    look: Look
    seconds: float | None = None
    saved: Drive | None = None
    accept_flicker: bool = False

    @property
    def duration_s(self) -> float:
        if video := self.scene.video:
            return min(video.duration_s, self.seconds or math.inf)
        return self.seconds or STILL_SECONDS

    @property
    def frame_rate_hz(self) -> float:
        return video.frame_rate_hz if (video := self.scene.video) else FRAME_RATE_HZ


def save_retinal_video(
    path: str | os.PathLike[str], clip: Clip, progress: Callable[[float], None] | None = None
) -> Flashing | None:
    """Write an MP4 file or numbered PNG files. Any flashing is warned of, and returned.

    `progress` is told the share that is done, after each frame. Flashing that the picture does
    not have of itself raises `FlickerRefused`.
    """
    watch, scene = Watch(clip.panel.field_of_view_deg), clip.scene

    def judged() -> Iterator[tuple[float, Bytes]]:
        frames = _scene_frames if scene.is_video or follows_target(scene) else _still_frames
        for time_s, picture, codes in frames(clip):
            watch.see(time_s, small_picture(picture), small_picture(codes))
            if watch.added and not clip.accept_flicker:
                said = watch.added.sentence(f"Under {clip.recipe.scheme}, this view")
                raise FlickerRefused(f"{said} Nothing was written. Try a lower speed.")
            yield time_s, codes
            if progress is not None:
                progress(min(1, (time_s + 1 / clip.frame_rate_hz) / clip.duration_s))

    if Path(path).suffix.lower() == ".png":
        with numbering(Path(path)) as paths:
            for _, codes in judged():
                save_png(next(paths), codes)
    else:
        with replacing(path) as temporary:
            _encode(temporary, judged(), clip)
    if flashing := watch.content or watch.added:
        warn(flashing.sentence(Path(path).name))
    return flashing


def _scene_frames(clip: Clip) -> Iterator[tuple[float, Picture, Bytes]]:
    """The video stays with the panel: the eye's movement only displaces each frame's fields."""
    solver, look = Solver(clip.panel, clip.recipe), replace(clip.look, by_flow=True)
    for time_s in moments(clip.scene, clip.seconds if clip.scene.is_video else clip.duration_s):
        shot = shot_of(solver, clip.scene, time_s, look)
        yield time_s, shot.picture, shot_codes(shot, clip.panel, look)


def _still_frames(clip: Clip) -> Iterator[tuple[float, Picture, Bytes]]:
    """The picture scrolls over the zones, and the video moves with the eye."""
    solver, picture = Solver(clip.panel, clip.recipe), clip.scene.picture(0.0)
    scroll, drift = _velocities(clip)
    codes = None
    for index in range(max(1, round(clip.duration_s * FRAME_RATE_HZ))):
        time_s = index / FRAME_RATE_HZ
        if codes is None or any(scroll):
            shift = _shift(scroll, time_s)
            drive = clip.saved or solver.solve(np.roll(picture, shift, (1, 0)))
            codes = shot_codes(
                Shot(picture, drive, drive, clip.look.movement), clip.panel, clip.look, shift
            )
        slid = _shift(drift, time_s)
        moved = np.roll(picture, slid, (1, 0)) if any(slid) else picture
        yield time_s, moved, np.roll(codes, slid, (1, 0))


def slip_of(look: Look) -> float:
    """The share of a scroll's speed at which it crosses the video."""
    gain = look.movement.gain if isinstance(look.movement, Pursuit) else 1
    return 1 - gain if look.view == "retina" else 1


def _velocities(clip: Clip) -> tuple[Velocity, Velocity]:
    """The picture's over the panel, and over the retina."""
    movement = clip.look.movement
    right, down = picture_velocity(movement) if clip.saved is None else (0.0, 0.0)
    slip = slip_of(clip.look)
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
            container.metadata["comment"] = f"fscview {VERSION}"
            codec = stream.codec_context
            codec.width, codec.height = width + width % 2, height + height % 2
            codec.pix_fmt = "yuv420p"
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
