"""OpenEXR and Radiance pictures, whose values are linear light."""

import math
import re
from pathlib import Path

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats
from fscview.errors import InputError
from fscview.files.binary import read_bytes

HDR_SUFFIXES = (".exr", ".hdr", ".pic", ".rgbe")


def read_hdr(path: Path) -> Floats:
    """(height, width) or (height, width, 3). Alpha is passed over."""
    data = read_bytes(path, limits.MAX_PICTURE_FILE_BYTES)
    if data.startswith(b"v/1\x01"):
        return _exr(data, path)
    if data.startswith(b"#?"):
        return _radiance(data, path)
    raise InputError(f"{path} is neither an OpenEXR nor a Radiance picture.")


def _exr(data: bytes, path: Path) -> Floats:
    import av

    if _is_cut_short(data):
        raise InputError(f"{path} is damaged: its end is missing.")
    decoder = av.CodecContext.create("exr", "r")
    decoder.options = {"max_pixels": str(limits.MAX_PIXELS)}
    try:
        [frame] = [*decoder.decode(av.Packet(data)), *decoder.decode(None)]
    except av.FFmpegError, ValueError:
        raise InputError(
            f"{path} is damaged, or is an OpenEXR file with neither a Y channel nor R, G and B."
        ) from None
    name = frame.format.name
    # FFmpeg gives black for these.
    if not name.startswith("gbr") and re.search(
        rb"compression\0\x01\0{3}[\x08\x09]", data[: 2**16]
    ):
        raise InputError(f"{path} is grey, with DWA compression. Save it with ZIP or PIZ.")
    kind = np.dtype("f2" if "f16" in name else "f4" if "f32" in name else "u2")
    planes = [
        np.frombuffer(bytes(plane), kind).reshape(frame.height, -1).astype(np.float32)
        for plane in frame.planes
    ]
    if name.startswith("gbr"):
        return np.stack([planes[2], planes[0], planes[1]], axis=2)[:, : frame.width]
    channels = len(frame.format.components)
    packed = planes[0][:, : frame.width * channels].reshape(frame.height, frame.width, channels)
    return packed[..., : 3 if channels > 2 else 1]


def _is_cut_short(exr: bytes) -> bool:
    """FFmpeg would give black for the missing lines. The header is followed by their offsets."""
    try:
        is_tiled, has_parts, at = exr[5] & 0x02, exr[5] & 0x10, 8
        while exr[at]:
            at = exr.index(0, exr.index(0, at) + 1) + 1
            at += 4 + int.from_bytes(exr[at : at + 4], "little")
        if has_parts:
            return False
        at, offsets = at + 1, [first := len(exr)]
        while at < first:
            offsets.append(int.from_bytes(exr[at : at + 8], "little"))
            at, first = at + 8, min(first, offsets[-1])
        last = max(offsets[1:]) + (20 if is_tiled else 8)
        return last + int.from_bytes(exr[last - 4 : last], "little") > len(exr)
    except IndexError, ValueError:
        return True


def _radiance(data: bytes, path: Path) -> Floats:
    import imagecodecs

    found = re.match(rb"(?s)(.*?\n)\r?\n([-+])Y (\d{1,9}) ([-+])X (\d{1,9})\r?\n", data[: 2**16])
    if not found:
        raise InputError(f"{path} is damaged, or is a Radiance picture stored column by column.")
    header, down, height, across, width = found.groups()
    limits.check_size(int(width), int(height), str(path))
    plain = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y %s +X %s\n" % (height, width)
    try:
        values = imagecodecs.rgbe_decode(plain + data[found.end() :])
        # Radiance's programs scale the pixels, and record by how much.
        exposure = math.prod(map(float, re.findall(rb"(?m)^EXPOSURE=(.*)", header)))
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{path} is damaged: {error}.") from None
    values = values[:: 1 if down == b"-" else -1, :: 1 if across == b"+" else -1]
    return (values[..., 1] if b"rle_xyze" in header else values) / np.float32(exposure or 1)
