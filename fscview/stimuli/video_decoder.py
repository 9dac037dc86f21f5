"""An open video file: its frames in the order shown, each with its time."""

import math
import re
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any

import av
import av.filter
import av.logging
from av.video.frame import VideoFrame

from fscview import limits
from fscview.errors import InputError
from fscview.files.kinds import refuse_if_known

_RAW_STREAMS = ("h264", "hevc", "m4v", "mpegvideo")
# Playlists are left out: they name other files and addresses, which FFmpeg would open.
_CONTAINERS = (
    *("mov", "matroska", "avi", "mpeg", "mpegts", "asf", "flv", "ogg", "yuv4mpegpipe", "mxf"),
    *("ivf", *_RAW_STREAMS),
)
# These store when each frame is decoded, and not when it is shown.
_IN_DECODING_ORDER = ("avi", "asf")
# FFmpeg's own decoders for these pass over the alpha that WebM keeps beside each frame.
_ALPHA_DECODERS = {"vp8": "libvpx", "vp9": "libvpx-vp9"}
_USUAL_RATE_HZ = 25.0
# Before version 19, PyAV must be told to bear with tags that are not UTF-8.
_ANY_METADATA: Any = {"metadata_errors": "replace"} if int(av.__version__[:2]) < 19 else {}
_LOG_LEVEL = threading.Lock()


class Decoder:
    """Times count from the first frame.

    frame_rate_hz: takes the place of the file's own times.
    found_hz: the rate that `survey` found in those times.
    """

    def __init__(
        self, path: Path, frame_rate_hz: float | None = None, found_hz: float | None = None
    ) -> None:
        self._path = path
        self._origin_s: float | None = None
        with _reporting(path):
            self._container = av.open(
                f"file:{path.absolute()}",
                container_options={"format_whitelist": ",".join(_CONTAINERS)},
                options={"max_pixels": str(limits.MAX_PIXELS)},
                **_ANY_METADATA,
            )
        try:
            self._stream = stream = self._video_stream()
        except InputError:
            self.close()
            raise
        self._codec = _codec_of(stream)
        kind, coded_hz = self._container.format.name, stream.codec_context.framerate
        is_raw = kind in _RAW_STREAMS
        # A raw stream's average rate is always FFmpeg's default.
        stated_hz = coded_hz if is_raw else stream.average_rate or stream.guessed_rate
        self.rate_is_assumed = not (frame_rate_hz or stated_hz)
        self.frame_rate_hz = float(frame_rate_hz or found_hz or stated_hz or _USUAL_RATE_HZ)
        self.pixel_aspect = float(stream.sample_aspect_ratio or 1)
        self._tick_s = float(stream.time_base or 0)
        self._has_times = bool(self._tick_s) and not (is_raw or frame_rate_hz)
        self._is_reordered = kind in _IN_DECODING_ORDER and stream.codec_context.has_b_frames

    @property
    def has_started(self) -> bool:
        return self._origin_s is not None

    def frames(self) -> Iterator[tuple[float, VideoFrame]]:
        time_s, crop = -math.inf, self._crop()
        with _reporting(self._path):
            for packet in self._container.demux(self._stream):
                for frame in self._codec.decode(packet):
                    time_s = self._time_s(frame, time_s)
                    yield time_s, self._cropped(frame, crop) if any(crop) else frame

    def seek(self, time_s: float) -> bool:
        # Where a tick is longer than a frame, a frame's time is known only by counting.
        if not self._has_times or self._is_reordered or self._tick_s * self.frame_rate_hz > 1.001:
            return False
        try:
            ticks = int((time_s + (self._origin_s or 0)) / self._tick_s)
            self._container.seek(ticks, stream=self._stream)
        except av.FFmpegError:
            return False
        self._codec.flush_buffers()
        return True

    def survey(self) -> tuple[float, float]:
        """The frame rate, and the time to the end of the last frame, from the frames themselves.

        A header may have neither, or give its clock's rate and the sound's length.
        """
        starts_s, count, end_s = [], 0, 0.0
        with closing(Decoder(self._path)) as other, _reporting(self._path):
            other._origin_s = origin_s = self._origin_s
            stated_s = (other._container.duration or 0) / av.time_base
            if stated_s > 60 and self._has_times:
                other.seek(stated_s - 10)
            for packet in other._container.demux(other._stream):
                count += packet.size > 0
                if (ticks := packet.dts if self._is_reordered else packet.pts) is not None:
                    if self._is_reordered and count == 1:
                        origin_s = ticks * self._tick_s
                    starts_s.append(start_s := ticks * self._tick_s - (origin_s or 0))
                    length_s = (packet.duration or 0) * self._tick_s or 1 / self.frame_rate_hz
                    end_s = max(end_s, start_s + length_s)
        rate_hz = self.frame_rate_hz
        # Where only some packets have a time, their spacing is not the frames'.
        if self._has_times and len(starts_s) == count:
            rate_hz = _true_rate_hz(rate_hz, sorted(starts_s), self._tick_s)
        if rate_hz != self.frame_rate_hz:
            end_s = max(starts_s) + 1 / rate_hz
        rounded = abs(end_s - count / rate_hz) < min(2 * self._tick_s, 2e-3)
        timed = self._has_times and not rounded
        return rate_hz, (end_s if timed else 0) or count / rate_hz or stated_s or 1 / rate_hz

    @property
    def colour(self) -> tuple[int, int]:
        """The primaries and the curve, as H.273 numbers them, once a frame has been decoded."""
        return self._codec.color_primaries, self._codec.color_trc

    def close(self) -> None:
        self._container.close()

    def _video_stream(self) -> av.VideoStream:
        stream = self._container.streams.best("video")
        if not isinstance(stream, av.VideoStream):
            raise InputError(f"{self._path} has no video in it.")
        if stream.codec_context is None:
            raise InputError(f"{self._path} uses a video codec that fscview cannot decode.")
        if (coded := stream.codec_context).width:
            limits.check_size(coded.width, coded.height, str(self._path))
        return stream

    def _crop(self) -> tuple[int, ...]:
        """Left, right, top and bottom. PyAV shows a container's crop only in FFmpeg's listing."""
        with _LOG_LEVEL:
            level = av.logging.get_level()
            av.logging.set_level(av.logging.INFO)
            try:
                container: Any = self._container
                listing = container.dumps_format()
            finally:
                av.logging.set_level(level)
        own = re.split(rf"Stream #0:{self._stream.index}\b", listing)[-1].partition("Stream #")[0]
        found = re.search(r"(?i)cropping: (\d+)/(\d+)/(\d+)/(\d+)", own)
        return tuple(map(int, found.groups())) if found else (0, 0, 0, 0)

    @staticmethod
    def _cropped(frame: VideoFrame, crop: tuple[int, ...]) -> VideoFrame:
        """Before any conversion, so that hidden pixels lend no chroma to the edge."""
        left, right, top, bottom = crop
        graph = av.filter.Graph()
        graph.link_nodes(
            graph.add_buffer(None, frame.width, frame.height, frame.format, time_base=Fraction(1)),
            graph.add("crop", f"iw-{left + right}:ih-{top + bottom}:{left}:{top}:exact=1"),
            graph.add("buffersink"),
        ).configure()
        graph.vpush(frame)
        return graph.vpull()

    def _time_s(self, frame: VideoFrame, previous_s: float) -> float:
        # Reordered frames leave the decoder as they are shown, a fixed number of packets late.
        ticks = frame.dts if self._is_reordered else frame.pts
        self._has_times &= ticks is not None or self._is_reordered
        if self._origin_s is None:
            self._origin_s = (ticks or 0) * self._tick_s
        rate_hz = self.frame_rate_hz
        counted_s = max(0.0, previous_s + 1 / rate_hz)
        if ticks is None or not self._has_times:
            return counted_s
        stated_s = ticks * self._tick_s - self._origin_s
        # At a high-speed camera's rate, rounding to a container's ticks is much of a frame.
        even_s = counted_s if previous_s >= 0 else round(stated_s * rate_hz) / rate_hz
        is_rounded = abs(stated_s - even_s) < 0.99 * min(self._tick_s, 1e-3)
        return even_s if is_rounded else stated_s if stated_s > previous_s else counted_s


