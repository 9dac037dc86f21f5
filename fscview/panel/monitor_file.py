"""The user's own monitor, from measurements or from its ICC profile, and how fast it is."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from fscview import limits
from fscview.colour.calibration import additive_monitor, tabled_monitor
from fscview.colour.grey_to_grey import GreyToGrey
from fscview.colour.monitor import Monitor, ResponseSpec
from fscview.colour.spaces import XYZ_TO_SRGB, adaptation_to_d65
from fscview.errors import InputError, warn
from fscview.files.binary import read_bytes
from fscview.system.colour_management import colour_management

_SLOWEST_MS = 100
_TIME = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|nan|inf"
_TIMES = re.compile(rf"\s*({_TIME})\s*(?:ms)?\s*(?:[,;/ ]\s*({_TIME})\s*(?:ms)?\s*)?", re.I)


def load_monitor(
    path: str | os.PathLike[str] | None,
    response: ResponseSpec | None = None,
    packed: bool = False,
    folder: Path | None = None,
) -> Monitor:
    """From `.ti3`, CSV, `.icc` or `.icm`. The monitor keeps its own white and its own black.

    packed: it is a projector in QUAD4X mode. folder: where relative paths start.
    """
    if path is not None:
        monitor = _calibrated(Path(folder or "", path))
    elif packed:
        monitor = Monitor.linear()
        warn(
            "--pack quad4x sends linear codes, since a PROPixx is linear. For a projector that "
            "is not, give --monitor."
        )
    else:
        monitor = Monitor()
    if (not monitor.is_srgb or response is not None) and (managed := colour_management()):
        warn(managed)
    return replace(monitor, response=load_response(response, folder))


def load_response(spec: ResponseSpec | None, folder: Path | None = None) -> GreyToGrey | None:
    if spec is None:
        return None
    is_named = isinstance(spec, str | os.PathLike)
    text = str(spec) if is_named else ",".join(map(str, np.ravel(np.array(spec))))
    if times := _TIMES.fullmatch(text):
        rise_ms, fall_ms = float(times[1]), float(times[2] or times[1])
        if not (0 <= rise_ms <= _SLOWEST_MS and 0 <= fall_ms <= _SLOWEST_MS):
            raise InputError(f"A monitor's response must be 0 to {_SLOWEST_MS} ms, not {text}.")
        return GreyToGrey.of(rise_ms, fall_ms)
    path = Path(folder or "", text)
    if not (is_named and text.strip() and (path.exists() or "*" in text)):
        raise InputError(
            f"The monitor's response, {text!r}, is not a file, a time in ms such as 4, or a rise "
            "and a fall such as 3,5."
        )
    from fscview.panel.steps_file import read_grey_to_grey

    return read_grey_to_grey(path)


def _calibrated(path: Path) -> Monitor:
    data = read_bytes(path, limits.MAX_TEXT_FILE_BYTES)
    if data[36:40] == b"acsp" or path.suffix.lower() in (".icc", ".icm"):
        try:
            return _from_profile(data)
        except InputError as error:
            raise InputError(f"{path}: {error}.") from error
    from fscview.panel.fitting import fit_display
    from fscview.panel.interaction import fit_interaction
    from fscview.panel.patches import read_patches

    patches = read_patches(path)
    if patches.led is not None:
        raise InputError(f"{path} has an LED column, so it describes a panel and not a monitor.")
    fit = fit_display(patches)
    xyz_of = fit_interaction(patches, fit)
    black, white = (xyz_of or fit.xyz)(np.array([[0.0] * 3, [1.0] * 3]))
    luminance = patches.cd_per_m2 and float(patches.cd_per_m2 * (patches.white_y or white[1]))
    to_srgb = XYZ_TO_SRGB @ adaptation_to_d65(white - black)
    if xyz_of is None:
        return additive_monitor(to_srgb @ fit.gain_xyz.T, fit.luts, luminance)
    return tabled_monitor(lambda codes: xyz_of(codes) @ to_srgb.T, luminance)


def _from_profile(profile: bytes) -> Monitor:
    from fscview.colour import icc

    if icc.channels_of(profile) != 3:
        raise InputError("the ICC profile is not for an RGB display")
    shaper, luminance = icc.shaper_of(profile), icc.luminance_cd_per_m2(profile)
    if shaper.additive:
        return additive_monitor(shaper.to_srgb, shaper.curves, luminance)
    return tabled_monitor(lambda codes: icc.to_linear_srgb(codes, profile), luminance)
