"""What an eye sees of one Drive, as an 8-bit picture of the panel's size."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from fscview.compute.arrays import Bytes, Floats, Picture
from fscview.drive import Drive
from fscview.export.images import error_to_srgb8, to_srgb8
from fscview.eye.movement import Movement, Pursuit
from fscview.eye.retina import distinct_light, sum_displaced
from fscview.eye.samples import Sample, samples_of
from fscview.metrics.fidelity import de00_map
from fscview.optics.light import light
from fscview.panel.model import Panel

View = Literal["retina", "still", "error"]


def _cpu_retina(drive: Drive, panel: Panel, samples: list[Sample]) -> Picture:
    return sum_displaced(distinct_light(drive, panel), samples)


@dataclass(frozen=True)
class Backend:
    """What computes the light. The default is the CPU."""

    light: Callable[[Drive, Panel], Floats] = light
    retina: Callable[[Drive, Panel, list[Sample]], Picture] = _cpu_retina


@dataclass(frozen=True)
class Look:
    """view: the moving eye's image, the still eye's, or the still eye's ΔE00 from the target.
    compensated: the Drive has motion compensation, so its first field is the one in place.
    mark_gamut: stripe the colours that sRGB cannot show.
    """

    movement: Movement = Pursuit()
    view: View = "retina"
    compensated: bool = False
    mark_gamut: bool = False
    backend: Backend = Backend()


def view_codes(drive: Drive, panel: Panel, target: Picture, look: Look) -> Bytes:
    movement = look.movement if look.view == "retina" else Pursuit()
    samples = samples_of(drive, panel, movement, centred=not look.compensated)
    seen = look.backend.retina(drive, panel, samples)
    if look.view == "error":
        return error_to_srgb8(de00_map(seen, target))
    return to_srgb8(seen, look.mark_gamut)
