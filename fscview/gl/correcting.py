"""Finding, once a frame, the scales that correct its fields for a slow monitor."""

from collections.abc import Callable

import numpy as np
from OpenGL import GL

from fscview.compute.arrays import Size
from fscview.gl.programs import Programs
from fscview.gl.textures import Target, Texture
from fscview.optics.glass import ROUNDS, Correction


class Corrector:
    """`scales` is top row first."""

    def __init__(self, programs: Programs, correction: Correction, size: Size) -> None:
        self._levels, fields = correction.levels.tolist(), correction.fields
        self._lights, self.scales = Target((size[0], size[1] * len(self._levels))), Target(size)
        rows = (fields * size[1])[:, None].repeat(4, axis=1)
        segments = np.hstack([correction.decay, correction.weights, rows]).reshape(-1, 5, 4)
        self._textures = step_textures(correction.speeds, correction.gains[None]) | {
            "segments": Texture.of(segments),
            "lights": self._lights,
        }
        self._uniforms = self._textures | {"brightness": correction.brightness}
        self._program = programs.get(
            "correct.frag",
            SEGMENTS=len(fields),
            ROUNDS=ROUNDS,
            OVERDRIVEN=len(correction.gains) > 0,
        )

    def solve(self, draw: Callable[[int, float], None]) -> None:
        """`draw` gives a field's light at a level. The framebuffer in use is left as it was."""
        framebuffer = int(GL.glGetIntegerv(GL.GL_DRAW_FRAMEBUFFER_BINDING))
        viewport, (width, height) = GL.glGetIntegerv(GL.GL_VIEWPORT), self.scales.size
        self._lights.select()
        for field, level in enumerate(self._levels):
            GL.glViewport(0, field * height, width, height)
            draw(field, level)
        self.scales.select()
        self._program.draw(self._uniforms)
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
        GL.glViewport(*viewport)

    def release(self) -> None:
        for texture in (self.scales, *self._textures.values()):
            texture.release()


def step_textures(speeds: np.ndarray, gains: np.ndarray) -> dict[str, Texture]:
    """For `stepping.glsl`."""
    gains = gains if gains.size else np.ones((1, 1, 1))
    return {"speeds": Texture.of(speeds[..., None]), "gains": Texture.of(gains[..., None])}
