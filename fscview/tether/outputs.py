"""An open port in each protocol, behind the one interface that a Tether uses."""

import time
from collections.abc import Callable
from typing import Protocol

import numpy as np

from fscview.compute.arrays import Picture
from fscview.tether.bank import encode_bank, encode_leds
from fscview.tether.link import QUIET_S, BytesSent, Forgotten, Link, Statistics
from fscview.tether.messages import DeviceInfo, DeviceStatus, State
from fscview.tether.plan import Delivery, Plan, plan_upload
from fscview.tether.ports import BITS_PER_BYTE, Port
from fscview.tether.settings import Settings
from fscview.tether.strips import Strip, plan_strip, strip_colours

_BLANK_S = 0.6
# A controller is deaf while it clocks a frame out to WS2812 LEDs, at 30 µs each.
_DEAF_S_PER_BYTE = 10e-6


class Output(Protocol):
    """`info` and `status` are None where the protocol has no answers."""

    info: DeviceInfo | None
    status: DeviceStatus | None

    @property
    def heard_s(self) -> float: ...

    def plan(self, delivery: Delivery) -> Plan:
        """Refuses a Delivery that does not fit. It sends nothing, so any thread may call it."""

    def light(self, delivery: Delivery) -> Picture:
        """What a still eye would see, at any size."""

    def send(self, delivery: Delivery, plan: Plan, progress: BytesSent) -> None: ...

    def feed(self, delivery: Delivery, plan: Plan) -> bool:
        """Send what is due of its stream. False if the device no longer has the Delivery."""

    def keep_alive(self) -> bool:
        """Whether the device still has what it was last sent."""

    def blank(self) -> None: ...


class FscOutput:
    def __init__(self, link: Link, settings: Settings) -> None:
        self._link, self._settings = link, settings
        self.info: DeviceInfo | None = link.info
        self.status: DeviceStatus | None = None

    @property
    def heard_s(self) -> float:
        return self._link.heard_s

    def plan(self, delivery: Delivery) -> Plan:
        return plan_upload(delivery, self._link.info, self._settings)

    def light(self, delivery: Delivery) -> Picture:
        from fscview.flashing.small import small_light

        if self._link.info.subpixels:
            return small_light(delivery.sent, delivery.panel)
        return delivery.sent.led.sum(axis=0) * np.float32(delivery.sent.exposure)

    def send(self, delivery: Delivery, plan: Plan, progress: BytesSent) -> None:
        assert plan.header
        info, max_led = self._link.info, self._settings.max_led
        data = encode_bank(
            delivery.sent, plan.header, info, delivery.panel.colour, max_led, plan.extras_ns
        )
        self._link.upload(plan.header, data, progress)
        if delivery.stream:
            delivery.stream.unsent = 0

    def feed(self, delivery: Delivery, plan: Plan) -> bool:
        assert delivery.stream and plan.header
        info, max_led = self._link.info, self._settings.max_led
        due = delivery.stream.due(plan.header.steps_per_frame, plan.header.steps)
        try:
            self._link.put((step, encode_leds(led, info, max_led)) for step, led in due)
        except Forgotten:
            return False
        return True

    def keep_alive(self) -> bool:
        self.status = self._link.ping()
        return self.status.state != State.DARK

    def blank(self) -> None:
        self.status = self._link.blank(_BLANK_S)


def _await_greeting(port: Port, waiting: Callable[[], None]) -> None:
    """A strip never answers, so nothing but its greeting shows that a bootloader has ended."""
    heard, until_s = b"", time.monotonic() + QUIET_S
    while b"Ada" not in heard and time.monotonic() < until_s:
        heard += port.read()
        waiting()


class StripOutput:
    info: DeviceInfo | None = None
    status: DeviceStatus | None = None

    def __init__(
        self,
        strip: Strip,
        port: Port,
        settings: Settings,
        statistics: Statistics,
        waiting: Callable[[], None],
        may_be_arduino: bool,
    ) -> None:
        if may_be_arduino:
            _await_greeting(port, waiting)
        self._strip, self._port, self._settings = strip, port, settings
        self._statistics = statistics
        self._colours = np.zeros((0, 3), np.uint8)
        self.heard_s = time.monotonic()

    def plan(self, delivery: Delivery) -> Plan:
        return plan_strip(self._strip, delivery, self._settings)

    def light(self, delivery: Delivery) -> Picture:
        return delivery.sent.led.mean(axis=0)

    def send(self, delivery: Delivery, plan: Plan, progress: BytesSent) -> None:
        started = time.monotonic()
        self._colours = strip_colours(delivery.sent, self._settings)
        self.keep_alive()
        self._statistics.uploads += 1
        self._statistics.payload_bytes += self._colours.size
        self._statistics.upload_s += time.monotonic() - started

    def feed(self, delivery: Delivery, plan: Plan) -> bool:
        raise AssertionError("a strip has no video mode")

    def keep_alive(self) -> bool:
        """Repeating the frame also covers a controller that was restarting, or lost a byte."""
        if len(self._colours):
            data = self._strip.frame(self._colours)
            self._port.write(data)
            self._statistics.packets_sent += 1
            time.sleep(len(data) * (BITS_PER_BYTE / self._port.baud + _DEAF_S_PER_BYTE))
        self._port.read()
        self._port.warn_of_others()
        self.heard_s = time.monotonic()
        return True

    def blank(self) -> None:
        self._colours = np.zeros_like(self._colours)
        # With no acknowledgement, a second copy is the only guard against losing the first.
        self.keep_alive()
        self.keep_alive()
