"""What a real panel asks of every scheme: its own primaries before, and its own levels after."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from fscview.colour.spaces import LUMINANCE
from fscview.compute.arrays import Floats, Planes, as_picture, as_planes
from fscview.compute.kernels import in_bands, kernel
from fscview.drive import Drive, lc_planes
from fscview.optics.model import TONE_STEPS, Colours, colours_of
from fscview.optics.tone import look_up
from fscview.panel.colour_model import IDEAL_COLOUR, ColourModel
from fscview.panel.model import Panel, spread_of
from fscview.schemes.regions import Region
from fscview.schemes.scheme import Scheme

_TABLE_STEPS = 4096
_ZERO, _ONE = np.float32(0), np.float32(1)


def in_panel_primaries(
    planes: Planes, panel: Panel, scheme: Scheme, region: Region = (slice(None), slice(None))
) -> Planes:
    """Linear sRGB as amounts of the panel's primaries, clipped to its gamut.

    A scheme that lights every LED takes its backlight to be 1, so unevenness is divided out here.
    `region` is the part of the panel that `planes` covers.
    """
    if panel.colour is not IDEAL_COLOUR:
        colours = colours_of(panel.colour, np.eye(3) if scheme.colour_filter else None)
        primaries = colours.gain.sum(axis=0 if scheme.colour_filter else 1) + colours.black
        out = np.empty_like(planes)
        inverse = np.ascontiguousarray(np.linalg.inv(primaries.T), np.float32)
        in_bands(_convert, planes.shape[1], planes.shape[2], planes, inverse, out)
        planes = out
    if not scheme.zoned and not spread_of(panel).flat:
        planes = np.minimum(planes * _inverse_of_all_on(panel)[:, region[0], region[1]], _ONE)
    return planes


def to_panel_levels(drive: Drive, panel: Panel) -> Drive:
    """Allow for leakage and each primary's own LUT, and round to the panel's bit depths."""
    led = round_led(drive.led, panel)
    model = panel.colour
    if panel.lc_bits is None and model.luts is None and not model.black_xyz.any():
        return drive if led is drive.led else replace(drive, led=led)
    colours = colours_of(model, drive.filters)
    wanted = lc_planes(drive)
    lc = np.empty_like(wanted)
    fields, subpixels, height, width = lc.shape
    for subpixel in range(subpixels):
        levels = _levels(model, panel.lc_bits, subpixel)
        for field in range(fields):
            table = _needed_lc(colours, led[field], subpixel)
            if panel.lc_bits is not None:
                table = model.code(table, subpixel) * (len(levels) - 1)
            planes = wanted[field, subpixel], lc[field, subpixel]
            in_bands(_to_levels, height, width, *planes, table.astype(np.float32), levels)
    return replace(drive, led=led, lc=lc[:, 0] if drive.lc.ndim == 3 else as_picture(lc))


def round_led(led: Floats, panel: Panel) -> Floats:
    """Round up to the LEDs' bit depth: the LC can take light away, but cannot add it."""
    if panel.led_bits is None:
        return led
    top = 2**panel.led_bits - 1
    return (np.ceil(led.astype(np.float64) * top * (1 - 1e-7)) / top).astype(np.float32)


def _needed_lc(colours: Colours, led: Floats, subpixel: int) -> Floats:
    """The `lc` that passes each share of this field's light, at evenly spaced √share."""
    drive = led.mean(axis=(0, 1)) + 1e-6
    opened = drive * np.abs(colours.gain[:, subpixel] @ LUMINANCE)
    leaked = drive @ colours.black @ LUMINANCE / (drive @ colours.gain.sum(axis=1) @ LUMINANCE)
    share = np.clip(np.linspace(0, 1, _TABLE_STEPS) ** 2 * (1 + leaked) - leaked, 0, 1)
    if colours.tone is None:
        return share
    passed = opened @ colours.tone[:, subpixel] / opened.sum()
    return np.interp(np.sqrt(share), np.sqrt(passed), np.linspace(0, 1, TONE_STEPS)) ** 2


@lru_cache(maxsize=12)
def _levels(model: ColourModel, bits: int | None, subpixel: int) -> Floats:
    codes = np.linspace(0, 1, 0 if bits is None else 2**bits)
    return model.transmittance(codes, subpixel).astype(np.float32)


@lru_cache(maxsize=2)
def _inverse_of_all_on(panel: Panel) -> Planes:
    all_on = panel.spread(np.ones((panel.zones[1], panel.zones[0], 3), np.float32))
    return 1 / np.maximum(as_planes(all_on), 1e-6)


@kernel
def _convert(start: int, stop: int, planes: Planes, matrix: Floats, out: Planes) -> None:
    for y in range(start, stop):
        red, green, blue = planes[0, y], planes[1, y], planes[2, y]
        for primary in range(3):
            a, b, c = matrix[primary]
            row = out[primary, y]
            for x in range(len(row)):
                row[x] = min(max(a * red[x] + b * green[x] + c * blue[x], _ZERO), _ONE)


@kernel
def _to_levels(
    start: int, stop: int, wanted: Floats, out: Floats, table: Floats, levels: Floats
) -> None:
    for y in range(start, stop):
        row = out[y]
        look_up(wanted[y], table, row)
        if len(levels):
            for x in range(len(row)):
                row[x] = levels[np.uint32(row[x] + np.float32(0.5))]
