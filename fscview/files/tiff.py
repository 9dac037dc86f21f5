"""TIFF as cameras and scientific programs write it. Pillow would cut deep samples to 8 bits."""

import math
import re
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import ExifTags

from fscview import limits
from fscview.errors import InputError
from fscview.files.stored import Stored, stored_from

_TAG = ExifTags.Base
_WHITE_IS_ZERO, _PALETTE = 0, 3
_CHANNELS = {_WHITE_IS_ZERO: 1, 1: 1, 2: 3, _PALETTE: 1, 5: 4}
_PILLOWS_OWN = (2, 3, 4, 6, 7)  # faxes and JPEG
_PAGES_LOOKED_AT = 16
_NO_PAGE = tifffile.FILETYPE.REDUCEDIMAGE | tifffile.FILETYPE.MASK


def decode_tiff(file: BinaryIO, path: Path, counts: bool) -> Stored | None:
    """None for what Pillow reads better. `counts` is as for `decode_picture`."""
    with tifffile.TiffFile(file) as tiff:
        listed: list[Any] = list(islice(tiff.pages, _PAGES_LOOKED_AT))
        pages = [each for each in listed if each.size and not each.subfiletype & _NO_PAGE] or listed
        page = pages[0]
        limits.check_size(page.imagewidth, page.imagelength, str(path))
        _check_whole(page)
        # ImageJ stores counts. A palette, or white as zero, is only how it displayed them.
        as_counts = counts and page.is_imagej
        channels = _CHANNELS.get(page.photometric)
        by_palette = page.photometric == _PALETTE and not as_counts
        if page.bitspersample <= 8 and page.sampleformat == 1:
            bilevel_or_lossy = page.bitspersample == 1 or page.compression in _PILLOWS_OWN
            if by_palette or bilevel_or_lossy or not channels:
                return None
        too_deep = page.samplesperpixel > 5 or page.imagedepth > 1
        if channels is None or page.dtype is None or page.dtype.kind not in "uif" or too_deep:
            raise InputError(
                f"{path} is a kind of TIFF that fscview cannot read. "
                "Save it as grey, RGB or CMYK, in integers or floats."
            )
        values, notes = _samples(tiff, pages, counts)
        has_alpha = page.extrasamples[:1] in ((1,), (2,)) and values.shape[2] > channels
        if channels == 1 and values.shape[2] == 3 and not has_alpha:
            channels = 3
        if values.shape[2] < channels:
            raise ValueError("it has too few samples a pixel")
        values = values[..., : channels + has_alpha]
        kind = values.dtype.kind
        top = 1 if kind == "f" else 2 ** (page.bitspersample - (kind == "i")) - 1
        if page.extrasamples[:1] == (1,):
            straight = values[..., :-1] / np.maximum(values[..., -1:], 1e-6, dtype=np.float32)
            values[..., :-1] = np.minimum(straight, 1) * top + (0.5 if top > 1 else 0)
        stated_top = _stated_top(page, values, top)
        if as_counts and (scale := tiff.imagej_metadata or {}).get("cf") == 0:
            # ImageJ keeps signed counts as unsigned ones, with a straight line to undo it.
            values = np.float32(scale.get("c0", 0)) + np.float32(scale.get("c1", 1)) * values
        if as_counts and page.photometric in (_WHITE_IS_ZERO, _PALETTE):
            notes.append("its counts were read, and ImageJ's display table was passed over")
        elif page.photometric == _WHITE_IS_ZERO:
            values[..., 0] = (stated_top or top) - values[..., 0]
        elif by_palette and not counts:
            values, top, stated_top = page.colormap.T[values[..., 0]], 2**16 - 1, None
        stored = stored_from(values, page.tags.valueof(_TAG.Orientation), has_alpha, top)
        icc = page.tags.valueof(_TAG.InterColorProfile)
    return replace(stored, icc=icc, stated_top=stated_top).noting(*notes)


def _check_whole(page: Any) -> None:
    """Some versions of tifffile fill in missing tiles with black."""
    ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=False))
    # Writers often overstate a plain strip's length, and a short one is refused as it is read.
    if not page.is_contiguous and max(ends, default=0) > page.parent.filehandle.size:
        raise EOFError("it is cut short")


def _samples(tiff: Any, pages: list[Any], counts: bool) -> tuple[NDArray[Any], list[str]]:
    """(height, width, samples), from the first page or from a page for each channel."""
    first = pages[0]
    count, stride = _channel_pages(tiff, first)
    if counts and count == 1 and len(pages) == 3:
        count = 3
    places = _primaries_of(tiff, count) if first.samplesperpixel == 1 else None
    if places and len(tiff.pages) > (count - 1) * stride:
        own = pages[:count] if stride == 1 else [tiff.pages[n * stride] for n in range(count)]
        if [(each.shape, each.dtype) for each in own] == [(first.shape, first.dtype)] * count:
            values = np.zeros((*first.shape, 3), first.dtype)
            for place, page in zip(places, own, strict=True):
                _check_whole(page)
                values[..., place] = page.asarray()
            names = ", ".join(("red", "green", "blue")[place] for place in places)
            more = ", and the rest were passed over" if len(pages) > count else ""
            return values, [f"{count} of its pages were read as {names}{more}"]
    values = first.asarray()
    values = np.atleast_3d(np.moveaxis(values, 0, -1) if first.axes[0] == "S" else values)
    return values, ["only the first of its pages was read"] * (len(pages) > 1)


def _channel_pages(tiff: Any, first: Any) -> tuple[int, int]:
    """How many pages are channels of the first picture, and how far apart they are."""
    if first.is_imagej:
        return int(tiff.imagej_metadata.get("channels", 1)), 1
    text = first.description
    if order := re.search(r'DimensionOrder="XY(\w*)C', text):  # OME
        sizes = {axis: int(n) for axis, n in reversed(re.findall(r'\bSize(\w)="(\d+)"', text))}
        return sizes.get("C", 1), math.prod(sizes.get(axis, 1) for axis in order[1])
    return 3 if re.search(r'"axes": ?"CYX"', text) and '"shape": [3,' in text else 1, 1


def _primaries_of(tiff: Any, count: int) -> list[int] | None:
    """ImageJ may give each channel a colour, in any order."""
    tables = (tiff.imagej_metadata or {}).get("LUTs", ()) if count > 1 else ()
    lit = [np.flatnonzero(np.reshape(table, (3, -1))[:, -1]).tolist() for table in tables]
    places = [each[0] for each in lit if len(each) == 1]
    if len(set(places)) == len(lit) == count:
        return places
    return list(range(count)) if count in (2, 3) else None


def _stated_top(page: Any, values: NDArray[Any], top: int) -> float | None:
    """A maximum that the samples pass is a writer's stale default."""
    stated = page.tags.valueof("SMaxSampleValue") or page.tags.valueof("MaxSampleValue")
    if bits := re.search(r'SignificantBits="(\d\d?)"', page.description):
        stated = stated or (2 ** int(bits[1]) - 1 if top > 1 else None)
    highest = float(np.max(stated or top))
    in_range = 1 < highest < (1e30 if values.dtype.kind == "f" else top)
    # In 8 bits it is a scale only if it fills whole bits. Any other is a statistic.
    is_scale = top != 255 or math.log2(abs(highest) + 1).is_integer()
    return highest if in_range and is_scale and not values.max() > highest else None
