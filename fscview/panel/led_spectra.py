"""The primaries of LEDs whose spectra were measured."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fscview.compute.arrays import Floats
from fscview.errors import InputError, warn
from fscview.files.assets import ASSETS
from fscview.files.spectra import Spectrum, read_spectra

_DARK = 0.01
_CUT_OFF = 0.1


def read_primaries_xy(name: str) -> Floats:
    """Red, green and blue, told by their colour, so that their order and a white do not matter.

    In `name`, {primary} stands for r, g and b.
    """
    paths = dict.fromkeys(Path(name.replace("{primary}", letter)) for letter in "rgb")
    spectra = [
        replace(each, name=path.name) if len(paths) > 1 else each
        for path in paths
        for each in read_spectra(path)
    ]
    xyz = np.array([_xyz(each) for each in spectra]).reshape(-1, 3)
    totals = xyz.sum(axis=1)
    # A reading of black is all noise, whose colour can be anything.
    lit = np.flatnonzero(totals > (_DARK * np.sort(totals)[-3] if len(totals) > 3 else 0))
    x, y = (xyz[lit, :2] / totals[lit, None]).T
    if len(lit) < 3 or x.max() < 0.5 or y.max() < 0.45 or y.min() > 0.22:
        raise InputError(
            f"{name} has light in {len(lit)} of its spectra, but not a red, a green and a blue. "
            "For a file each, put {primary} in the name where they have r, g and b."
        )
    chosen = [int((x - y).argmax()), int(y.argmax()), int((x + y).argmin())]
    primaries = [spectra[lit[index]] for index in chosen]
    if len(spectra) > 3:
        names = ", ".join(each.name for each in primaries)
        warn(
            f"{name}: of its {len(spectra)} spectra, these were taken as red, green, blue: {names}."
        )
    for each in primaries:
        for end in (0, -1):
            if each.power[end] > _CUT_OFF * each.power.max() and 400 < each.nm[end] < 700:
                warn(f"{name}: {each.name} is cut off at {each.nm[end]:g} nm, where it has light.")
    return np.column_stack([x, y])[chosen].clip(1e-6, 1)


def _xyz(spectrum: Spectrum) -> Floats:
    from scipy.interpolate import CubicSpline

    observer = np.loadtxt(ASSETS / "cie-1931.csv", delimiter=",")
    matching = CubicSpline(observer[:, 0], observer[:, 1:], extrapolate=False)(spectrum.nm)
    weighted = np.nan_to_num(matching) * spectrum.power[:, None]
    return np.asarray(np.trapezoid(weighted, spectrum.nm, axis=0))
