"""The user's own monitor, from measurements or from its ICC profile."""

import os
from pathlib import Path

import numpy as np

from fscview import limits
from fscview.colour.monitor import ENCODING_STEPS, Monitor
from fscview.colour.spaces import XYZ_TO_SRGB, adaptation_to_d65
from fscview.compute.arrays import Floats
from fscview.errors import InputError
from fscview.files.binary import read_bytes
from fscview.panel.patches import read_patches


def load_monitor(path: str | os.PathLike[str]) -> Monitor:
    """From `.ti3`, CSV, `.icc` or `.icm`. The monitor keeps its own white and its own black."""
    data = read_bytes(path, limits.MAX_TEXT_FILE_BYTES)
    if data[36:40] == b"acsp" or Path(path).suffix.lower() in (".icc", ".icm"):
        return _from_profile(data, path)
    from fscview.panel.fitting import fit_display

    patches = read_patches(path)
    if patches.led is not None:
        raise InputError(f"{path} has an LED column, so it describes a panel and not a monitor.")
    fit = fit_display(patches)
    to_srgb = XYZ_TO_SRGB @ adaptation_to_d65(fit.gain_xyz.sum(axis=0)) @ fit.gain_xyz.T
    return _monitor(to_srgb, fit.luts, patches.cd_per_m2 and patches.cd_per_m2 * fit.white_xyz[1])


def _from_profile(profile: bytes, path: object) -> Monitor:
    from fscview.colour import icc

    try:
        if icc.channels_of(profile) != 3:
            raise InputError("the ICC profile is not for an RGB display")
        shaper = icc.shaper_of(profile)
    except InputError as error:
        raise InputError(f"{path}: {error}.") from error
    return _monitor(shaper.to_srgb, shaper.curves, icc.luminance_cd_per_m2(profile))


def _monitor(to_srgb: Floats, curves: Floats, white_cd_per_m2: float | None) -> Monitor:
    from_srgb = np.linalg.inv(to_srgb)
    roots = np.sqrt(np.maximum.accumulate(np.clip(curves, 0, 1), axis=1))
    wanted, codes = np.linspace(0, 1, ENCODING_STEPS), np.linspace(0, 1, curves.shape[1])
    encoding = np.stack([np.interp(wanted, root, codes) for root in roots], axis=1)
    encoding[0] = 0
    return Monitor(
        from_srgb / from_srgb.sum(axis=1, keepdims=True),
        encoding.astype(np.float32),
        white_cd_per_m2 and float(white_cd_per_m2),
    )
