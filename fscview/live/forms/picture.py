"""A scrolling picture, sent once. From it and each frame's LEDs, `solve.frag` finds the LC."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fscview.drive import Drive
from fscview.live.forms.form import Form, Painter
from fscview.live.ring import RingLayout, Slot
from fscview.schemes.lc_rule import LcRule

if TYPE_CHECKING:
    from fscview.gl.solving import LcSolver


@dataclass(frozen=True, eq=False)
class ScrolledPicture(Form):
    """The ring's one set of pixels is the picture before it has moved, in the panel's primaries."""

    name = "picture"
    solves_lc = True
    rule: LcRule

    def layout(self, drive: Drive) -> RingLayout:
        return RingLayout(drive.led.shape, (3, *drive.size[::-1]), pixels_once=True)

    def pack(self, *_frame: Any) -> None:
        pass

    def painter(self, *drawing: Any) -> Painter:
        return _PicturePainter(self.rule, *drawing)


class _PicturePainter(Painter):
    def __init__(self, rule: LcRule, *drawing: Any) -> None:
        super().__init__(*drawing)
        self._rule = rule
        self._solver: LcSolver | None = None

    def take(self, slot: Slot) -> None:
        if self._solver is None:
            from fscview.gl.solving import LcSolver

            self._solver = LcSolver(self.programs, self.renderer, self._rule, slot.pixels)
        super().take(slot)

    def scroll(self, shift: tuple[int, int]) -> None:
        if self._solver is not None and self.stale:
            self._solver.solve(shift)

    def release(self) -> None:
        if self._solver is not None:
            self._solver.release()
