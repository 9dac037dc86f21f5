"""Textures, and the framebuffers that draw into them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from OpenGL import GL

from fscview.compute.arrays import Size
from fscview.errors import HardwareError

# (channels, type): the internal format, and the layout and type of what is uploaded.
_FORMATS = {
    (1, np.uint16): (GL.GL_R16, GL.GL_RED, GL.GL_UNSIGNED_SHORT),
    (1, np.float32): (GL.GL_R32F, GL.GL_RED, GL.GL_FLOAT),
    (3, np.float32): (GL.GL_RGBA32F, GL.GL_RGB, GL.GL_FLOAT),
    (4, np.float32): (GL.GL_RGBA32F, GL.GL_RGBA, GL.GL_FLOAT),
    (4, np.uint8): (GL.GL_RGBA, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE),
}
# The order of a window's own bytes, so that a copy to one is plain.
_BLUE_FIRST = GL.GL_BGRA, GL.GL_UNSIGNED_BYTE


class Texture:
    """Holds an array of (height, width, channels), or of (layers, height, width, channels)."""

    def __init__(
        self, shape: tuple[int, ...], dtype: type[Any] = np.float32, *, smooth: bool = False
    ):
        _check_limits(shape)
        self.size: Size = shape[-2], shape[-3]
        self.layers = shape[0] if len(shape) == 4 else 1
        self.kind = GL.GL_TEXTURE_2D_ARRAY if len(shape) == 4 else GL.GL_TEXTURE_2D
        self.name = int(GL.glGenTextures(1))
        self._dtype = dtype
        internal, *self._pixels = _FORMATS[shape[-1], dtype]
        GL.glBindTexture(self.kind, self.name)
        allocate = GL.glTexImage3D if len(shape) == 4 else GL.glTexImage2D
        order = _BLUE_FIRST if dtype is np.uint8 else self._pixels
        allocate(self.kind, 0, internal, *shape[-2::-1], 0, *order, None)
        if GL.glGetError() == GL.GL_OUT_OF_MEMORY:
            raise HardwareError("The graphics card is out of memory. Try a smaller --size.")
        for setting in (GL.GL_TEXTURE_MIN_FILTER, GL.GL_TEXTURE_MAG_FILTER):
            GL.glTexParameteri(self.kind, setting, GL.GL_LINEAR if smooth else GL.GL_NEAREST)
        for setting in (GL.GL_TEXTURE_WRAP_S, GL.GL_TEXTURE_WRAP_T):
            GL.glTexParameteri(self.kind, setting, GL.GL_CLAMP_TO_EDGE)

    @staticmethod
    def of(values: NDArray[Any], *, smooth: bool = False) -> Texture:
        texture = Texture(
            values.shape, np.uint8 if values.dtype == np.uint8 else np.float32, smooth=smooth
        )
        texture.write(values)
        return texture

    def write(
        self,
        values: NDArray[Any],
        *,
        first_layer: int = 0,
        blue_first: bool = False,
        part: tuple[int, int, int, int] | None = None,
    ) -> None:
        """part: the first column and row, and the width and height, of less than the whole."""
        values = np.ascontiguousarray(values, self._dtype)
        pixels = _BLUE_FIRST if blue_first else self._pixels
        x, y, *size = part or (0, 0, *self.size)
        GL.glBindTexture(self.kind, self.name)
        if self.kind == GL.GL_TEXTURE_2D_ARRAY:
            GL.glTexSubImage3D(self.kind, 0, x, y, first_layer, *size, len(values), *pixels, values)
        else:
            GL.glTexSubImage2D(self.kind, 0, x, y, *size, *pixels, values)

    def release(self) -> None:
        GL.glDeleteTextures(1, [self.name])


class Target(Texture):
    """A texture to draw into. Pictures are bottom row first, unless drawn otherwise."""

    def __init__(self, size: Size, *, floats: bool = True) -> None:
        super().__init__((size[1], size[0], 4), np.float32 if floats else np.uint8)
        self.framebuffer = int(GL.glGenFramebuffers(1))
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, self.framebuffer)
        GL.glFramebufferTexture2D(
            GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, self.kind, self.name, 0
        )

    def select(self) -> None:
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, self.framebuffer)
        GL.glViewport(0, 0, *self.size)

    def read(self) -> NDArray[Any]:
        """The picture as (height, width, 3), top row first."""
        width, height = self.size
        values = np.empty((height, width, 4), self._dtype)
        self.select()
        GL.glReadPixels(0, 0, width, height, *self._pixels, values)
        return values[::-1, :, :3]

    def release(self) -> None:
        GL.glDeleteFramebuffers(1, [self.framebuffer])
        super().release()


def _check_limits(shape: tuple[int, ...]) -> None:
    side = int(GL.glGetIntegerv(GL.GL_MAX_TEXTURE_SIZE))
    layers = int(GL.glGetIntegerv(GL.GL_MAX_ARRAY_TEXTURE_LAYERS))
    if max(shape[-3:-1]) > side or (len(shape) == 4 and shape[0] > layers):
        raise HardwareError(
            f"This needs a texture of {'x'.join(map(str, shape[-2::-1]))}, and the graphics card "
            f"stops at {side}x{side}x{layers}. Use a smaller size or fewer zones."
        )
