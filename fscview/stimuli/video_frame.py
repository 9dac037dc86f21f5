"""A decoded video frame to upright linear sRGB."""

from pathlib import Path
from typing import Any

import av
import numpy as np
from av.video.frame import VideoFrame
from av.video.reformatter import ColorRange, Colorspace, Interpolation, VideoReformatter

from fscview import limits
from fscview.colour.spaces import XYZ_TO_SRGB, rgb_to_xyz_matrix
from fscview.compute.arrays import Floats, Ints, Planes, Size
from fscview.compute.kernels import kernel
from fscview.errors import InputError
from fscview.stimuli.linear import mix_primaries, srgb_table

# Keyed by the code points of ITU-T H.273.
_HDR_TRANSFERS = {16: "PQ", 18: "HLG"}
_MATRICES = {
    1: Colorspace.ITU709,
    4: Colorspace.FCC,
    5: Colorspace.ITU601,
    6: Colorspace.ITU601,
    7: Colorspace.SMPTE240M,
    9: Colorspace.BT2020,
}
_WIDE_PRIMARIES = {
    9: ((0.708, 0.292), (0.170, 0.797), (0.131, 0.046)),
    12: ((0.680, 0.320), (0.265, 0.690), (0.150, 0.060)),
}
# Without these flags, FFmpeg's fast path is up to three codes too dark.
_ACCURATE = Interpolation.BILINEAR | Interpolation.ACCURATE_RND | Interpolation.FULL_CHR_H_INT
_GBR_PLANES = (2, 0, 1)


class FrameConverter:
    """Codes are taken to follow the sRGB curve, as desktop players show them."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._reformatter = VideoReformatter()

    def shown_size(self, frame: VideoFrame, pixel_aspect: float) -> Size:
        self._check(frame)
        width, height = max(1, round(frame.width * pixel_aspect)), frame.height
        limits.check_size(width, height, str(self._path))
        return (height, width) if _placement(frame)[0] else (width, height)

    def linear(self, frame: VideoFrame, size: Size) -> Planes:
        """Already shrunk toward `size` by a whole factor, which costs nothing while decoding."""
        self._check(frame)
        depth = 8 if max(part.bits for part in frame.format.components) <= 8 else 12
        rgb = self._to_rgb(frame, "gbrp" if depth == 8 else "gbrp12le")
        swap, step_x, step_y = _placement(frame)
        factor = _shrink_factor((frame.width, frame.height), size[::-1] if swap else size)
        planes = np.empty((3, frame.height // factor, frame.width // factor), np.float32)
        for index, out in zip(_GBR_PLANES, planes, strict=True):
            stored: Any = rgb.planes[index]
            codes = np.frombuffer(stored, "u1" if depth == 8 else "<u2").reshape(frame.height, -1)
            _shrink_in_light(codes, srgb_table(2**depth - 1), factor, out)
        planes = planes.swapaxes(1, 2) if swap else planes
        planes = np.ascontiguousarray(planes[:, ::step_y, ::step_x])
        if primaries := _WIDE_PRIMARIES.get(frame.color_primaries):
            mix_primaries(planes, XYZ_TO_SRGB @ rgb_to_xyz_matrix(primaries))
        return planes

    def _check(self, frame: VideoFrame) -> None:
        limits.check_size(frame.width, frame.height, str(self._path))
        if transfer := _HDR_TRANSFERS.get(frame.color_trc):
            raise InputError(
                f"{self._path} is HDR video ({transfer}), which fscview does not tone-map. "
                "Export it as SDR (BT.709) first."
            )

    def _to_rgb(self, frame: VideoFrame, layout: str) -> VideoFrame:
        # Untagged video is BT.709 from high definition up, as players assume.
        untagged = 1 if frame.width >= 1280 or frame.height > 576 else 6
        name = frame.format.name
        full = frame.color_range == ColorRange.JPEG or name.startswith("yuvj")
        full |= name.startswith("gray") and frame.color_range != ColorRange.MPEG
        try:
            return self._reformatter.reformat(
                frame,
                format=layout,
                src_colorspace=_MATRICES.get(frame.colorspace, _MATRICES[untagged]),
                src_color_range=ColorRange.JPEG if full else ColorRange.MPEG,
                dst_color_range=ColorRange.JPEG,
                interpolation=_ACCURATE,
            )
        except av.FFmpegError as error:
            raise InputError(f"{self._path}: cannot convert its {name} frames to RGB.") from error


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
