"""The picture itself, in the panel's primaries. From it, `solve.frag` finds the LC."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from fscview.compute.arrays import Floats
from fscview.drive import Drive
from fscview.live.forms.form import Form, Painter
from fscview.live.ring import RingLayout, Slot
from fscview.schemes.lc_rule import LcRule

if TYPE_CHECKING:
    from fscview.gl.solving import LcSolver


@dataclass(frozen=True, eq=False)
class ChangingPicture(Form):
    """Each frame brings the part that changed. Only the producer has it, and so packs it."""

    name = "picture parts"
    solves_lc = True
    scrolls: ClassVar[bool] = False
    rule: LcRule

    def layout(self, drive: Drive) -> RingLayout:
        return RingLayout(drive.led.shape, (3, *drive.size[::-1]), pixels_once=self.scrolls)

    def pack(self, *_frame: Any) -> None:
        pass

    def passable(self, led: Floats) -> Floats:
        return self.rule.passable(led)

    def painter(self, *drawing: Any) -> Painter:
        return _PicturePainter(self, *drawing)


class ScrolledPicture(ChangingPicture):
    """It is sent once, as it is before it has moved."""

    name = "picture"
    scrolls = True


class _PicturePainter(Painter):
    def __init__(self, form: ChangingPicture, *drawing: Any) -> None:
        super().__init__(*drawing)
        self._rule, self._scrolls = form.rule, form.scrolls
        self._solver: LcSolver | None = None
        self._has_changed = False

    def take(self, slot: Slot) -> None:
        if self._solver is None:
            from fscview.gl.solving import LcSolver

            self._solver = LcSolver(self.programs, self.renderer, self._rule, slot.pixels)
        elif not self._scrolls and slot.pixels.size:
            _, height, width = slot.pixels.shape
            self._solver.picture.write(slot.pixels, part=(*slot.corner, width, height))
            self._has_changed = True
        super().take(slot)

    def scroll(self, shift: tuple[int, int]) -> None:
        if self._solver is not None and self.stale:
            shift = shift if self._scrolls else (0, 0)
            self._solver.solve(shift, is_first=not (any(shift) or self._has_changed))

    def release(self) -> None:
        if self._solver is not None:
            self._solver.release()
