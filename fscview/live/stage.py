"""Drawing a show in a window's framebuffer."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol

from numpy.typing import NDArray
from OpenGL import GL

from fscview.colour.monitor import Monitor
from fscview.compute.arrays import Floats, Size
from fscview.gl.fields import Look, View
from fscview.gl.programs import Programs, blending, clear
from fscview.gl.textures import Target, Texture
from fscview.live.frames.canvas import Canvas
from fscview.live.layout import Box, areas, patch_box, place
from fscview.live.messages import Overlay, Start, Style
from fscview.live.schedule import BLACK

_Overlays = list[tuple[Overlay, Texture]]


class Surface(Protocol):
    """A window, as a stage needs it."""

    def select(self) -> None:
        """Make its context current."""

    def framebuffer(self) -> tuple[int, Size]: ...

    def spare_rows(self) -> int:
        """The framebuffer's rows below the size that it gives, which are not shown."""

    def present(self) -> None: ...


class GlStage:
    """`rear` is the backlight's screen in a rig of two stacked LCDs.

    quadrants: the display shows each quarter of a refresh in turn, as a picture of its own.
    """

    def __init__(self, surface: Surface, rear: bool = False, quadrants: bool = False) -> None:
        self._surface, self._rear, self._quadrants = surface, rear, quadrants
        surface.select()
        self._programs = Programs()
        self._style = Style()
        self._cold = False
        self._panes: list[Canvas] = []
        self._overlays: _Overlays = []
        self._caption: _Overlays = []
        self._fused: list[Target] = []
        self._layouts: dict[Size, list[tuple[Box, list[Box]]]] = {}

    def begin(self, start: Start) -> None:
        self.clear()
        style = self._style = start.style
        self._cold = True
        view = View.BACKLIGHT if self._rear else View[style.view.upper()]
        look = Look(style.monitor or Monitor(), style.mark_gamut)
        self._panes = [Canvas(self._programs, feed, look, view) for feed in start.feeds]
        self._overlays, self._layouts = self._textured(style.overlays), {}

    def upload(self, pane: int, led: Floats, pixels: NDArray[Any]) -> None:
        self._surface.select()
        self._panes[pane].upload(led, pixels)

    def advance(self, pane: int, frame: int) -> None:
        self._surface.select()
        self._panes[pane].advance(frame)
        if self._cold and pane == len(self._panes) - 1:
            self._cold = False
            self._warm()

    def draw(self, fields: Sequence[int], patch_lit: bool, quadrant: int = 0) -> None:
        """With quadrants, call it for each in turn."""
        self._surface.select()
        framebuffer, size = self._surface.framebuffer()
        layout = self._layout(size)
        area, boxes = layout[quadrant]
        if not (quadrant or (len(boxes) == 1 and boxes[0].size == size and fields[0] != BLACK)):
            GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
            clear()
        for pane, field, box in zip(self._panes, fields, boxes, strict=True):
            if field != BLACK:
                pane.draw(field, framebuffer, box)
        self._draw_overlays(self._overlays, framebuffer, area)
        if self._style.patch:
            with _only_in(patch_box(area.size).within(area)):
                clear(float(patch_lit))
        if quadrant == len(layout) - 1:
            self._surface.present()

    def fuse(self, caption: Overlay | None = None) -> None:
        self._surface.select()
        self._unfuse()
        self._fused = [pane.fused() for pane in self._panes]
        self._caption = self._textured([caption] if caption else [])

    def clear(self) -> None:
        self._surface.select()
        self._unfuse()
        for pane in self._panes:
            pane.release()
        for _, texture in self._overlays:
            texture.release()
        self._panes, self._overlays, self._layouts = [], [], {}

    def rest(self) -> None:
        self._surface.select()
        framebuffer, size = self._surface.framebuffer()
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
        clear()
        for area, boxes in self._layout(size):
            for pane, fused, box in zip(self._panes, self._fused, boxes, strict=False):
                pane.copy(fused, framebuffer, box)
            self._draw_overlays(self._caption, framebuffer, area)
        self._surface.present()

    def _unfuse(self) -> None:
        for texture in (*self._fused, *(texture for _, texture in self._caption)):
            texture.release()
        self._fused, self._caption = [], []

    def _textured(self, overlays: Sequence[Overlay]) -> _Overlays:
        return [] if self._rear else [(overlay, Texture.of(overlay.rgba)) for overlay in overlays]

    def _warm(self) -> None:
        """Drivers finish compiling at the first draw, which must come before the clock runs."""
        framebuffer, size = self._surface.framebuffer()
        area, boxes = self._layout(size)[0]
        for pane, box in zip(self._panes, boxes, strict=True):
            with _only_in(Box(0, 0, (1, 1))):
                pane.fused().release()
            for field in range(pane.fields):
                pane.draw(field, framebuffer, box)
        self._draw_overlays(self._overlays, framebuffer, area)
        GL.glFinish()

    def _layout(self, size: Size) -> list[tuple[Box, list[Box]]]:
        """Each area, with its panes' boxes."""
        if size not in self._layouts:
            sizes = [pane.size for pane in self._panes]
            shown = Box(0, self._surface.spare_rows(), size)
            self._layouts[size] = [
                (area, [box.within(area) for box in place(sizes, area.size, self._rear)])
                for area in (each.within(shown) for each in areas(size, self._quadrants))
            ]
        return self._layouts[size]

    def _draw_overlays(self, overlays: _Overlays, framebuffer: int, area: Box) -> None:
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
        for overlay, texture in overlays:
            bottom = area.top - overlay.top - texture.size[1]
            GL.glViewport(area.left + overlay.left, bottom, *texture.size)
            with _only_in(area), blending(additive=False):
                self._programs.get("overlay.frag").draw({"picture": texture})


@contextmanager
def _only_in(box: Box) -> Iterator[None]:
    GL.glEnable(GL.GL_SCISSOR_TEST)
    GL.glScissor(box.left, box.bottom, *box.size)
    try:
        yield
    finally:
        GL.glDisable(GL.GL_SCISSOR_TEST)
