"""What `encode.glsl` needs to know about the monitor."""

import numpy as np

from fscview.colour.monitor import ENCODING_STEPS, Monitor
from fscview.colour.spaces import LUMINANCE, encode_srgb
from fscview.gl.textures import Texture


class Encoding:
    """`wide_gamut` is whether the light can have negative components."""

    def __init__(self, monitor: Monitor, wide_gamut: bool, mark_gamut: bool) -> None:
        calibrated = monitor.encoding is not None or not np.allclose(monitor.from_srgb, np.eye(3))
        self.constants = {
            "CALIBRATED": calibrated,
            "WIDE_GAMUT": wide_gamut,
            "MARK_GAMUT": mark_gamut,
        }
        codes = monitor.encoding
        if codes is None:
            codes = encode_srgb(np.linspace(0, 1, ENCODING_STEPS) ** 2)[:, None].repeat(3, axis=1)
        self._codes = Texture.of(codes[None], smooth=True)
        self.uniforms = {
            "to_monitor": np.ascontiguousarray(monitor.from_srgb.T, np.float32),
            "luminance": tuple((LUMINANCE @ np.linalg.inv(monitor.from_srgb)).tolist()),
            "encoding": self._codes,
        }

    def release(self) -> None:
        self._codes.release()
