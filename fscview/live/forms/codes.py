"""Finished 8-bit fields, which numba makes several times faster than a software renderer."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fscview.drive import Drive
from fscview.live.forms.form import FieldPainter, Form, Painter
from fscview.live.ring import RingLayout, Slot
from fscview.optics.glass import Correction

if TYPE_CHECKING:
    from fscview.panel.model import Panel
    from fscview.schemes.regions import Region


@dataclass(frozen=True, eq=False)
class Codes(Form):
    """`levels` multiply each field's light."""

    name = "codes"
    uses_shaders = False
    levels: tuple[float, ...]
    correction: Correction | None

    def layout(self, drive: Drive) -> RingLayout:
        return RingLayout(drive.led.shape, (drive.fields, *drive.size[::-1]), "uint32")

    def pack(self, drive: Drive, panel: Panel, region: Region, out: NDArray[Any]) -> None:
        from fscview.optics.codes import encode
        from fscview.optics.light import light

        corner = region[1].start, region[0].start
        encode(light(drive, panel, region), self.levels, _bytes(out), self.correction, corner)

    def painter(self, *drawing: Any) -> Painter:
        return _CodesPainter(self.levels, *drawing)


class _CodesPainter(FieldPainter):
    def __init__(self, levels: tuple[float, ...], *drawing: Any) -> None:
        super().__init__(*drawing)
        self._levels = levels

    def take(self, slot: Slot) -> None:
        self.hold(slot)

    def write(self, field: int, pixels: NDArray[Any], part: tuple[int, int, int, int]) -> None:
        self.kept[field].write(_bytes(pixels), blue_first=True, part=part)

    def add(self, field: int, exposure: float) -> None:
        level = exposure / self._levels[field]
        self.programs.get("decode.frag").draw({"picture": self.kept[field], "level": level})


def _bytes(words: NDArray[Any]) -> NDArray[np.uint8]:
    return words.view(np.uint8).reshape(*words.shape, 4)
