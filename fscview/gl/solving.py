"""Solving a moving picture's LC on the graphics card, so that a frame needs only its LEDs."""

import numpy as np
from OpenGL import GL

from fscview.compute.arrays import Planes
from fscview.gl.fields import FieldRenderer
from fscview.gl.programs import Programs
from fscview.gl.textures import Texture
from fscview.schemes.lc_rule import LcRule, Method


class LcSolver:
    """Fills a renderer's LC texture. `picture` is in the panel's primaries."""

    def __init__(
        self, programs: Programs, renderer: FieldRenderer, rule: LcRule, picture: Planes
    ) -> None:
        self._renderer, self.picture = renderer, Texture.of(picture[..., None])
        self._sharing = rule.sharing
        layers = renderer.lc.layers
        methods = {each.name: each for each in Method}
        constants = methods | {"METHOD": rule.method, "LAYERS": layers, "TAPS": 0}
        self._program = programs.get("solve.frag", **constants)
        self._uniforms: dict[str, object] = {"picture": self.picture, "ridge": rule.ridge}
        if rule.matrix is not None:
            self._uniforms["to_ratios"] = np.ascontiguousarray(rule.matrix.T, np.float32)
        self._framebuffer = int(GL.glGenFramebuffers(1))
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, self._framebuffer)
        attachments = [GL.GL_COLOR_ATTACHMENT0 + layer for layer in range(layers)]
        for layer, attachment in enumerate(attachments):
            GL.glFramebufferTextureLayer(GL.GL_FRAMEBUFFER, attachment, renderer.lc.name, 0, layer)
        GL.glDrawBuffers(layers, attachments)

    def solve(self, shift: tuple[int, int], is_first: bool) -> None:
        """For the renderer's LEDs, and the picture moved right and down by `shift`."""
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, self._framebuffer)
        GL.glViewport(0, 0, *self._renderer.size)
        # The first frame is solved as a still, in which each pixel has its own weights.
        frame = {"shift": shift, "sharing": 1 if is_first else self._sharing}
        self._program.draw(self._renderer.uniforms | self._uniforms | frame)

    def release(self) -> None:
        GL.glDeleteFramebuffers(1, [self._framebuffer])
        self.picture.release()
