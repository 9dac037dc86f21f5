"""A decoded video frame to upright linear sRGB."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.video.frame import VideoFrame
from av.video.reformatter import ColorRange, Colorspace, VideoReformatter

from fscview import limits
from fscview.colour import tagged
from fscview.compute.arrays import Floats, Ints, Planes, Size
from fscview.compute.kernels import kernel
from fscview.errors import InputError
from fscview.stimuli.linear import mix_primaries, srgb_table

# Without these flags, FFmpeg's fast path is up to three codes too dark.
# They are BILINEAR, ACCURATE_RND and FULL_CHR_H_INT, which PyAV 15 does not all name.
_ACCURATE = 0x2 | 0x40000 | 0x2000
_GBR_PLANES = (2, 0, 1)
_DEEP_TOP = 4095
_DEPTHS = (8, 9, 10, 12, 14, 16)

# From the code points of ITU-T H.273 to FFmpeg's own.
_FFMPEG_MATRICES = {1: 1, 4: 4, 5: 5, 6: 5, 7: 7, 9: 9}
_IDENTITY, _UNTAGGED, _LINEAR = 0, (2, 3), 8
# Players show standard definition's own primaries as sRGB, and encoders tag them at random.
_AS_SRGB = (5, 6, 7, 22)


class FrameConverter:
    """Codes are taken to follow the sRGB curve, as desktop players show them."""

    def __init__(self, path: Path, primaries: int, curve: int) -> None:
        self._path, self._primaries, self._curve = path, primaries, curve
        self._reformatter, self._alpha_reformatter = VideoReformatter(), VideoReformatter()

    def shown_size(self, frame: VideoFrame, pixel_aspect: float) -> Size:
        width, height = max(1, round(frame.width * pixel_aspect)), frame.height
        limits.check_size(width, height, str(self._path))
        with self._naming_the_file(frame):
            self._to_srgb()
            if not frame.format.is_rgb:
                _matrix_of(frame, self._primaries)
        return (height, width) if _placement(frame)[0] else (width, height)

    def linear(self, frame: VideoFrame, size: Size) -> Planes:
        """Already shrunk toward `size` by a whole factor, which costs nothing while decoding."""
        limits.check_size(frame.width, frame.height, str(self._path))
        with self._naming_the_file(frame):
            to_srgb, alpha, rgb = self._to_srgb(), self._alpha(frame), self._rgb(frame)
        top = 255 if rgb[0].itemsize == 1 else _DEEP_TOP
        is_linear = self._curve == _LINEAR
        table = np.linspace(0, 1, top + 1, dtype=np.float32) if is_linear else srgb_table(top)
        swap, step_x, step_y = _placement(frame)
        height, width = frame.height, frame.width
        wanted = size[::-1] if swap else size
        factor = _shrink_factor((width, height), wanted) if alpha is None else 1
        planes = np.empty((3, height // factor, width // factor), np.float32)
        for codes, out in zip(rgb, planes, strict=True):
            _shrink_in_light(codes, table, factor, out)
        if to_srgb is not None:
            mix_primaries(planes, to_srgb)
        if alpha is not None:
            planes *= alpha[:, :width]
        planes = planes.swapaxes(1, 2) if swap else planes
        return np.ascontiguousarray(planes[:, ::step_y, ::step_x])

    @contextmanager
    def _naming_the_file(self, frame: VideoFrame) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self._path} {error}. Export it as SDR (BT.709) first.") from error
        except av.FFmpegError as error:
            name = frame.format.name
            raise InputError(f"{self._path}: cannot convert its {name} frames to RGB.") from error

    def _rgb(self, frame: VideoFrame) -> list[Ints]:
        """Rows may run on past the frame's width."""
        layout, limited = frame.format, frame.color_range == ColorRange.MPEG
        is_rgb = layout.is_rgb or layout.has_palette
        is_grey = not is_rgb and sum(not part.is_alpha for part in layout.components) == 1
        if not (is_rgb or is_grey):
            limited = frame.color_range != ColorRange.JPEG and not layout.name.startswith("yuvj")
        has_matrix, bits = not (is_rgb or is_grey), _bits_of(frame)
        code = _matrix_of(frame, self._primaries) if has_matrix else _IDENTITY
        if bits == 8 and (code in _FFMPEG_MATRICES if has_matrix else not limited):
            rgb = self._reformatter.reformat(
                frame,
                format="gbrp",
                src_colorspace=_FFMPEG_MATRICES.get(code, Colorspace.ITU709),
                # It means nothing for RGB, but PyAV 15 sets no matrix unless the two differ.
                dst_colorspace=Colorspace.ITU709 if code == 7 else Colorspace.SMPTE240M,
                src_color_range=ColorRange.MPEG if limited else ColorRange.JPEG,
                dst_color_range=ColorRange.JPEG,
                interpolation=_ACCURATE,
            )
            return [_plane(rgb, index) for index in _GBR_PLANES]
        # FFmpeg leaves deep white a code short, and knows few matrices. So it only unpacks here.
        planar = "gbrp" if is_rgb else "gray" if is_grey else "yuv444p"
        unpacked = _unpacked(self._reformatter, frame, planar, bits)
        matrix = tagged.matrix_to_rgb(code, self._primaries)
        scale, black = tagged.code_range(bits, limited, has_chroma=code != _IDENTITY)
        a, b, c = (_plane(unpacked, 0 if is_grey else index) for index in range(3))
        out = np.empty((3, frame.height, frame.width), np.uint16)
        weights = (matrix * scale * _DEEP_TOP).astype(np.float32)
        _mix_codes(a, b, c, weights, black.astype(np.float32), out)
        return list(out)

    def _alpha(self, frame: VideoFrame) -> Floats | None:
        if frame.format.has_palette:
            colours: Any = frame.planes[1]
            opacity = np.frombuffer(colours, np.uint32) >> 24
            return opacity[_plane(frame, 0)] / np.float32(255) if opacity.min() < 255 else None
        if not any(part.is_alpha for part in frame.format.components):
            return None
        bits = next(depth for depth in (8, 10, 12, 16) if depth >= _bits_of(frame))
        layout = "gbrap" if frame.format.is_rgb or bits == 12 else "yuva444p"
        own = frame.format.name.startswith(("yuva", "gbrap")) and bits == _bits_of(frame)
        planar = frame if own else _unpacked(self._alpha_reformatter, frame, layout, bits)
        return _plane(planar, 3) / np.float32(2**bits - 1)

    def _to_srgb(self) -> Floats | None:
        tagged.curve_of(self._curve)
        return None if self._primaries in _AS_SRGB else tagged.primaries_to_srgb(self._primaries)


