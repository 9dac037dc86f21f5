"""Which field each refresh shows."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from fscview.errors import HardwareError

BLACK = -1
_RATE_TOLERANCE = 0.9
_SHARE_TOLERANCE = 0.01
_FINEST_SPLIT = 3


@dataclass(frozen=True)
class Wanted:
    """What a scheme asks of the monitor.

    period: the colours repeat after this many fields, and the whole Drive after `fields`.
    brightness: the mean of its fields' light, for a white picture.
    shares: the relative durations of all `fields`. None where they are equal.
    """

    name: str
    field_rate_hz: float
    period: int
    fields: int
    fields_per_frame: int
    brightness: float = 1.0
    shares: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Track:
    """How the monitor shows it: `hold` refreshes a slot, and black in the slots left over.

    level: what its light is multiplied by, to match its neighbour's luminance.
    holds: the refreshes of each field, where they are unequal. `hold` is then their mean.
    """

    wanted: Wanted
    hold: float
    slots_per_frame: int
    level: float = 1.0
    holds: tuple[int, ...] = ()

    @property
    def refreshes_per_frame(self) -> int:
        return round(self.hold * self.slots_per_frame)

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
        if not self.holds:
            return round(self.hold * self.slots_per_cycle)
        twice = self.holds * 2
        return max(sum(twice[at : at + self.wanted.period]) for at in range(len(self.holds)))

    @property
    def sequence(self) -> tuple[int, ...]:
        """The field of the colour cycle, or BLACK, in each refresh until they repeat."""
        return self.sequence_of(self.wanted.period)

    def sequence_of(self, fields: int) -> tuple[int, ...]:
        """The same for a Drive that holds this many of the fields."""
        wanted = self.wanted
        refreshes = self.refreshes_per_frame * wanted.fields // wanted.fields_per_frame
        numbers = map(self.field_at, range(refreshes))
        shown = tuple(each if each == BLACK else each % fields for each in numbers)
        lengths = (count for count in range(1, refreshes + 1) if refreshes % count == 0)
        return next(shown[:count] for count in lengths if shown[count:] == shown[:-count])

    def hold_of(self, field: int) -> int:
        return self.holds[field] if self.holds else round(self.hold)

    def field_at(self, refresh: int) -> int:
        """The field for this many refreshes drawn. A missed one is not counted, so none skips."""
        if self.holds:
            return bisect_right(self._ends, refresh % self._ends[-1])
        frame, slot = divmod(refresh // round(self.hold), self.slots_per_frame)
        if slot >= self.wanted.fields_per_frame:
            return BLACK
        return (frame * self.wanted.fields_per_frame + slot) % self.wanted.fields

    def fields_begun(self, refreshes: int) -> int:
        """In this many refreshes drawn, black ones included."""
        if not self.holds:
            return math.ceil(refreshes / self.hold)
        cycles, last = divmod(refreshes - 1, self._ends[-1])
        return cycles * len(self.holds) + self.field_at(last) + 1

    @cached_property
    def _ends(self) -> list[int]:
        return list(accumulate(self.holds))


def refreshes_per_field(refresh_hz: float, field_rate_hz: float) -> int:
    """The longest hold that still gives the wanted field rate, within 10%, or more."""
    return max(1, math.floor(refresh_hz / (_RATE_TOLERANCE * field_rate_hz) + 1e-9))


def tracks_of(wanted: Sequence[Wanted], refresh_hz: float, pad: bool = False) -> tuple[Track, ...]:
    """Tracks of equal luminance. `pad` adds black fields until their frame rates are equal too."""
    unequal = [_unequal_holds(each, refresh_hz) for each in wanted]
    holds = [
        sum(own) / len(own) if own else refreshes_per_field(refresh_hz, each.field_rate_hz)
        for each, own in zip(wanted, unequal, strict=True)
    ]
    slots = [each.fields_per_frame for each in wanted]
    lengths = {hold * count for hold, count in zip(holds, slots, strict=True)}
    if pad and len(lengths) > 1 and not any(unequal):
        holds, slots = [min(holds)] * len(holds), [max(slots)] * len(slots)
    brightness = [
        each.brightness * each.fields_per_frame / count
        for each, count in zip(wanted, slots, strict=True)
    ]
    return tuple(
        Track(each, holds[at], slots[at], min(brightness) / brightness[at], unequal[at])
        for at, each in enumerate(wanted)
    )


def _unequal_holds(wanted: Wanted, refresh_hz: float) -> tuple[int, ...]:
    """Whole refreshes in the fields' proportions: the most that the rate allows, or the fewest."""
    if wanted.shares is None:
        return ()
    ratios = [share / min(wanted.shares) for share in wanted.shares]
    most = refreshes_per_field(refresh_hz, wanted.field_rate_hz * sum(ratios) / len(ratios))
    count = wanted.fields_per_frame
    for shortest in (*range(most, 0, -1), *range(most + 1, _FINEST_SPLIT + 1)):
        exact = [shortest * ratio for ratio in ratios]
        holds = tuple(map(round, exact))
        frames = {sum(holds[at : at + count]) for at in range(0, len(holds), count)}
        if all(abs(round(each) / each - 1) <= _SHARE_TOLERANCE for each in exact):
            if len(frames) == 1:
                return holds
            raise HardwareError(
                f"These field shares make the frames of {wanted.name} unequal in length, which "
                "cannot be shown live. Use the simulated eye."
            )
    typed = ",".join(f"{ratio:.3g}" for ratio in ratios[: wanted.period])
    raise HardwareError(
        f"Field shares of {typed} do not come to whole refreshes of this {refresh_hz:.0f} Hz "
        "monitor. Use small whole numbers, such as 1,2,1, or the simulated eye."
    )


def white_share(tracks: Sequence[Track]) -> float:
    """The luminance of the tracks' white, as a share of the monitor's steady white."""
    if not tracks:
        return 1.0
    track, wanted = tracks[0], tracks[0].wanted
    return track.level * wanted.brightness * wanted.fields_per_frame / track.slots_per_frame
