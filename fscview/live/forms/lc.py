"""The LC itself, as 16-bit square roots. The shaders make light of it."""

from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from fscview.drive import Drive
from fscview.live.forms.form import FieldPainter, Form, Painter
from fscview.live.ring import RingLayout, Slot

if TYPE_CHECKING:
    from fscview.panel.model import Panel
    from fscview.schemes.regions import Region


class Lc(Form):
    name = "lc"

    def layout(self, drive: Drive) -> RingLayout:
        subpixels = 1 if drive.filters is None else len(drive.filters)
        return RingLayout(drive.led.shape, (drive.fields, subpixels, *drive.size[::-1]), "uint16")

    def pack(self, drive: Drive, panel: Panel, region: Region, out: NDArray[Any]) -> None:
        from fscview.live.forms.roots import lc_roots

        lc_roots(drive, region, out)

    def painter(self, *drawing: Any) -> Painter:
        return _LcPainter(*drawing)


class _LcPainter(FieldPainter):
    def take(self, slot: Slot) -> None:
        self.hold(slot)
        super().take(slot)

    def write(self, field: int, pixels: NDArray[Any], part: tuple[int, int, int, int]) -> None:
        self.renderer.lc.write(pixels, first_layer=field * len(pixels), part=part)
