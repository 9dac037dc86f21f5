"""Decoding a picture file to its stored values, upright and at full precision."""

import io
import logging
import struct
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, UnidentifiedImageError

from fscview import limits
from fscview.errors import InputError
from fscview.files.binary import read_bytes

# Pillow knows many more, and runs Ghostscript for one of them.
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "WEBP", "GIF", "PPM")
_DAMAGED = (OSError, ValueError, SyntaxError, EOFError, RuntimeError, LookupError, struct.error)
_TIFF_MAGIC = (b"II*\0", b"MM\0*", b"II+\0")
_TIFF_LOSSLESS = (5, 8, 32773, 32946)  # LZW, Deflate, PackBits and the old Deflate
_PNG_DEPTH_AT = 24
_TAG = ExifTags.Base

# These log a damaged file's faults, which would reach stderr beside the one line that reports it.
for _library in ("tifffile", "imagecodecs", "PIL"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


@dataclass(frozen=True, eq=False)
class Stored:
    """colour: (height, width, channels): grey, RGB or CMYK, as unsigned integers or floats.
    alpha: (height, width), not multiplied into `colour`.
    top: the value that stands for full scale.
    """

    colour: NDArray[Any]
    alpha: NDArray[Any] | None
    top: int
    icc: bytes | None


def decode_picture(path: Path) -> Stored:
    """The first frame or page."""
    data = read_bytes(path, limits.MAX_PICTURE_FILE_BYTES)
    try:
        # Pillow warns of odd metadata, and of sizes that are checked here anyway.
        with warnings.catch_warnings(action="ignore"):
            return _decode(data, path)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(
            f"{path} claims too many pixels; the limit is {limits.MAX_PIXELS // 10**6} megapixels."
        ) from None
    except UnidentifiedImageError:
        raise InputError(
            f"{path} is damaged, or is not a picture. fscview reads PNG, JPEG, TIFF, BMP, WebP "
            "and GIF, common video files, and saved Drives (.npz)."
        ) from None
    except (*_DAMAGED, TypeError, ZeroDivisionError) as error:
        raise InputError(f"{path} is damaged: {str(error).rstrip('.')}.") from error


def _decode(data: bytes, path: Path) -> Stored:
    if data.startswith(_TIFF_MAGIC) and (stored := _plain_tiff(data, path)):
        return stored
    with Image.open(io.BytesIO(data), formats=_FORMATS) as image:
        limits.check_size(*image.size, str(path))
        icc = image.info.get("icc_profile")
        has_alpha = image.has_transparency_data
        # This also turns a TIFF upright and drops its tag, so the tag is read afterwards.
        image.load()
        orientation = _orientation(image)
        if image.format == "PNG" and (data[_PNG_DEPTH_AT] == 16 or image.mode in ("1", "L")):
            values = _png_values(data, image, has_alpha)
        elif image.mode in ("I", "F"):
            values = np.asarray(image).astype(np.float32 if image.mode == "F" else np.uint16)
        else:
            grey = image.mode in ("1", "L", "LA")
            mode = image.mode if image.mode == "CMYK" else "L" if grey else "RGB"
            icc = None if image.mode == "LAB" else icc
            values = np.asarray(image.convert(mode + "A" * has_alpha))
    return _stored(_upright(values, orientation), has_alpha, icc)


def _png_values(data: bytes, image: Image.Image, has_alpha: bool) -> NDArray[Any]:
    """Pillow keeps 8 bits of 16, and misses the transparent grey of a file with fewer than 8."""
    if data[_PNG_DEPTH_AT] < 16 and not has_alpha:
        return np.asarray(image.convert("L"))
    import imagecodecs

    return np.asarray(imagecodecs.png_decode(data))


def _plain_tiff(data: bytes, path: Path) -> Stored | None:
    """Pillow cuts deep samples to 8 bits. None for palettes, faxes and JPEG, which it reads."""
    import tifffile

    with tifffile.TiffFile(io.BytesIO(data)) as tiff:
        page = tiff.pages.first
        limits.check_size(page.imagewidth, page.imagelength, str(path))
        channels = {0: 1, 1: 1, 2: 3, 5: 4}.get(page.photometric)
        plain = channels and page.bitspersample == 8 and page.compression in _TIFF_LOSSLESS
        if page.bitspersample <= 8 and not plain:
            return None
        too_deep = page.samplesperpixel > 5 or page.imagedepth > 1
        if channels is None or page.dtype is None or page.dtype.kind not in "uf" or too_deep:
            raise InputError(
                f"{path} is a kind of TIFF that fscview cannot read. "
                "Save it as grey, RGB or CMYK, in unsigned integers or floats."
            )
        values = page.asarray()
        values = np.atleast_3d(np.moveaxis(values, 0, -1) if page.axes[0] == "S" else values)
        orientation = page.tags.valueof(_TAG.Orientation, 1)
        icc = page.tags.valueof(_TAG.InterColorProfile)
    top = 1 if values.dtype.kind == "f" else 2**page.bitspersample - 1
    if top > 2**16:
        values, top = (values >> (page.bitspersample - 16)).astype(np.uint16), 2**16 - 1
    has_alpha = page.extrasamples[:1] in ((1,), (2,)) and values.shape[2] > channels
    if values.shape[2] < channels:
        raise ValueError("it has too few samples a pixel")
    values = values[..., : channels + has_alpha]
    if page.extrasamples[:1] == (1,):
        straight = values[..., :-1] / np.maximum(values[..., -1:], 1e-6, dtype=np.float32)
        values[..., :-1] = np.minimum(straight, 1) * top + (0.5 if top > 1 else 0)
    if page.photometric == 0:
        values[..., 0] = top - values[..., 0]
    return _stored(_upright(values, orientation), has_alpha, icc, top)


def _orientation(image: Image.Image) -> object:
    try:
        return image.getexif().get(_TAG.Orientation)
    except _DAMAGED:
        return None


def _upright(values: NDArray[Any], orientation: object) -> NDArray[Any]:
    if orientation in (5, 6, 7, 8):
        values = values.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        values = values[:, ::-1]
    if orientation in (3, 4, 7, 8):
        values = values[::-1]
    return values


def _stored(values: NDArray[Any], has_alpha: bool, icc: bytes | None, top: int = 0) -> Stored:
    values = np.atleast_3d(values)
    top = top or (1 if values.dtype.kind == "f" else np.iinfo(values.dtype).max)
    if has_alpha and values.shape[2] in (2, 4, 5):
        return Stored(values[..., :-1], values[..., -1], top, icc)
    return Stored(values, None, top, icc)
