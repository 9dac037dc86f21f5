"""The two halves that every form has."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar

from numpy.typing import NDArray

from fscview.compute.arrays import Floats
from fscview.drive import Drive
from fscview.live.ring import RingLayout, Slot

if TYPE_CHECKING:
    from fscview.gl.fields import FieldRenderer
    from fscview.gl.programs import Programs
    from fscview.gl.textures import Target
    from fscview.panel.model import Panel
    from fscview.schemes.regions import Region


class Painter:
    """The presenter's half. By itself it takes the LEDs alone, as a backlight's screen needs.

    kept: each field in the monitor's codes. Those that are `stale` must be drawn again.
    """

    def __init__(self, programs: Programs, renderer: FieldRenderer, kept: list[Target]) -> None:
        self.programs, self.renderer, self.kept = programs, renderer, kept
        self.stale: set[int] = set()

    def take(self, slot: Slot) -> None:
        """The slot must stay as it is until the next one has been taken, or `forget` is called."""
        self.renderer.light_up(slot.led)
        self.stale = set(range(len(self.kept)))

    def scroll(self, shift: tuple[int, int]) -> None:
        """This frame's picture has moved this far right and down since the scene began."""

    def upload(self, fields: Iterable[int]) -> None:
        """These fields are about to be drawn."""

    def add(self, field: int, exposure: float) -> None:
        """Draw a field's linear light, top row first."""
        from fscview.gl.fields import GlView

        self.renderer.draw(field, GlView.LINEAR, exposure, top_first=True)

    def forget(self) -> None:
        """The ring is about to close."""

    def release(self) -> None:
        """Free its own textures, and let go of the ring."""


class FieldPainter(Painter, ABC):
    """Each field is uploaded as it comes up. All at once, they would hold up the first."""

    _slot: Slot | None = None

    def hold(self, slot: Slot) -> None:
        if slot.pixels.shape[:-3:-1] != self.renderer.size:  # it builds on the slot before
            self.upload(range(len(self.kept)))
        self._slot, self._waiting = slot, set(range(len(self.kept)))

    def upload(self, fields: Iterable[int]) -> None:
        if self._slot is not None:
            _, pixels, corner, _ = self._slot
            for field in self._waiting.intersection(fields) if pixels.size else ():
                self._waiting.remove(field)
                self.write(field, pixels[field], (*corner, pixels.shape[-1], pixels.shape[-2]))

    @abstractmethod
    def write(self, field: int, pixels: NDArray[Any], part: tuple[int, int, int, int]) -> None: ...

    def forget(self) -> None:
        self.upload(range(len(self.kept)))  # the next ring may begin with a part of a frame
        self._slot = None

    def release(self) -> None:
        self._slot = None


class Form(ABC):
    """solves_lc: the presenter finds the LC, so frames after the first need only their LEDs.

    uses_shaders: they make the fields, and so must correct them for the monitor.
    """

    name: ClassVar[str]
    solves_lc: ClassVar[bool] = False
    uses_shaders: ClassVar[bool] = True

    @abstractmethod
    def layout(self, drive: Drive) -> RingLayout: ...

    @abstractmethod
    def pack(self, drive: Drive, panel: Panel, region: Region, out: NDArray[Any]) -> None:
        """Write a region of the frame to a slot's pixels."""

    def passable(self, led: Floats) -> Floats:
        """Where `solves_lc`: LEDs whose fields add up to the most light that the LC can pass."""
        return led

    @abstractmethod
    def painter(
        self, programs: Programs, renderer: FieldRenderer, kept: list[Target]
    ) -> Painter: ...
