"""The monitor that light is shown on."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fscview.colour.grey_to_grey import GreyToGrey
from fscview.colour.spaces import encode_srgb
from fscview.compute.arrays import Floats

ENCODING_STEPS = 1024
ENCODED_LEVELS = np.linspace(0, 1, ENCODING_STEPS) ** 2

type ResponseSpec = str | os.PathLike[str] | float | Sequence[float]
"""What `--monitor-response` takes: a file, one time in ms, or a rise and a fall."""


@dataclass(frozen=True, eq=False)
class Monitor:
    """How to turn linear sRGB into this monitor's codes. The default is an instant sRGB monitor.

    from_srgb: the matrix from linear sRGB to the monitor's linear RGB. It keeps white at 1, 1, 1.
    encoding: (ENCODING_STEPS, 3), the codes, 0 to 1, that give the `ENCODED_LEVELS`. None is the
        sRGB curve.
    white_cd_per_m2: the luminance of a steady white, where it was measured.
    cube: [red, green, blue, 3], where the channels do not add up: from the square roots of the
        linear RGB that is wanted, evenly spaced, to those of what must be encoded.
    response: how fast its glass follows.
    """

    from_srgb: Floats = field(default_factory=lambda: np.eye(3))
    encoding: Floats | None = None
    white_cd_per_m2: float | None = None
    cube: Floats | None = None
    response: GreyToGrey | None = None

    @staticmethod
    def linear() -> Monitor:
        """One whose light is in proportion to its codes, as a PROPixx's is."""
        return Monitor(encoding=ENCODED_LEVELS[:, None].repeat(3, axis=1).astype(np.float32))

    @property
    def is_srgb(self) -> bool:
        return self.encoding is None and np.allclose(self.from_srgb, np.eye(3))

    def codes(self, levels: Floats) -> Floats:
        """(levels, 3): each channel's code for each of these linear values."""
        if self.encoding is None:
            return encode_srgb(levels)[:, None].repeat(3, axis=1)
        roots = np.sqrt(levels), np.sqrt(ENCODED_LEVELS)
        return np.stack([np.interp(*roots, codes) for codes in self.encoding.T], axis=1)