def _true_rate_hz(stated_hz: float, starts_s: list[float], tick_s: float) -> float:
    """The stated rate, unless the frames come at it neither typically nor on average."""
    steps = len(starts_s) - 1
    if steps < 2 or not (span_s := starts_s[-1] - starts_s[0]):
        return stated_hz
    typical_s = median(b - a for a, b in pairwise(starts_s))
    for step_s, doubt_s in ((typical_s, 0.8 * tick_s), (span_s / steps, tick_s / steps)):
        if abs(step_s * stated_hz - 1) <= max(0.02, min(doubt_s, 1e-3) * stated_hz):
            return stated_hz
    found_hz = steps / span_s
    usual = round(found_hz), round(found_hz * 1.001) / 1.001
    return next((hz for hz in usual if hz and abs(steps / hz - span_s) <= tick_s), found_hz)


def _codec_of(stream: av.VideoStream) -> Any:
    codec: Any = stream.codec_context
    has_alpha = any(k.lower() == "alpha_mode" and v == "1" for k, v in stream.metadata.items())
    if has_alpha and _ALPHA_DECODERS.get(codec.name) in av.codecs_available:
        codec = av.CodecContext.create(_ALPHA_DECODERS[codec.name], "r")
        for tag in ("colorspace", "color_range", "color_trc", "color_primaries"):
            setattr(codec, tag, getattr(stream.codec_context, tag))
    codec.thread_type = "AUTO"
    codec.options = {"max_pixels": str(limits.MAX_PIXELS)}
    return codec


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except av.FFmpegError as error:
        with suppress(OSError):
            refuse_if_known(path, as_video=True)
        raise InputError(f"{path} is damaged, or is not a video that fscview reads.") from error
