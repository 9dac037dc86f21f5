"""Which field a device lights in each period. firmware/core/sequence.c is the same in C."""

from dataclasses import dataclass, field

from fscview.tether.messages import NO_FIELD, Capability, Clock, DeviceInfo, Header

WINDOW = 32
OPENING_MARKS = 8
_MOST_STALLS = 32
_SLIP_US, _GAP_US, _MOST_STRAIN_US = 100_000, 333_000, 1_000_000


@dataclass(eq=False)
class Bank:
    """The tables, the stored fields and the note, as they were sent."""

    header: Header
    data: bytearray = field(default_factory=bytearray)
    crc: int = 0

    def field_at(self, step: int, info: DeviceInfo) -> memoryview:
        length = self.header.field_bytes(info)
        start = self.header.table_bytes + self.data[step] * length
        return memoryview(self.data)[start : start + length]

    def mark_at(self, position: int) -> bool:
        position %= self.header.periods
        return bool(self.data[self.header.steps + position // 8] << position % 8 & 0x80)

    def locate(self, history: int) -> int | None:
        """Where the last readings fit. A show's opening marks, after darkness, are enough."""
        window = 0
        for at in range(self.header.periods + WINDOW - 1 if history else 0):
            window = (window << 1 | self.mark_at(at)) % 2**WINDOW
            if window == history and (at + 1 == OPENING_MARKS or at + 1 >= WINDOW):
                return at % self.header.periods
        return None


class Sequence:
    """`shown` is None while the LEDs are blanked."""

    def __init__(self) -> None:
        self.flashes = self.slips = self._stalls = 0
        self._marker = self._resting = False
        self._synced_s = -float("inf")
        self.blank()

    @property
    def step(self) -> int | None:
        """The step of the cycle that is lit in this period."""
        return self._step if self._lit and not self.is_starved else None

    @property
    def is_starved(self) -> bool:
        step = self._step
        return self.shown is not None and step is not None and self.shown.data[step] == NO_FIELD

    @property
    def period_ns(self) -> int:
        """How long this period lasts."""
        assert self.shown
        header = self.shown.header
        return header.period_ns + header.extra_ns(self.shown.data, self._step or 0)

    def blank(self) -> None:
        self.shown: Bank | None = None
        self.pending: Bank | None = None
        # In periods from the start of the cycle; None until the phase is known.
        self._position: int | None = None
        self._lit, self._gap = False, 2
        self._strain_us = self._history = self._delay_line = 0

    def commit(self, bank: Bank) -> None:
        self.pending = bank
        self._swap_if_unlit()

    def poll(self, now_s: float) -> None:
        """Notice a sync input that has stopped."""
        if (header := self._header_on(Clock.SYNC)) and self._is_late(header, now_s):
            self._correct(None)
            self._go_dark()
        self._swap_if_unlit()

    def tick(self) -> None:
        """Start the next period on the device's own clock."""
        if self._header_on(Clock.OWN):
            self._enter(0 if self._position is None else self._position + 1)
            self._settle()

    def sync(self, marker: bool, now_s: float) -> None:
        """Start the next period on a sync pulse. `marker`: the refresh just ended showed step 0."""
        if header := self._header_on(Clock.SYNC):
            expected = self._position is not None and self._position < header.hold
            if self._is_late(header, now_s) or (expected and not marker):
                self._correct(None)
            elif marker and not expected:
                self._correct(header.hold - 1 if self._marker else 0)
            if self._position is not None:
                self._enter(self._position + 1)
            self._settle()
        self._marker, self._synced_s = marker, now_s

    def mark(self, marker: bool) -> None:
        """Start the next period on the marker clock, with the marker's level."""
        bank, position = self.shown, self._position
        if bank is None or bank.header.clock != Clock.MARKER:
            return
        self._delay_line = (self._delay_line << 1 | marker) % 256
        marker = bool(self._delay_line >> bank.header.lag & 1)
        self._history = (self._history << 1 | marker) % 2**WINDOW
        if position is None:
            self._position, self._stalls = bank.locate(self._history), 0
        elif marker == bank.mark_at(position + 1):
            self._enter(position + 1)
        elif marker != bank.mark_at(position) or self._stalls == _MOST_STALLS:
            self._correct(None)
        else:
            if not self._stalls:
                self._correct(position)
            self._stalls += 1
        self._settle()

    @property
    def _step(self) -> int | None:
        if self.shown is None or self._position is None:
            return None
        return self._position // self.shown.header.hold

    def _header_on(self, clock: Clock) -> Header | None:
        return self.shown.header if self.shown and self.shown.header.clock == clock else None

    def _is_late(self, header: Header, now_s: float) -> bool:
        return now_s - self._synced_s > 1.5 * header.period_ns / 1e9

    def _strain(self, by_us: int) -> None:
        self._strain_us = min(self._strain_us + by_us, _MOST_STRAIN_US)
        self._resting |= self._strain_us == _MOST_STRAIN_US

    def _correct(self, position: int | None) -> None:
        if self._position is not None:
            self.slips += 1
            self._strain(_SLIP_US)
        self._position = position

    def _go_dark(self) -> None:
        self._strain(_GAP_US if self._gap == 1 else 0)
        self._lit, self._gap = False, min(self._gap + 1, 2)

    def _settle(self) -> None:
        assert self.shown
        header = self.shown.header
        self._strain_us = max(0, self._strain_us - header.period_ns // 1000)
        self._resting &= self._strain_us > 0
        if self._position is None or self._stalls >= header.steps_per_frame * header.hold:
            self._go_dark()
        elif self.is_starved:
            self._strain(0 if self._gap else _SLIP_US)
            self._go_dark()
        else:
            self._lit, self._gap = header.clock == Clock.OWN or not self._resting, 0
            self.flashes += self._lit

    def _enter(self, position: int) -> None:
        assert self.shown
        header = self.shown.header
        self._position, self._stalls = position % header.periods, 0
        if header.uses & Capability.STREAMED:
            self.shown.data[(position // header.hold + header.steps // 2) % header.steps] = NO_FIELD
        if self.pending and position % (header.steps_per_frame * header.hold) == 0:
            new = self.pending.header
            self.shown, self.pending = self.pending, None
            if _rhythm(new) != _rhythm(header):
                self._position = 0 if new.clock == Clock.OWN else None

    def _swap_if_unlit(self) -> None:
        if self.pending and self._position is None:
            self.shown, self.pending = self.pending, None


def _rhythm(header: Header) -> tuple[int, ...]:
    return header.clock, header.steps, header.steps_per_frame, header.hold
