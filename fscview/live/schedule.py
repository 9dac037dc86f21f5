"""Which field each refresh shows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

BLACK = -1
_RATE_TOLERANCE = 0.9


@dataclass(frozen=True)
class Wanted:
    """What a scheme asks of the monitor.

    period: the colours repeat after this many fields, and the whole Drive after `fields`.
    brightness: the mean of its fields' light, for a white picture.
    """

    name: str
    field_rate_hz: float
    period: int
    fields: int
    fields_per_frame: int
    brightness: float = 1.0


@dataclass(frozen=True)
class Track:
    """How the monitor shows it: `hold` refreshes a slot, and black in the slots left over.

    level: what its light is multiplied by, to match its neighbour's luminance.
    """

    wanted: Wanted
    hold: int
    slots_per_frame: int
    level: float = 1.0

    @property
    def refreshes_per_frame(self) -> int:
        return self.hold * self.slots_per_frame

    @property
    def slots_per_cycle(self) -> int:
        """The longest wait for a colour to come round again."""
        period, per_frame = self.wanted.period, self.wanted.fields_per_frame
        padding = self.slots_per_frame - per_frame
        if not padding:
            return period
        return max(self.slots_per_frame, period + padding * math.ceil(period / per_frame))

    @property
    def refreshes_per_cycle(self) -> int:
        return self.hold * self.slots_per_cycle

    def field_at(self, refresh: int) -> int:
        """The field for this many refreshes drawn. A missed one is not counted, so none skips."""
        frame, slot = divmod(refresh // self.hold, self.slots_per_frame)
        if slot >= self.wanted.fields_per_frame:
            return BLACK
        return (frame * self.wanted.fields_per_frame + slot) % self.wanted.fields


def refreshes_per_field(refresh_hz: float, field_rate_hz: float) -> int:
    """The longest hold that still gives the wanted field rate, within 10%, or more."""
    return max(1, math.floor(refresh_hz / (_RATE_TOLERANCE * field_rate_hz) + 1e-9))


def plan(wanted: Sequence[Wanted], refresh_hz: float, pad: bool = False) -> tuple[Track, ...]:
    """Tracks of equal luminance. `pad` adds black fields until their frame rates are equal too."""
    holds = [refreshes_per_field(refresh_hz, each.field_rate_hz) for each in wanted]
    slots = [each.fields_per_frame for each in wanted]
    if pad and len({hold * count for hold, count in zip(holds, slots, strict=True)}) > 1:
        holds, slots = [min(holds)] * len(holds), [max(slots)] * len(slots)
    brightness = [
        each.brightness * each.fields_per_frame / count
        for each, count in zip(wanted, slots, strict=True)
    ]
    return tuple(
        Track(each, hold, count, min(brightness) / own)
        for each, hold, count, own in zip(wanted, holds, slots, brightness, strict=True)
    )


def white_share(tracks: Sequence[Track]) -> float:
    """The luminance of the tracks' white, as a share of the monitor's steady white."""
    if not tracks:
        return 1.0
    track, wanted = tracks[0], tracks[0].wanted
    return track.level * wanted.brightness * wanted.fields_per_frame / track.slots_per_frame
