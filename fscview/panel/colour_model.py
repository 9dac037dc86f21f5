"""The colour that a panel gives for its LED and LC values."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fscview.colour.spaces import (
    D65_XY,
    SRGB_TO_XYZ,
    XYZ_TO_SRGB,
    adaptation_to_d65,
    rgb_to_xyz_matrix,
)
from fscview.compute.arrays import Floats


@dataclass(frozen=True, eq=False)
class ColourModel:
    """XYZ = Σ over LED primaries c of B[c] · (black[c] + Σ over sub-pixels s of gain[c, s] · LUT).

    gain_xyz: (3, sub-pixels, 3), open minus closed. One sub-pixel with no filter, or three.
    black_xyz: (3, 3), what each primary leaks through closed LC.
    luts: (3, sub-pixels, steps), rising from 0 to 1 over evenly spaced codes.
    gamma: the LUT of every primary, where `luts` is None.
    """

    gain_xyz: Floats = field(default_factory=lambda: SRGB_TO_XYZ.T[:, None].copy())
    black_xyz: Floats = field(default_factory=lambda: np.zeros((3, 3)))
    luts: Floats | None = None
    gamma: float = 2.2

    @staticmethod
    def from_primaries(
        primaries_xy: ArrayLike,
        white_xy: ArrayLike = D65_XY,
        *,
        contrast: float = np.inf,
        gamma: float = 2.2,
        filters: ArrayLike | None = None,
    ) -> ColourModel:
        """`filters` is (sub-pixels, 3): how much of each primary each sub-pixel passes."""
        primaries = rgb_to_xyz_matrix(primaries_xy, white_xy).T
        passes = np.ones((1, 3)) if filters is None else np.asarray(filters, np.float64)
        shares = (passes / passes.sum(axis=0)).T
        gain = (1 - 1 / contrast) * shares[:, :, None] * primaries[:, None]
        return ColourModel(gain, primaries / contrast, gamma=gamma)

    @property
    def subpixels(self) -> int:
        return self.gain_xyz.shape[1]

    @property
    def primaries_xyz(self) -> Floats:
        """A row for each LED primary, seen through open LC."""
        return self.gain_xyz.sum(axis=1) + self.black_xyz

    @cached_property
    def xyz_to_light(self) -> Floats:
        """The matrix to linear sRGB, for an eye adapted to the panel's white."""
        return XYZ_TO_SRGB @ adaptation_to_d65(self.primaries_xyz.sum(axis=0))

    def transmittance(self, code: Floats, subpixel: int = 0) -> Floats:
        """A Drive's `lc` for codes from 0 to 1: the LUT of green, or of a filter's own primary."""
        if self.luts is None:
            return code**self.gamma
        lut = self._own_lut(self.luts, subpixel)
        return np.interp(code, np.linspace(0, 1, len(lut)), lut)

    def code(self, transmittance: Floats, subpixel: int = 0) -> Floats:
        """The inverse of `transmittance`."""
        if self.luts is None:
            return transmittance ** (1 / self.gamma)
        lut = self._own_lut(self.luts, subpixel)
        return np.interp(transmittance, lut, np.linspace(0, 1, len(lut)))

    def _own_lut(self, luts: Floats, subpixel: int) -> Floats:
        return luts[1, 0] if self.subpixels == 1 else luts[subpixel % 3, subpixel % 3]


IDEAL_COLOUR = ColourModel()
