"""What a monitor's channels do to each other: the light that no sum of ramps gives."""

from collections.abc import Callable
from itertools import product

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.spatial.distance import cdist

from fscview.colour.calibration import CUBE_NODES, in_cube
from fscview.colour.difference import delta_e00
from fscview.colour.spaces import decode_srgb, encode_srgb, xyz_to_lab
from fscview.compute.arrays import Floats
from fscview.panel.fitting import Additive
from fscview.panel.patches import Patches

_MOST_PATCHES, _FEWEST_GREYS = 400, 4
_SHARES = (1.0, 0.0), (1.0, 1.0), (0.03, 1.0)
_SPILLS, _NOISES = (0.001, 0.05), (1e-9, 1e-7, 1e-5, 1e-3)
# Left out, patches must be this much nearer in mean ΔE00 than the additive model fits them.
_WORTH_IT = 0.1


def fit_interaction(patches: Patches, additive: Additive) -> Callable[[Floats], Floats] | None:
    """From codes to XYZ, by kriging the additive model's errors. None where the channels add up.

    The smoothing is that which best predicts each patch from all the others.
    """
    lit = patches.levels > 0
    codes, which = np.unique(patches.codes[lit], axis=0, return_inverse=True)
    xyz = np.zeros_like(codes)
    np.add.at(xyz, which.ravel(), patches.xyz[lit] / patches.levels[lit, None])
    xyz /= np.bincount(which.ravel())[:, None]
    # Greys count for most, so they are never thinned out.
    order = np.random.default_rng(0).permutation(len(codes))
    kept = order[np.argsort(np.ptp(codes[order], axis=1) > 0, kind="stable")][:_MOST_PATCHES]
    codes, xyz, white = codes[kept], xyz[kept], additive.white_xyz

    additive_errors, additive = xyz - additive.xyz(codes), _through_greys(codes, xyz, additive)

    to_channels = np.linalg.inv(additive.gain_xyz)

    def sizes_of(plain_xyz: Floats, spill: float) -> Floats:
        """A channel's error grows with its own light, and by `spill` with the others'."""
        channels = (plain_xyz - additive.black_xyz) @ to_channels
        return channels + spill * (channels.sum(axis=1, keepdims=True) + 0.05)

    def mean_de00(errors_xyz: Floats) -> float:
        return float(delta_e00(xyz_to_lab(xyz - errors_xyz, white), xyz_to_lab(xyz, white)).mean())

    plain, trials = additive.xyz(codes), []
    for shares in _SHARES:
        likeness = _likeness(codes, codes, shares)
        for spill, noise in product(_SPILLS, _NOISES):
            sizes = sizes_of(plain, spill)
            errors = (xyz - plain) @ to_channels / sizes
            weights, missed = np.zeros((2, *errors.shape))
            for c in range(3):
                # A dark channel says little of its own error, which is a share of nothing.
                doubt = noise / sizes[:, c] ** 2
                inverse = np.linalg.inv(likeness + np.diag(doubt))
                weights[:, c] = inverse @ errors[:, c]
                missed[:, c] = weights[:, c] / np.diag(inverse)
            trials.append((mean_de00(missed * sizes @ additive.gain_xyz), shares, spill, weights))
    left_out, shares, spill, weights = min(trials, key=lambda trial: trial[0])
    if left_out > mean_de00(additive_errors) - _WORTH_IT:
        return None
    # On a grid, since inverting it asks for half a million colours.
    planes = [_likeness(plane.reshape(-1, 3), codes, shares) @ weights for plane in CUBE_NODES]
    cube = np.reshape(planes, CUBE_NODES.shape)

    def xyz_of(some: Floats) -> Floats:
        plain = additive.xyz(some)
        return plain + in_cube(cube, some) * sizes_of(plain, spill) @ additive.gain_xyz

    return xyz_of


def _through_greys(codes: Floats, xyz: Floats, additive: Additive) -> Additive:
    """With the curves of the greys, where those were measured, and not a compromise."""
    greys = np.flatnonzero(np.ptp(codes, axis=1) == 0)
    greys = greys[np.argsort(codes[greys, 0])]
    levels = codes[greys, 0]
    if len(greys) < _FEWEST_GREYS or (levels[0], levels[-1]) != (0, 1):
        return additive
    channels = (xyz[greys] - xyz[greys[0]]) @ np.linalg.inv(additive.gain_xyz)
    if channels[-1].min() <= 0:
        return additive
    # Against the sRGB curve, whose straight foot is also the likeliest below the darkest grey.
    curves = PchipInterpolator(levels, encode_srgb(np.maximum.accumulate(channels / channels[-1])))
    luts = decode_srgb(curves(np.linspace(0, 1, 256))).T
    return Additive(additive.gain_xyz * channels[-1][:, None], xyz[greys[0]], luts)


def _likeness(some: Floats, others: Floats, shares: tuple[float, float]) -> Floats:
    """Of errors that follow the codes, and of those that follow saturation and value.

    Those are what a white sub-pixel, a power limit or a colour enhancer goes by.
    """

    def saturation_and_value(codes: Floats) -> Floats:
        value = codes.max(axis=1)
        return np.column_stack([np.ptp(codes, axis=1) / (value + 1e-3), value])

    def matern(apart: Floats) -> Floats:
        return (1 + apart) * np.exp(-apart)

    by_tone = matern(cdist(saturation_and_value(some), saturation_and_value(others)))
    return shares[0] * matern(cdist(some, others)) + shares[1] * by_tone
