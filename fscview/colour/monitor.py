"""The monitor that light is shown on."""

from dataclasses import dataclass, field

import numpy as np

from fscview.compute.arrays import Floats

ENCODING_STEPS = 1024


@dataclass(frozen=True, eq=False)
class Monitor:
    """How to turn linear sRGB into this monitor's codes. The default is an sRGB monitor.

    from_srgb: the matrix from linear sRGB to the monitor's linear RGB. It keeps white at 1, 1, 1.
    encoding: (ENCODING_STEPS, 3). Row i holds the codes, 0 to 1, that give the linear value
        (i / (ENCODING_STEPS - 1))². None is the sRGB curve.
    white_cd_per_m2: the luminance of a steady white, where it was measured.
    """

    from_srgb: Floats = field(default_factory=lambda: np.eye(3))
    encoding: Floats | None = None
    white_cd_per_m2: float | None = None
