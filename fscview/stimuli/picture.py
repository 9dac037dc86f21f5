"""Picture files to linear sRGB."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fscview.colour import tagged
from fscview.colour.spaces import decode_srgb
from fscview.compute.arrays import Floats, Ints, Planes
from fscview.errors import InputError, warn
from fscview.files.picture import decode_picture
from fscview.files.stored import ColourTags, Stored
from fscview.stimuli.linear import look_up, mix_primaries, srgb_table

_BAND_PIXELS = 2**19
_MOST_CODES = 2**16 - 1


def read_picture(path: Path, quiet: bool = False) -> Planes:
    return in_linear_srgb(decode_picture(path), path, quiet)[0]


def in_linear_srgb(stored: Stored, path: Path, quiet: bool = False) -> tuple[Planes, Floats | None]:
    """Over black and clipped to sRGB, and its alpha. Where nothing is stated, codes are sRGB."""
    stored = _in_range(stored)
    height, width, _ = stored.colour.shape
    planes = np.empty((3, height, width), np.float32)
    try:
        profiled = stored.icc and _through_profile(stored, stored.icc, planes)
    except InputError as error:
        raise InputError(f"{path}: {error}. Save the picture again, as sRGB.") from error
    try:
        if not profiled:
            _without_profile(stored, ColourTags() if stored.icc else stored.tags, planes)
    except InputError as error:
        raise InputError(f"{path} {error}. Save the picture again, as sRGB.") from error
    alpha = None if stored.alpha is None else _shares(stored.alpha, stored.top)
    if alpha is not None:
        planes *= alpha
    notes = [*stored.notes, *([] if stored.icc else filter(None, [stored.tags.doubt]))]
    if notes and not quiet:
        warn(f"{path}: {'; '.join(notes)}.")
    return planes, None if alpha is None or alpha.min() == 1 else alpha.astype(np.float32)


def _in_range(stored: Stored) -> Stored:
    """Floats from 0 to 1, or codes that can index a table. It notes a range that looks wrong."""
    colour, top = stored.colour, stored.stated_top or stored.top
    is_float = colour.dtype.kind == "f"
    if stored.stated_top:
        stored = stored.noting(f"its stated maximum, {top:g}, was taken as white")
    if colour.dtype != np.uint8:
        low, high = (float(each.reduce(colour, axis=None)) for each in (np.fmin, np.fmax))
        span = f"its values run from {low:g} to {high:g}"
        if high > 1.01 * top or low < -0.01 * top:
            stored = stored.noting(f"{span}, and were clipped to 0 to {top:g}")
        elif 0 < high <= top / 4 and not (is_float or stored.stated_top):
            stored = stored.noting(f"{span} where white is {top}, so it is dark")
    if is_float:
        return replace(stored, colour=colour / top) if top != 1 else stored
    if colour.dtype.kind == "u" and top <= _MOST_CODES:
        return replace(stored, top=round(top))

    def codes(values: Floats) -> Ints:
        return np.rint(_shares(values, top) * _MOST_CODES).astype(np.uint16)

    alpha = None if stored.alpha is None else codes(stored.alpha)
    return replace(stored, colour=codes(colour), alpha=alpha, top=_MOST_CODES)


def _without_profile(stored: Stored, tags: ColourTags, planes: Planes) -> None:
    channels = stored.colour.shape[2]
    gamma, to_srgb = _space_of(tags)
    table = srgb_table(stored.top)
    if gamma or tags.limited_range:
        scale, black = tagged.code_range(stored.top.bit_length(), tags.limited_range, False)
        shares = np.arange(stored.top + 1) / stored.top
        if tags.limited_range:
            shares = np.clip((shares * stored.top - black[0]) * scale[0], 0, 1)
        table = (shares**gamma if gamma else decode_srgb(shares)).astype(np.float32)
    for channel, plane in enumerate(planes):
        codes = stored.colour[..., channel % channels]
        if channels == 4:
            black = _shares(stored.colour[..., 3], stored.top)
            plane[:] = decode_srgb((1 - _shares(codes, stored.top)) * (1 - black))
        elif codes.dtype.kind == "f":
            # Floating-point files hold linear light.
            plane[:] = _shares(codes, 1)
        else:
            look_up(table, codes, plane)
    if channels == 3 and to_srgb is not None:
        mix_primaries(planes, to_srgb)


def _space_of(tags: ColourTags) -> tuple[float | None, Floats | None]:
    """The gamma and the matrix to sRGB. Each is None where it is sRGB's own."""
    if tags.code_points:
        return tagged.curve_of(tags.code_points[1]), tagged.primaries_to_srgb(tags.code_points[0])
    to_srgb = None
    if tags.chromaticities and len(tags.chromaticities) == 8 and any(tags.chromaticities):
        white, *primaries = np.reshape(tags.chromaticities, (4, 2))
        to_srgb = tagged.chromaticities_to_srgb(primaries, white)
    # The PNG standard has writers mark sRGB with a gamma of 2.2, for readers that know no more.
    means_srgb = to_srgb is None and abs((tags.gamma or 2.2) - 2.2) < 0.03
    return None if means_srgb else tags.gamma, to_srgb


def _through_profile(stored: Stored, profile: bytes, planes: Planes) -> bool:
    """False where the profile adds nothing: it is sRGB, or is for another kind of picture."""
    from fscview.colour import icc

    colour, channels = stored.colour, stored.colour.shape[2]
    if icc.channels_of(profile) != channels:
        return False
    if colour.dtype.kind != "f":
        codes = np.arange(stored.top + 1) / stored.top
        if channels == 1:
            look_up(
                icc.to_linear_srgb(codes[:, None], profile)[:, 1].clip(0, 1),
                colour[..., 0],
                planes[0],
            )
            planes[1:] = planes[0]
            return True
        if channels == 3 and (shaper := icc.shaper_of(profile)).additive:
            if shaper.is_srgb:
                return False
            for channel, curve in enumerate(shaper.curves):
                table = np.interp(codes, np.linspace(0, 1, len(curve)), curve)
                look_up(table.astype(np.float32), colour[..., channel], planes[channel])
            mix_primaries(planes, shaper.to_srgb)
            return True
    rows = max(1, _BAND_PIXELS // colour.shape[1])
    for top in range(0, len(colour), rows):
        values = _shares(colour[top : top + rows], stored.top).reshape(-1, channels)
        band = planes[:, top : top + rows]
        band[:] = icc.to_linear_srgb(values, profile).clip(0, 1).T.reshape(band.shape)
    return True


def _shares(values: Floats, top: float) -> Floats:
    return np.nan_to_num(np.clip(values / np.float32(top), 0, 1), copy=False)
