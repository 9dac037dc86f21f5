"""Finding the colour space that a PNG, an AVIF or a camera's EXIF states."""

import re
import struct
from typing import Any, BinaryIO

from PIL import ExifTags, Image

from fscview.files.stored import ColourTags

_TAG = ExifTags.Base
_UNCALIBRATED, _SONYS_ADOBE_RGB = 0xFFFF, 2
_ADOBE_RGB = ColourTags(
    chromaticities=(0.3127, 0.3290, 0.64, 0.33, 0.21, 0.71, 0.15, 0.06), gamma=563 / 256
)


def of_png(file: BinaryIO, info: dict[Any, Any]) -> ColourTags:
    """In the PNG standard's order: cICP, then sRGB, then gAMA and cHRM."""
    file.seek(8)
    while len(head := file.read(8)) == 8 and head[4:] != b"IDAT":
        if head[4:] == b"cICP":
            primaries, curve, _, full_range = file.read(4)
            return ColourTags((primaries, curve), not full_range)
        file.seek(int.from_bytes(head[:4]) + 4, 1)
    if "srgb" in info:
        return ColourTags(gamma=2.2)
    gamma, corners = info.get("gamma"), info.get("chromaticity")
    return ColourTags(chromaticities=corners, gamma=1 / gamma if gamma else None)


def of_avif(header: bytes) -> ColourTags:
    """libavif has already applied the matrix and the range."""
    found = re.search(rb"colrnclx(....)", header, re.DOTALL)
    return ColourTags(struct.unpack(">HH", found[1]) if found else None)


def of_exif(exif: Image.Exif) -> ColourTags:
    own = exif.get_ifd(ExifTags.IFD.Exif)
    space = own.get(_TAG.ColorSpace)
    interoperability = exif.get_ifd(ExifTags.IFD.Interop) if ExifTags.IFD.Interop in own else {}
    if space == 1:
        return ColourTags()
    if space == _SONYS_ADOBE_RGB or interoperability.get(ExifTags.Interop.InteropIndex) == "R03":
        return _ADOBE_RGB
    if primaries := exif.get(_TAG.PrimaryChromaticities):
        corners = tuple(map(float, (*exif.get(_TAG.WhitePoint, (0.3127, 0.3290)), *primaries)))
        return ColourTags(chromaticities=corners, gamma=float(own.get(_TAG.Gamma, 0)) or None)
    if space == _UNCALIBRATED:
        return ColourTags(doubt="its EXIF names no colour space, so it was taken to be sRGB")
    return ColourTags()
