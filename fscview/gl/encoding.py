"""What `encode.glsl` needs to know about the monitor."""

import numpy as np

from fscview.colour.monitor import ENCODED_LEVELS, Monitor
from fscview.colour.spaces import LUMINANCE
from fscview.gl.textures import Texture


class Encoding:
    """`wide_gamut` is whether the light can have negative components."""

    def __init__(self, monitor: Monitor, wide_gamut: bool, mark_gamut: bool) -> None:
        self.constants = {
            "CALIBRATED": not monitor.is_srgb,
            "CUBE": monitor.cube is not None,
            "WIDE_GAMUT": wide_gamut,
            "MARK_GAMUT": mark_gamut,
        }
        self._textures = {"encoding": Texture.of(monitor.codes(ENCODED_LEVELS)[None], smooth=True)}
        if monitor.cube is not None:
            self._textures["cube"] = Texture.of(monitor.cube)
        self.uniforms = self._textures | {
            "to_monitor": np.ascontiguousarray(monitor.from_srgb.T, np.float32),
            "luminance": tuple((LUMINANCE @ np.linalg.inv(monitor.from_srgb)).tolist()),
        }

    def release(self) -> None:
        for texture in self._textures.values():
            texture.release()
