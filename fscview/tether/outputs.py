"""An open port in each protocol, behind the one interface that a Tether uses."""

import time
from collections.abc import Callable
from typing import Protocol

import numpy as np

from fscview.tether.bank import encode_bank, encode_leds
from fscview.tether.link import QUIET_S, Forgotten, Link, Progress, Statistics
from fscview.tether.messages import DeviceInfo, DeviceStatus, State
from fscview.tether.plan import Job, Plan, plan_upload
from fscview.tether.ports import BITS_PER_BYTE, Port
from fscview.tether.settings import Settings
from fscview.tether.strips import plan_strip, strip_colours, strip_frame

_BLANK_S = 0.6
# A controller is deaf while it clocks a frame out to WS2812 LEDs, at 30 µs each.
_DEAF_S_PER_BYTE = 10e-6


class Output(Protocol):
    """`info` and `status` are None where the protocol has no answers."""

    info: DeviceInfo | None
    status: DeviceStatus | None

    @property
    def heard_s(self) -> float: ...

    def send(self, job: Job, plan: Plan, progress: Progress) -> None: ...

    def feed(self, job: Job, plan: Plan) -> bool:
        """Send what is due of its stream. False if the device no longer has the Job."""

    def keep_alive(self) -> bool:
        """Whether the device still has what it was last sent."""

    def blank(self) -> None: ...


def plan_for(job: Job, info: DeviceInfo | None, settings: Settings) -> Plan:
    return plan_strip(job, settings) if info is None else plan_upload(job, info, settings)


class FscOutput:
    def __init__(self, link: Link, settings: Settings) -> None:
        self._link, self._settings = link, settings
        self.info: DeviceInfo | None = link.info
        self.status: DeviceStatus | None = None

    @property
    def heard_s(self) -> float:
        return self._link.heard_s

    def send(self, job: Job, plan: Plan, progress: Progress) -> None:
        assert plan.header
        info, max_led = self._link.info, self._settings.max_led
        data = encode_bank(job.drive, plan.header, info, job.panel.colour, max_led, plan.extras_ns)
        self._link.upload(plan.header, data, progress)
        if job.stream:
            job.stream.unsent = 0

    def feed(self, job: Job, plan: Plan) -> bool:
        assert job.stream and plan.header
        info, max_led = self._link.info, self._settings.max_led
        due = job.stream.due(plan.header.steps_per_frame, plan.header.steps)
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


def await_greeting(port: Port, waiting: Callable[[], None]) -> None:
    """A strip never answers, so nothing but its greeting shows that a bootloader has ended."""
    heard, until_s = b"", time.monotonic() + QUIET_S
    while b"Ada" not in heard and time.monotonic() < until_s:
        heard += port.read()
        waiting()


class StripOutput:
    info: DeviceInfo | None = None
    status: DeviceStatus | None = None

    def __init__(self, port: Port, settings: Settings, statistics: Statistics) -> None:
        self._port, self._settings, self._statistics = port, settings, statistics
        self._colours = np.zeros((0, 3), np.uint8)
        self.heard_s = time.monotonic()

    def send(self, job: Job, plan: Plan, progress: Progress) -> None:
        started = time.monotonic()
        self._colours = strip_colours(job.drive, self._settings)
        self.keep_alive()
        self._statistics.uploads += 1
        self._statistics.payload_bytes += self._colours.size
        self._statistics.upload_s += time.monotonic() - started

    def feed(self, job: Job, plan: Plan) -> bool:
        raise AssertionError("plan_strip refuses video mode")

    def keep_alive(self) -> bool:
        """Repeating the frame also covers a controller that was restarting, or lost a byte."""
        if len(self._colours):
            data = strip_frame(self._settings.protocol, self._colours)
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
