"""What a monitor's channels do to each other: the light that no sum of ramps gives."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist

from fscview.colour.difference import delta_e00
from fscview.colour.spaces import xyz_to_lab
from fscview.compute.arrays import Floats
from fscview.panel.fitting import Additive
from fscview.panel.patches import Patches

_MOST_PATCHES = 1000
_REACHES, _NOISES = (0.6, 1.2, 2.4), 10.0 ** np.arange(-8, 1)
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

    def size_of(some: Floats) -> Floats:
        """Errors grow with the light."""
        return (some**2).sum(axis=1, keepdims=True) + 0.02

    def mean_de00(errors: Floats) -> float:
        seen = xyz_to_lab(xyz - errors * size_of(codes), white)
        return float(delta_e00(seen, xyz_to_lab(xyz, white)).mean())

    errors, trials = (xyz - additive.xyz(codes)) / size_of(codes), []
    for reach in _REACHES:
        strengths, modes = np.linalg.eigh(_likeness(codes, codes, reach))
        for noise in _NOISES:
            inverse = 1 / (strengths.clip(0) + noise)
            weights = modes @ (inverse[:, None] * (modes.T @ errors))
            trials.append((mean_de00(weights / (modes**2 @ inverse)[:, None]), reach, weights))
    left_out, reach, weights = min(trials, key=lambda trial: trial[0])
    if left_out > mean_de00(errors) - _WORTH_IT:
        return None
    # On a grid, since a monitor's cube asks for half a million colours.
    from scipy.interpolate import RegularGridInterpolator

    axis = np.linspace(0, 1, 21)
    grid = np.stack(np.meshgrid(axis, axis, axis, indexing="ij"), axis=-1)
    found = _likeness(grid.reshape(-1, 3), codes, reach) @ weights
    between = RegularGridInterpolator((axis,) * 3, found.reshape(grid.shape))
    return lambda some: additive.xyz(some) + between(some.clip(0, 1)) * size_of(some)


def _likeness(some: Floats, others: Floats, reach: float) -> Floats:
    """Matérn's covariance of order 5/2."""
    apart = cdist(some, others) * np.sqrt(5) / reach
    return (1 + apart + apart**2 / 3) * np.exp(-apart)
