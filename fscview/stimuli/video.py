"""Video files, decoded a frame at a time."""

import threading
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from av.video.frame import VideoFrame

from fscview import limits
from fscview.compute.arrays import Floats, Picture, Size, as_picture
from fscview.errors import InputError, warn
from fscview.stimuli.fitting import fit_inside
from fscview.stimuli.onward import Onward, Tracker
from fscview.stimuli.video_decoder import Decoder
from fscview.stimuli.video_frame import FrameConverter

_SEEK_BEYOND_S, _SEEK_BEYOND_FRAMES = 2.0, 240
# Matroska rounds frame times to milliseconds, and so do people.
_SAME_TIME_S, _SAME_TIME_FRAMES = 1e-3, 0.25
_WORTH_A_WORD = 0.1

_Timed = tuple[float, VideoFrame]


class Video:
    """A `Source`. It holds the frame on show, and the next, which says when that one ends.

    frame_rate_hz: in place of the file's own times.
    """

    is_video = True
    alpha: Floats | None = None
    _before: _Timed | None
    _shown: _Timed
    _next: _Timed | None

    def __init__(self, path: Path, frame_rate_hz: float | None = None) -> None:
        self.name, self._path, self._given_rate_hz = path.name, path, frame_rate_hz
        self._lock = threading.Lock()
        with closing(Decoder(path, frame_rate_hz)) as decoder:
            _, first = self._first(decoder.frames())
            self._colour = decoder.colour
            self._converter = FrameConverter(path, *self._colour)
            self._shape = self._converter.shown_size(first, decoder.pixel_aspect)
            rate_hz, self.duration_s = decoder.survey()
        self.frame_rate_hz = rate_hz
        self._seek_beyond_s = min(_SEEK_BEYOND_S, _SEEK_BEYOND_FRAMES / rate_hz)
        self._same_time_s = min(_SAME_TIME_S, _SAME_TIME_FRAMES / rate_hz)
        self._decoder = self._open()
        self._restart(0.0)
        if abs(rate_hz / decoder.frame_rate_hz - 1) > _WORTH_A_WORD and not decoder.rate_is_assumed:
            warn(
                f"{path} states {decoder.frame_rate_hz:g} frames a second, "
                f"but its frames come at {rate_hz:.4g}, and that was used."
            )
        elif decoder.rate_is_assumed and rate_hz == decoder.frame_rate_hz:
            warn(
                f"{path} states no frame rate, so it was taken to be {rate_hz:g} Hz. "
                f"For another, write {path.name}@RATE."
            )
        self.size: Size | None = self._shape
        self._fitted: dict[tuple[float, Size], Picture] = {}
        self._tracker = Tracker(self.duration_s * rate_hz)

    def picture(self, size: Size, time_s: float = 0.0) -> Picture:
        with self._lock:
            self._go_to(time_s)
            return self._pictures(size, self._shown)[0][1]

    def frames(self, size: Size) -> Iterator[tuple[float, Picture]]:
        converter = FrameConverter(self._path, *self._colour)
        with closing(self._open()) as decoder:
            for time_s, frame in decoder.frames():
                yield time_s, self._fit(converter, frame, size)

    def onward(self, size: Size, time_s: float = 0.0) -> Onward:
        with self._lock:
            looped_s = self._go_to(time_s)
            if not (self._next or self._before) and self._shown[0]:
                self._go_to(self._shown[0] - 2 * self._same_time_s)
                self._go_to(time_s)
            other = self._next or self._before or self._shown
            shown, beside = self._pictures(size, self._shown, other)
            return self._tracker.onward(shown, beside, looped_s)

    def close(self) -> None:
        with self._lock:
            self._decoder.close()

    def _open(self) -> Decoder:
        return Decoder(self._path, self._given_rate_hz, self.frame_rate_hz)

    def _first(self, frames: Iterator[_Timed]) -> _Timed:
        for frame in frames:
            return frame
        raise InputError(f"{self._path} has no frames that can be decoded.")

    def _go_to(self, time_s: float) -> float:
        """Gives the time within the loop."""
        time_s = (time_s + self._same_time_s) % self.duration_s
        far_ahead = self._next is not None and time_s > self._next[0] + self._seek_beyond_s
        if time_s < self._shown[0] or far_ahead:
            self._restart(time_s)
        while self._next is not None and self._next[0] <= time_s:
            before, self._shown, self._next = self._shown, self._next, next(self._upcoming, None)
            self._before = None if self._next else before
        return time_s - self._same_time_s

    def _pictures(self, size: Size, *frames: _Timed) -> list[tuple[float, Picture]]:
        held = [(each[0], size) for each in (self._before, self._shown, self._next) if each]
        self._fitted = {key: each for key, each in self._fitted.items() if key in held}
        for time_s, frame in frames:
            if (time_s, size) not in self._fitted:
                self._fitted[time_s, size] = self._fit(self._converter, frame, size)
        return [(time_s, self._fitted[time_s, size]) for time_s, _ in frames]

    def _fit(self, converter: FrameConverter, frame: VideoFrame, size: Size) -> Picture:
        limits.check_size(*size, "The picture")
        return as_picture(fit_inside(converter.linear(frame, size), size, self._shape))

    def _restart(self, time_s: float) -> None:
        """Go to a frame at or before `time_s`. Where seeking overshoots, start from the top."""
        first = None
        if time_s > self._seek_beyond_s and self._decoder.seek(time_s):
            self._upcoming = self._decoder.frames()
            first = next(self._upcoming, None)
        if first is None or first[0] > time_s:
            if self._decoder.has_started:
                self._decoder.close()
                self._decoder = self._open()
            self._upcoming = self._decoder.frames()
            first = self._first(self._upcoming)
        self._before, self._shown, self._next = None, first, next(self._upcoming, None)
