"""Video files, decoded a frame at a time."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import av
import numpy as np
from av.video.frame import VideoFrame

from fscview import limits
from fscview.compute.arrays import Picture, Size, as_picture
from fscview.errors import InputError
from fscview.stimuli.fitting import fit_inside
from fscview.stimuli.video_frame import FrameConverter

# Playlists are left out: they name other files and addresses, which FFmpeg would open.
_CONTAINERS = "mov,matroska,avi,mpeg,mpegts,mpegvideo,asf,flv,ogg,yuv4mpegpipe,mxf,h264,hevc,m4v"
_SEEK_BEYOND_S = 2.0
_SAME_TIME_S = 1e-3  # Matroska rounds frame times to milliseconds.
_USUAL_RATE_HZ = 25.0


class Video:
    """A `Source`. Two frames are held: the one on show, and the next, which says when it ends."""

    is_video = True
    _shown: tuple[float, VideoFrame]
    _next: tuple[float, VideoFrame] | None

    def __init__(self, path: Path) -> None:
        self.name, self._path = path.name, path
        self._lock = threading.Lock()
        self._converter = FrameConverter(path)
        self._decoder = _Decoder(path)
        try:
            self._restart(0.0)
            self._shape = self._converter.shown_size(self._shown[1], self._decoder.pixel_aspect)
            self.duration_s = self._decoder.duration_s()
        except BaseException:
            self._decoder.close()
            raise
        self.size: Size | None = self._shape
        self.frame_rate_hz = self._decoder.frame_rate_hz
        self._fitted: tuple[tuple[float, Size], Picture] | None = None

    def picture(self, size: Size, time_s: float = 0.0) -> Picture:
        with self._lock:
            time_s = (time_s + _SAME_TIME_S) % self.duration_s
            far_ahead = self._next is not None and time_s > self._next[0] + _SEEK_BEYOND_S
            if time_s < self._shown[0] or far_ahead:
                self._restart(time_s)
            while self._next is not None and self._next[0] <= time_s:
                self._shown, self._next = self._next, next(self._upcoming, None)
            key = self._shown[0], size
            if self._fitted is None or self._fitted[0] != key:
                self._fitted = key, self._fit(self._converter, self._shown[1], size)
            return self._fitted[1]

    def frames(self, size: Size) -> Iterator[tuple[float, Picture]]:
        converter = FrameConverter(self._path)
        with closing(_Decoder(self._path)) as decoder:
            for time_s, frame in decoder.frames():
                yield time_s, self._fit(converter, frame, size)

    def close(self) -> None:
        with self._lock:
            self._decoder.close()

    def _fit(self, converter: FrameConverter, frame: VideoFrame, size: Size) -> Picture:
        limits.check_size(*size, "The picture")
        return as_picture(fit_inside(converter.linear(frame, size), size, self._shape))

    def _restart(self, time_s: float) -> None:
        """Go to a frame at or before `time_s`. Where seeking overshoots, start from the top."""
        first = None
        if time_s > _SEEK_BEYOND_S and self._decoder.seek(time_s):
            self._upcoming = self._decoder.frames()
            first = next(self._upcoming, None)
        if first is None or first[0] > time_s:
            if self._decoder.has_started:
                self._decoder.close()
                self._decoder = _Decoder(self._path)
            self._upcoming = self._decoder.frames()
            first = next(self._upcoming, None)
        if first is None:
            raise InputError(f"{self._path} has no frames that can be decoded.")
        self._shown, self._next = first, next(self._upcoming, None)


class _Decoder:
    """An open file. Times count from its first frame."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._origin_s: float | None = None
        self._has_times = True
        with _reporting(path):
            self._container = av.open(
                f"file:{path.absolute()}",
                container_options={"format_whitelist": _CONTAINERS},
                options={"max_pixels": str(limits.MAX_PIXELS)},
                metadata_errors="replace",
            )
        try:
            stream = self._container.streams.best("video")
            if not isinstance(stream, av.VideoStream):
                raise InputError(f"{path} has no video in it.")
            if stream.codec_context is None:
                raise InputError(f"{path} uses a video codec that fscview cannot decode.")
            if stream.width:
                limits.check_size(stream.width, stream.height, str(path))
        except InputError:
            self.close()
            raise
        stream.thread_type = "AUTO"
        self._stream = stream
        self.frame_rate_hz = float(stream.average_rate or stream.guessed_rate or _USUAL_RATE_HZ)
        self.pixel_aspect = float(stream.sample_aspect_ratio or 1)

    @property
    def has_started(self) -> bool:
        return self._origin_s is not None

    def frames(self) -> Iterator[tuple[float, VideoFrame]]:
        time_s = -np.inf
        with _reporting(self._path):
            for frame in self._container.decode(self._stream):
                self._has_times &= frame.pts is not None
                if self._origin_s is None:
                    self._origin_s = frame.time if self._has_times else 0.0
                stated_s = frame.time - self._origin_s if self._has_times else -np.inf
                time_s = stated_s if stated_s > time_s else max(0, time_s + 1 / self.frame_rate_hz)
                yield float(time_s), frame

    def seek(self, time_s: float) -> bool:
        if not (self._has_times and self._stream.time_base):
            return False
        ticks = int((time_s + (self._origin_s or 0)) / self._stream.time_base)
        try:
            self._container.seek(ticks, stream=self._stream)
        except av.FFmpegError:
            return False
        return True

    def duration_s(self) -> float:
        """To the end of the last frame. Headers may have none, or give the sound's length."""
        with closing(_Decoder(self._path)) as other, _reporting(self._path):
            other._origin_s = self._origin_s
            stated_s = (other._container.duration or 0) / av.time_base
            if stated_s > 60 and self._has_times:
                other.seek(stated_s - 10)
            tick_s, frame_s = float(self._stream.time_base or 0), 1 / self.frame_rate_hz
            count, end_s = 0, 0.0
            for packet in other._container.demux(other._stream):
                count += packet.size > 0
                if packet.pts is not None:
                    start_s = packet.pts * tick_s - (self._origin_s or 0)
                    end_s = max(end_s, start_s + ((packet.duration or 0) * tick_s or frame_s))
            return (end_s if self._has_times else 0) or count * frame_s or stated_s or frame_s

    def close(self) -> None:
        self._container.close()


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except av.FFmpegError as error:
        raise InputError(f"{path} is damaged, or is not a video that fscview reads.") from error
