"""Putting a solved frame in a ring, in its form."""

from dataclasses import dataclass

from fscview.drive import Drive
from fscview.live.frames.codes import encode
from fscview.live.frames.feed import Form
from fscview.live.frames.roots import lc_roots
from fscview.live.ring import RingLayout, Slot
from fscview.optics.light import light
from fscview.panel.model import Panel


def levels_of(drive: Drive, level: float) -> tuple[float, ...]:
    """A monitor is lit for as long as it holds a field, so a longer field must be dimmer."""
    shares = drive.field_shares or (1,) * drive.fields
    return tuple(level * min(shares) / share for share in shares)


@dataclass(frozen=True, eq=False)
class Packing:
    form: Form
    panel: Panel
    levels: tuple[float, ...]

    def layout(self, drive: Drive) -> RingLayout:
        width, height = drive.size
        if self.form == "picture":
            return RingLayout(drive.led.shape, (3, height, width), pixels_once=True)
        if self.form == "codes":
            return RingLayout(drive.led.shape, (drive.fields, height, width, 4), "uint8")
        subpixels = 1 if drive.filters is None else len(drive.filters)
        return RingLayout(drive.led.shape, (drive.fields, subpixels, height, width), "uint16")

    def pack(self, drive: Drive, slot: Slot) -> None:
        led, pixels = slot
        led[...] = drive.led
        if self.form == "codes":
            encode(light(drive, self.panel), self.levels, pixels)
        elif self.form != "picture":
            lc_roots(drive, pixels)