def _matrix_of(frame: VideoFrame, primaries: int) -> int:
    code = frame.colorspace
    if code in _UNTAGGED or (code == _IDENTITY and "444" not in frame.format.name):
        # Untagged video is BT.709 from high definition up, as players assume.
        return 1 if frame.width >= 1280 or frame.height > 576 else 6
    tagged.matrix_to_rgb(code, primaries)
    return code


def _bits_of(frame: VideoFrame) -> int:
    bits = max(part.bits for part in frame.format.components)
    return next((depth for depth in _DEPTHS if depth >= bits), 16)


def _unpacked(
    reformatter: VideoReformatter, frame: VideoFrame, layout: str, bits: int
) -> VideoFrame:
    """The same codes, in whole planes."""
    full = frame.format.is_rgb or frame.format.name.startswith(("gray", "ya", "yuvj", "pal"))
    kept = ColorRange.JPEG if full else ColorRange.MPEG
    return reformatter.reformat(
        frame,
        format=layout if bits == 8 else f"{layout}{bits}le",
        src_colorspace=Colorspace.ITU709,
        dst_colorspace=Colorspace.ITU709,
        src_color_range=kept,
        dst_color_range=kept,
        interpolation=_ACCURATE,
    )


def _plane(frame: VideoFrame, index: int) -> Ints:
    stored: Any = frame.planes[index]
    kind = "u1" if _bits_of(frame) == 8 else ">u2" if frame.format.is_big_endian else "<u2"
    return np.frombuffer(stored, kind).reshape(frame.height, -1)


@kernel
def _mix_codes(a: Ints, b: Ints, c: Ints, weights: Floats, black: Floats, out: Ints) -> None:
    for primary in range(3):
        of_a, of_b, of_c = weights[primary]
        start = np.float32(0.5) - of_a * black[0] - of_b * black[1] - of_c * black[2]
        for y in range(out.shape[1]):
            for x in range(out.shape[2]):
                code = start + of_a * a[y, x] + of_b * b[y, x] + of_c * c[y, x]
                out[primary, y, x] = min(max(code, np.float32(0)), np.float32(_DEEP_TOP))


def _shrink_factor(stored: Size, wanted: Size) -> int:
    most = max(1, stored[0] // wanted[0], stored[1] // wanted[1])
    return next(k for k in range(most, 0, -1) if stored[0] % k == stored[1] % k == 0)


@kernel
def _shrink_in_light(codes: Ints, table: Floats, factor: int, out: Floats) -> None:
    height, width = out.shape
    sums = np.empty(width * factor, np.float32)
    share = np.float32(1 / factor**2)
    for y in range(height):
        row = out[y] if factor == 1 else sums
        line = codes[y * factor]
        for x in range(len(row)):
            row[x] = table[line[x]]
        if factor == 1:
            continue
        for line in codes[y * factor + 1 : (y + 1) * factor]:
            for x in range(len(row)):
                row[x] += table[line[x]]
        for x in range(width):
            total = np.float32(0)
            for value in row[x * factor : (x + 1) * factor]:
                total += value
            out[y, x] = min(total * share, np.float32(1))


def _placement(frame: VideoFrame) -> tuple[bool, int, int]:
    """Whether to swap the axes, and then the step along x and along y, to stand a frame upright."""
    matrix = frame.side_data.get("DISPLAYMATRIX")
    if matrix is None:
        return False, 1, 1
    # A stored point (x, y) is shown at (a·x + c·y, b·x + d·y).
    a, b, _, c, d = np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
    swap = abs(b) > abs(a)
    along_x, along_y = (c, b) if swap else (a, d)
    return swap, -1 if along_x < 0 else 1, -1 if along_y < 0 else 1
