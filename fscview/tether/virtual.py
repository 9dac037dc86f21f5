"""The virtual panel: a Device on a port, run by a thread of its own."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Self

from fscview import limits
from fscview.drive import Drive
from fscview.panel.colour_model import IDEAL_COLOUR, ColourModel
from fscview.panel.model import Panel
from fscview.tether.bank import decode_bank
from fscview.tether.device import Device
from fscview.tether.endpoints import open_endpoint
from fscview.tether.messages import Capability, Clock, DeviceInfo, DeviceStatus, Feature
from fscview.tether.sequence import Bank
from fscview.tether.wire import Line, Wire

ANY_PANEL = DeviceInfo(
    features=Feature.SYNC_INPUT | Feature.ANY_SHAPE | Feature.KEEPS_NOTE,
    width=limits.MAX_SIDE_PX,
    height=limits.MAX_SIDE_PX,
    columns=limits.MAX_SIDE_PX,
    rows=limits.MAX_SIDE_PX,
    subpixels=4,
    lc_bits=12,
    led_bits=12,
    window=16,
    max_payload=4096,
    silence_ms=1000,
    bank_bytes=2**30,
    min_field_rate_hz=1,
    max_field_rate_hz=10_000,
    bytes_per_s=0,
    name="fscview virtual panel",
    capabilities=Capability.MARKER_LOCK | Capability.UNEQUAL | Capability.STREAMED,
    blocks=255,
    fastest_baud=3_000_000,
)
_PERFECT = Line()
_IDLE_S = 0.02
_MOST_BEHIND_S = 0.25


def device_for(panel: Panel) -> DeviceInfo:
    """One that takes only this panel's size and zones; and its codes, if it has a bit depth."""
    own_codes = Feature.PANEL_CODES if panel.lc_bits else 0
    return replace(
        ANY_PANEL,
        features=Feature.SYNC_INPUT | Feature.KEEPS_NOTE | own_codes,
        width=panel.size[0],
        height=panel.size[1],
        columns=panel.zones[0],
        rows=panel.zones[1],
        blocks=min(panel.zones[1], ANY_PANEL.blocks),
        lc_bits=panel.lc_bits or ANY_PANEL.lc_bits,
        led_bits=panel.led_bits or ANY_PANEL.led_bits,
    )


class VirtualPanel:
    """It runs from when it is made until `close`. Any thread may use it.

    colour: the curve of its LC codes, if `info` has PANEL_CODES.
    on_period: called on its thread as each period starts, with the Device.
    keeps_all: every Drive that is committed waits for `take_drives`.
    """

    def __init__(
        self,
        info: DeviceInfo = ANY_PANEL,
        line: Line = _PERFECT,
        *,
        colour: ColourModel = IDEAL_COLOUR,
        use_socket: bool = False,
        on_period: Callable[[Device], None] = lambda _: None,
        keeps_all: bool = False,
    ) -> None:
        self.info = replace(info, bytes_per_s=line.bytes_per_s or info.bytes_per_s)
        self._device = Device(self.info)
        self._colour, self._on_period = colour, on_period
        self._inward, self._outward = Wire(line, 0), Wire(line, 1)
        self._endpoint = open_endpoint(use_socket)
        self.port = self._endpoint.port
        self._kept: deque[Bank] = deque(maxlen=None if keeps_all else 0)
        self._tick_s: float | None = None
        self._decoded: tuple[Bank, Drive] | None = None
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="virtual panel", daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def status(self) -> DeviceStatus:
        with self._lock:
            return self._device.status()

    def drive(self) -> Drive | None:
        """The last Drive that was committed: the same object until there is another.

        A stream of LEDs is no Drive.
        """
        bank, decoded = self._device.committed, self._decoded
        if bank is None or bank.header.uses & Capability.STREAMED:
            return None
        if decoded is None or decoded[0] is not bank:
            drive = decode_bank(bank.header, bank.data, self.info, self._colour)
            decoded = self._decoded = bank, drive
        return decoded[1]

    def take_drives(self) -> Iterator[Drive]:
        """Those committed since the last call, in order."""
        while self._kept:
            if not (bank := self._kept.popleft()).header.uses & Capability.STREAMED:
                yield decode_bank(bank.header, bank.data, self.info, self._colour)

    def sync(self, marker: bool) -> None:
        """The next refresh of its video signal, with the level of its marker input."""
        with self._lock:
            self._device.sync(marker, time.monotonic())
            self._device.mark(marker)
            self._on_period(self._device)

    def _run(self) -> None:
        try:
            while not self._closing.is_set():
                self._turn()
        finally:
            self._endpoint.close()

    def _turn(self) -> None:
        now = time.monotonic()
        due = min(self._inward.due_s, self._outward.due_s, self._tick_s or now + _IDLE_S)
        wait_s = min(max(due - now, 0), _IDLE_S)
        if self._inward.backlog_s(now) > _MOST_BEHIND_S:
            # The host's buffer fills, as it would on a real line.
            time.sleep(wait_s)
        else:
            self._inward.put(self._endpoint.read(wait_s), time.monotonic())
        now = time.monotonic()
        with self._lock:
            before = self._device.committed
            self._outward.put(self._device.receive(self._inward.take(now), now), now)
            if (bank := self._device.committed) and bank is not before:
                self._kept.append(bank)
            self._device.poll(now)
            self._keep_time(now)
        if replies := self._outward.take(now):
            self._endpoint.write(replies)

    def _keep_time(self, now: float) -> None:
        device = self._device
        due = max(self._tick_s or now, now - _MOST_BEHIND_S)
        while device.shown and device.shown.header.clock == Clock.OWN:
            if due > now:
                self._tick_s = due
                return
            device.tick()
            self._on_period(device)
            due += device.period_ns / 1e9
        self._tick_s = None
