"""Characterisation, with the backlight at full and dimmed."""

import numpy as np

import fscview
from fscview.colour.spaces import SRGB_TO_XYZ, encode_srgb
from fscview.panel.fitting import characterise
from fscview.panel.patches import Patches

_SIMULATED = "None is known. Our panel is simulated: its primaries add exactly, with 1% noise."


def _fitted(codes, levels):
    """An S-shaped LC curve, which is not the fit's starting gamma, and a contrast of 500:1."""
    opened = np.sin(np.pi / 2 * codes ** np.array([1.3, 1.4, 1.5])) ** 2
    xyz = (opened + 0.002) @ SRGB_TO_XYZ.T * levels[:, None]
    xyz *= np.random.default_rng(0).normal(1, 0.01, (len(xyz), 1))
    return characterise(Patches("simulated", codes, xyz, None, None, levels))


def rows(data):
    ramps = (np.eye(3)[:, None] * np.linspace(0, 1, 11)[:, None]).reshape(-1, 3)
    left_out = _fitted(ramps, np.ones(len(ramps))).left_out_de00.mean()
    yield (
        "ΔE00 of a fit to 11-step ramps, on patches left out",
        "About 1",
        f"{left_out:.2f}",
        _SIMULATED,
    )
    shuffle = fscview.load_picture("pattern:shuffle", fscview.Panel.ideal((32, 16)))
    codes = np.vstack([ramps, encode_srgb(shuffle[:2]).reshape(-1, 3).round(4)])
    levels = np.append(np.ones(len(ramps)), np.random.default_rng(1).uniform(0.2, 1, 64))
    found = _fitted(codes, levels)
    allowing, ignoring = (
        e[len(ramps) :].mean() for e in (found.left_out_de00, found.undimmed_de00)
    )
    yield (
        "ΔE00 of patches dimmed to between 0.2 and 1, with the backlight's level and without",
        "About 1 for the model",
        f"{allowing:.2f} and {ignoring:.1f}",
        _SIMULATED,
    )
