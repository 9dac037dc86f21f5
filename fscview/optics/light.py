"""The light that a Drive gives on a Panel."""

import numpy as np

from fscview.compute.arrays import Floats, Ints, Picture, as_picture
from fscview.compute.kernels import in_bands, kernel
from fscview.drive import Drive, lc_planes
from fscview.optics.backlight_rows import Backlight, backlight_of, backlight_row, held_rows
from fscview.optics.liquid_crystal import effective_lc, scanned_lc
from fscview.optics.model import Optics, optics_of, within
from fscview.optics.tone import look_up
from fscview.panel.model import Panel

_NO_TONE = np.zeros((3, 1, 0), np.float32)


def light(drive: Drive, panel: Panel, region: tuple[slice, slice] | None = None) -> Floats:
    """Each field's light in linear sRGB: (fields, height, width, 3), planar in memory.

    A colour outside sRGB has a negative component. `region` is the rows and columns wanted.
    """
    optics, lc = optics_of(panel, drive), drive.lc
    if region is not None:
        optics, lc = within(optics, *region), lc[:, *region]
    lc = np.ascontiguousarray(lc[:, None] if lc.ndim == 3 else np.moveaxis(lc, 3, 1))
    return as_picture(emit(drive.led, lc, optics, np.arange(drive.fields)))


def fused(drive: Drive, panel: Panel) -> Picture:
    """What a still eye sees: `exposure * light.sum(0)`, without holding every field."""
    led, into = drive.led * np.float32(drive.exposure), np.zeros(drive.fields, np.int64)
    return as_picture(emit(led, lc_planes(drive), optics_of(panel, drive), into)[0])


def emit(led: Floats, lc: Floats, optics: Optics, into: Ints) -> Floats:
    """Add each field's light to the planes that `into` names. `lc` is as `lc_planes` gives it."""
    colours = optics.colours
    (fields, _, height, width), response = lc.shape, optics.response
    backlight = backlight_of(led, optics.spread)
    if response is not None and response.taps is not None and (led != led[:, :1]).any():
        lc = scanned_lc(lc, response, backlight)
    else:
        lc = effective_lc(lc, response)[:, :, None]
    out = np.empty((into.max() + 1, 3, height, width), np.float32)
    in_bands(
        _emit_rows,
        height,
        width * fields,
        lc,
        backlight,
        colours.gain,
        colours.black,
        _NO_TONE if colours.tone is None else colours.tone,
        into.astype(np.int64),
        out,
    )
    return out


@kernel
def _emit_rows(
    start: int,
    stop: int,
    lc: Floats,
    backlight: Backlight,
    gain: Floats,
    black: Floats,
    tone: Floats,
    into: Ints,
    out: Floats,
) -> None:
    _, subpixels, primaries, _, width = lc.shape
    held, lit = held_rows(backlight), backlight[3]
    passed = np.empty(width, np.float32)
    for y in range(start, stop):
        out[:, :, y] = 0
        rows = backlight_row(backlight, y, held, y == start)
        for channel in lit:
            field, primary, given = channel // 3, channel % 3, rows[channel]
            _add(given, black[primary], out[into[field]], y)
            for subpixel in range(subpixels):
                row = lc[field, subpixel, primary % primaries, y]
                if tone.shape[2]:
                    look_up(row, tone[primary, subpixel], passed)
                    row = passed
                for x in range(width):
                    passed[x] = row[x] * given[x]
                _add(passed, gain[primary, subpixel], out[into[field]], y)


@kernel
def _add(amount: Floats, colour: Floats, planes: Floats, y: int) -> None:
    for channel in range(3):
        share, row = colour[channel], planes[channel, y]
        if share != 0:
            for x in range(len(row)):
                row[x] += share * amount[x]
