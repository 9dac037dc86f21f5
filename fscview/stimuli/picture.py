"""Picture files to linear sRGB."""

from pathlib import Path

import numpy as np

from fscview.colour.spaces import decode_srgb
from fscview.compute.arrays import Floats, Planes
from fscview.errors import InputError
from fscview.files.picture import Stored, decode_picture
from fscview.stimuli.linear import look_up, mix_primaries, srgb_table

_BAND_PIXELS = 2**19


def read_picture(path: Path, quiet: bool = False) -> Planes:
    """Upright, over black, and clipped to sRGB. With no profile, codes are taken to be sRGB."""
    stored = decode_picture(path)
    height, width, _ = stored.colour.shape
    planes = np.empty((3, height, width), np.float32)
    try:
        if not (stored.icc and _through_profile(stored, stored.icc, planes)):
            _without_profile(stored, planes)
    except InputError as error:
        raise InputError(f"{path}: {error}. Save the picture again, as sRGB.") from error
    if stored.alpha is not None:
        planes *= _shares(stored.alpha, stored.top)
    return planes


def _without_profile(stored: Stored, planes: Planes) -> None:
    channels = stored.colour.shape[2]
    for channel, plane in enumerate(planes):
        codes = stored.colour[..., channel % channels]
        if channels == 4:
            black = _shares(stored.colour[..., 3], stored.top)
            plane[:] = decode_srgb((1 - _shares(codes, stored.top)) * (1 - black))
        elif codes.dtype.kind == "f":
            # Floating-point files hold linear light.
            plane[:] = _shares(codes, 1)
        else:
            look_up(srgb_table(stored.top), codes, plane)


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


def _shares(values: Floats, top: int) -> Floats:
    return np.clip(np.nan_to_num(values / np.float32(top), copy=False), 0, 1)
