"""A panel's optics as plain tables, for the CPU and the shaders alike."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fscview.compute.arrays import Floats
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.optics.response import Measured, Response, response_of
from fscview.panel.colour_model import ColourModel
from fscview.panel.model import Panel, spread_of
from fscview.panel.spread import Spread, Taps

TONE_STEPS = 256


@dataclass(frozen=True, eq=False)
class Colours:
    """light = Σ over primaries c of B[c] · (black[c] + Σ over sub-pixels s of gain[c, s] · t).

    gain, black: (3, sub-pixels, 3) and (3, 3), in linear sRGB.
    tone: (3, sub-pixels, TONE_STEPS), t at evenly spaced √lc. None where t is lc itself.
    """

    gain: Floats
    black: Floats
    tone: Floats | None


@dataclass(frozen=True, eq=False)
class Optics:
    spread: Spread
    response: Response | None
    colours: Colours


def optics_of(panel: Panel, drive: Drive) -> Optics:
    check_fit(drive, panel)
    return Optics(
        spread_of(panel),
        response_of(panel, drive.field_rate_hz, drive.field_shares),
        colours_of(panel.colour, drive.filters),
    )


def within(optics: Optics, rows: slice, columns: slice) -> Optics:
    """The optics of a part of the panel."""

    def some(taps: Taps, part: slice) -> Taps:
        return Taps(taps.first[part].copy(), taps.weights[part].copy(), taps.inputs)

    def of_rows(tables: Response | Measured) -> dict[str, Any]:
        taps = None if tables.taps is None else tables.taps[:, rows].copy()
        return {"weights": tables.weights[:, rows].copy(), "taps": taps}

    spread, response = optics.spread, optics.response
    spread = Spread(some(spread.across, columns), some(spread.down, rows), spread.mix)
    if response is not None:
        measured = response.measured and replace(response.measured, **of_rows(response.measured))
        response = replace(response, measured=measured, **of_rows(response))
    return Optics(spread, response, optics.colours)


def check_fit(drive: Drive, panel: Panel) -> None:
    if (drive.size, drive.zones) != (panel.size, panel.zones):
        raise InputError(
            "The Drive is {}x{} with {}x{} zones, but the panel is {}x{} with {}x{} zones.".format(
                *drive.size, *drive.zones, *panel.size, *panel.zones
            )
        )


def colours_of(model: ColourModel, filters: Floats | None) -> Colours:
    """The panel's colours behind a Drive's filters.

    Red, green and blue sub-pixels are the panel's own, if it has them. Otherwise its sub-pixels
    move together, and the Drive's filters are laid over them.
    """
    gain = model.gain_xyz @ model.xyz_to_light.T
    tone = _tone(model)
    if not has_own_filters(model, filters):
        passes = np.ones((1, 3)) if filters is None else filters
        if tone is not None:
            shares = np.abs(gain).sum(axis=2, keepdims=True)
            tone = (tone * shares).sum(axis=1, keepdims=True) / shares.sum(axis=1, keepdims=True)
            tone = tone.repeat(len(passes), axis=1)
        gain = passes.T[:, :, None] * gain.sum(axis=1, keepdims=True)
    black = model.black_xyz @ model.xyz_to_light.T
    # Rounding makes the ideal panel's matrix exactly the identity.
    return Colours(
        np.ascontiguousarray(gain.round(9), np.float32),
        np.ascontiguousarray(black.round(9), np.float32),
        None if tone is None else np.ascontiguousarray(tone, np.float32),
    )


def has_own_filters(model: ColourModel, filters: Floats | None) -> bool:
    return model.subpixels == 3 and filters is not None and np.array_equal(filters, np.eye(3))


def _tone(model: ColourModel) -> Floats | None:
    if model.luts is None:
        return None
    lc = np.linspace(0, 1, TONE_STEPS) ** 2
    codes = np.linspace(0, 1, model.luts.shape[2])
    return np.array(
        [
            [np.interp(model.code(lc, subpixel), codes, lut) for subpixel, lut in enumerate(luts)]
            for luts in model.luts
        ]
    )
