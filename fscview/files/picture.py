"""Decoding a picture file to its stored values, upright and at full precision."""

import logging
import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, UnidentifiedImageError

from fscview import limits
from fscview.errors import InputError
from fscview.files import colour_tags
from fscview.files.binary import check_readable
from fscview.files.kinds import refuse_camera_raw, refuse_if_known
from fscview.files.stored import ColourTags, Stored, stored_from

# Pillow knows many more, and runs Ghostscript for one of them.
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "WEBP", "GIF", "PPM", "AVIF")
_DAMAGED = (
    *(OSError, ValueError, SyntaxError, EOFError, RuntimeError, LookupError, struct.error),
    *(TypeError, AttributeError, ArithmeticError),
)
_TIFF_MAGIC = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_HEADER_BYTES = 2**18
_PNG_DEPTH_AT = 24

# These log a damaged file's faults, which would reach stderr beside the one line that reports it.
for _library in ("tifffile", "imagecodecs", "PIL"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


def decode_picture(path: Path, counts: bool = False) -> Stored:
    """The first frame or page.

    counts: it is a measurement. So a false-colour palette is not its data, and three pages are
        its primaries.
    """
    check_readable(path, limits.MAX_PICTURE_FILE_BYTES)
    refuse_camera_raw(path)
    # Pillow warns of odd metadata, and of sizes that are checked here anyway.
    with reporting_damage(path), path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        return _decode(file, path, counts)


def is_animated(path: Path) -> bool:
    """Of a file that `decode_picture` has read. A TIFF's pages and a JPEG's previews are not."""
    with (
        suppress(*_DAMAGED),
        warnings.catch_warnings(action="ignore"),
        Image.open(path, formats=("PNG", "WEBP", "GIF", "AVIF")) as image,
    ):
        return getattr(image, "is_animated", False)
    return False


@contextmanager
def reporting_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(
            f"{path} claims too many pixels; the limit is {limits.MAX_PIXELS // 10**6} megapixels."
        ) from None
    except UnidentifiedImageError:
        refuse_if_known(path)
        raise InputError(
            f"{path} is damaged, or is not a picture. fscview reads PNG, JPEG, TIFF, BMP, WebP, "
            "AVIF, HEIC, GIF and PPM, common video files, and saved Drives (.npz)."
        ) from None
    except _DAMAGED as error:
        raise InputError(f"{path} is damaged: {str(error).rstrip('.')}.") from error


def _decode(file: BinaryIO, path: Path, counts: bool) -> Stored:
    header = file.read(_HEADER_BYTES)
    if header.startswith(_TIFF_MAGIC):
        from fscview.files.tiff import decode_tiff

        file.seek(0)
        if stored := decode_tiff(file, path, counts):
            exif = Image.Exif()
            with suppress(*_DAMAGED):
                file.seek(0)
                exif.load_from_fp(file)
            return _with_exif(stored, exif)
    if header[4:8] == b"ftyp":
        header = header.partition(b"mdat")[0]
        for sides in re.findall(rb"\0\0\0\x14ispe\0{4}(.{8})", header, re.DOTALL):
            limits.check_size(int.from_bytes(sides[:4]), int.from_bytes(sides[4:]), str(path))
        brands = header[8 : int.from_bytes(header[:4])]
        if re.search(rb"hei[cxms]|hev[cx]", brands):
            from fscview.files.heif import decode_heif

            file.seek(0)
            return decode_heif(file, path)
    with Image.open(file, formats=_FORMATS) as image:
        limits.check_size(*image.size, str(path))
        icc = None if image.mode == "LAB" else image.info.get("icc_profile")
        has_alpha, tags = image.has_transparency_data, ColourTags()
        if image.format == "PNG":
            tags = colour_tags.of_png(file, image.info)
            icc = None if tags.code_points else icc
        elif image.format == "AVIF":
            tags = colour_tags.of_avif(header)
        values, top = _deep_values(file, header, image, has_alpha)
        if values is None:
            # This also turns a TIFF upright and drops its tag, so the tag is read afterwards.
            image.load()
        exif, notes = Image.Exif(), []
        with suppress(*_DAMAGED):
            exif = image.getexif()
        if counts and image.mode == "P" and _is_false_colour(image):
            values, has_alpha = np.asarray(image), False
            notes.append("its counts were read, and its false colours were passed over")
        elif image.mode == "P" and counts:
            notes.append("its palette's colours were read as the light")
        values = values_of(image, has_alpha) if values is None else values
        stored = stored_from(values, exif.get(ExifTags.Base.Orientation), has_alpha, top)
        stored = replace(stored, icc=icc).noting(*notes)
        tags = _with_exif(stored, exif).tags if tags == ColourTags() else tags
        # Only a camera means anything by leaving its EXIF uncalibrated.
        return replace(stored, tags=tags if image.format == "JPEG" else replace(tags, doubt=""))


def _with_exif(stored: Stored, exif: Image.Exif) -> Stored:
    with suppress(*_DAMAGED):
        return replace(stored, tags=colour_tags.of_exif(exif))
    return stored


def values_of(image: Image.Image, has_alpha: bool) -> NDArray[Any]:
    if image.mode in ("F", "I;16"):
        return np.asarray(image)
    grey = image.mode in ("1", "L", "LA")
    mode = image.mode if image.mode == "CMYK" else "L" if grey else "RGB"
    return np.asarray(image.convert(mode + "A" * has_alpha))


def _deep_values(
    file: BinaryIO, header: bytes, image: Any, has_alpha: bool
) -> tuple[NDArray[Any] | None, int]:
    """The samples that Pillow would cut to 8 bits, and their full scale if not their type's."""
    if image.format == "PPM" and image.mode in ("L", "I", "RGB"):
        return _netpbm(file, image)
    # Pillow also misses the transparent grey of a PNG with fewer than 8 bits.
    clear_grey = image.mode in ("1", "L") and has_alpha
    is_png = image.format == "PNG" and (header[_PNG_DEPTH_AT] == 16 or clear_grey)
    av1 = re.search(rb"av1C..(.)", header, re.DOTALL) if image.format == "AVIF" else None
    bits = {0x40: 10, 0x60: 12}.get(av1[1][0] & 0x60) if av1 else None
    if not (is_png or bits):
        return None, 0
    import imagecodecs

    file.seek(0)
    if bits:
        return imagecodecs.avif_decode(file.read(), index=0), 2**bits - 1
    return imagecodecs.png_decode(file.read()), 0


def _netpbm(file: BinaryIO, image: Any) -> tuple[NDArray[Any], int]:
    decoder, _, offset, arguments = image.tile[0]
    top = arguments[1] if decoder != "raw" else 65535 if image.mode == "I" else 255
    shape = image.height, image.width, len(image.getbands())
    count = shape[0] * shape[1] * shape[2]
    file.seek(offset)
    if decoder == "ppm_plain":
        values = np.fromstring(re.sub(rb"#.*", b"", file.read()), np.uint16, sep=" ")[:count]
    else:
        values = np.fromfile(file, ">u2" if top > 255 else "u1", count)
    if len(values) < count:
        raise EOFError("it is cut short")
    return values.astype(values.dtype.newbyteorder("="), copy=False).reshape(shape), top


def _is_false_colour(image: Image.Image) -> bool:
    """A smooth run of colours that changes its hue. A photograph's palette is not both."""
    table = np.reshape(image.getpalette() or [], (-1, 3))[: int(np.max(np.asarray(image))) + 1]
    bright = table[table.max(axis=1) > 64]
    if len(bright) < 8:
        return False
    hues = bright / bright.sum(axis=1, keepdims=True)
    steps = np.abs(np.diff(table, axis=0)).max(axis=1)
    return bool(np.ptp(hues, axis=0).max() > 0.25 and np.percentile(steps, 90) * len(steps) < 4096)
