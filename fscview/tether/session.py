"""The Tether: keeps a device showing the newest Drive, from a thread of its own."""

import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from fscview.errors import FscviewError, HardwareError
from fscview.tether.history import History
from fscview.tether.link import HANDSHAKE_S, Statistics
from fscview.tether.messages import DeviceInfo, DeviceStatus
from fscview.tether.outputs import Output
from fscview.tether.plan import Delivery, Plan
from fscview.tether.ports import LinkLost, Port, Unplugged, can_return, check_port
from fscview.tether.protocols import find_protocol
from fscview.tether.settings import Settings
from fscview.tether.usb import Adapter

Phase = Literal[
    "connecting", "idle", "uploading", "showing", "refused", "reconnecting", "failed", "closed"
]

_DEFAULTS = Settings()
_KEEP_ALIVE_S = 0.15
_FEED_EVERY_S = 0.004
_CONNECT_S = HANDSHAKE_S + 1.0
_CLOSE_S = 4.0
_MOST_LOSSES_IN_A_ROW = 4
_WORTH_ABANDONING_S = 0.5


@dataclass(frozen=True)
class Status:
    """A snapshot. "failed" and "closed" are final; after "refused" the next Delivery is tried.

    error: why it is "refused", "reconnecting" or "failed".
    progress: of the upload under way, from 0 to 1.
    shown: the Delivery that is on the device.
    device, device_status: None until connected, and always for Adalight and TPM2.
    """

    phase: Phase = "connecting"
    error: FscviewError | None = None
    progress: float = 0.0
    shown: Delivery | None = None
    plan: Plan | None = None
    device: DeviceInfo | None = None
    device_status: DeviceStatus | None = None
    statistics: Statistics = field(default_factory=Statistics)


class _Abandoned(Exception):
    """The handshake or upload under way is no longer wanted."""


class Tether:
    """It connects in the background. Only `wait` and `close` block; any thread may call them all.

    Read `status` whenever it suits, as from a timer, and judge its `history` from one thread.
    """

    def __init__(self, port: str, settings: Settings = _DEFAULTS) -> None:
        check_port(port, settings.baud)
        self._protocol = find_protocol(settings.protocol, serpentine=settings.serpentine)
        self.port, self.settings = port, settings
        self.status, self.history = Status(), History()
        self._output: Output | None = None
        self._statistics = Statistics()
        self._wanted: tuple[int, Delivery | None] = 0, None
        # The request that the device is up to date with. Request 0 is for nothing to be shown.
        self._handled = 0
        self._heard_s = self._started_s = time.monotonic()
        self._losses = 0
        self._closing = self._abandoned_last = self._is_open = False
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._run, name="tether", daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def is_up_to_date(self) -> bool:
        """Whether the device has done what `show` last asked."""
        return self._handled == self._wanted[0] and self.status.phase in ("idle", "showing")

    def plan(self, delivery: Delivery) -> Plan:
        """Raises the refusal that `show` would meet, and sends nothing. It must have connected."""
        assert self._output
        find_protocol(
            self.settings.protocol, flash_ms=delivery.bench.flash_ms, video=delivery.refresh_hz
        )
        return self._output.plan(delivery)

    def show(self, delivery: Delivery | None) -> None:
        """Replace whatever is shown or waiting. None blanks the LEDs."""
        with self._changed:
            self._wanted = self._wanted[0] + 1, delivery
            if self.status.phase == "refused":
                self._report(phase="idle", error=None)
            self._changed.notify_all()

    def wait(self, until: Callable[[Status], bool], timeout_s: float | None = None) -> bool:
        """Whether `until` came true in time. A failure or a refusal is raised."""
        deadline = time.monotonic() + (float("inf") if timeout_s is None else timeout_s)
        with self._changed:
            while True:
                status, now = self.status, time.monotonic()
                if status.error and status.phase in ("failed", "refused"):
                    raise status.error
                if until(status):
                    return True
                if status.phase == "connecting" and now > self._started_s + _CONNECT_S + 0.5:
                    raise HardwareError(f"{self.port} does not answer.")
                if now >= deadline or status.phase == "closed":
                    return False
                # In short spells, because on Windows Ctrl+C does not end a wait.
                self._changed.wait(min(deadline - now, 0.1))

    def close(self) -> None:
        """Blank the LEDs and let go of the port."""
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        # Not for ever: a port can be stuck in the system.
        self._thread.join(_CLOSE_S if self._is_open else 0.2)

    def _report(self, **changes: Any) -> None:
        with self._changed:
            self.status = replace(self.status, statistics=replace(self._statistics), **changes)
            self._changed.notify_all()

    def _run(self) -> None:
        try:
            port: Port | None = Port(self.port, self.settings.baud)
            self._is_open, self._adapter = True, Adapter(self.port)
            while port:
                try:
                    with closing(port), suppress(_Abandoned):
                        self._serve(self._greet(port))
                    break
                except LinkLost as loss:
                    if self.status.phase == "connecting":
                        raise
                    port = self._reopen(loss)
        except FscviewError as error:
            self._report(phase="failed", error=error, shown=None)
        except Exception as error:
            fault = FscviewError(f"Internal error in the tether: {error!r}.")
            fault.__cause__ = error
            self._report(phase="failed", error=fault, shown=None)
        else:
            self._report(phase="closed", shown=None)

    def _greet(self, port: Port) -> Output:
        again = self.status.phase == "reconnecting"
        output = self._output = self._protocol.open(
            port, self.settings, self._statistics, self._stay, self._adapter.may_be_arduino
        )
        self._statistics.reconnections += again
        self._handled = 0
        self._report(phase="idle", error=None, device=output.info)
        return output

    def _stay(self) -> None:
        if self._closing:
            raise _Abandoned

    def _reopen(self, loss: LinkLost) -> Port | None:
        if self.status.phase != "reconnecting":
            self._losses += 1
            self._report(phase="reconnecting", error=loss, shown=None)
        cause = self.status.error or loss
        terminal_gone = isinstance(loss, Unplugged) and not can_return(self.port)
        if self._losses >= _MOST_LOSSES_IN_A_ROW or terminal_gone:
            raise cause
        while not self._closing:
            if time.monotonic() > self._heard_s + self.settings.reconnect_s:
                raise HardwareError(
                    f"{cause} It did not come back within {self.settings.reconnect_s:g} s; "
                    "--reconnect waits longer."
                )
            time.sleep(0.1)
            if name := self._adapter.find_again():
                with suppress(HardwareError):
                    return Port(name, self.settings.baud)
        return None

    def _serve(self, output: Output) -> None:
        lost = False
        try:
            self._follow(output)
        except LinkLost:
            # There is nobody to tell to blank. An fsc device does so by itself.
            lost, self._heard_s = True, output.heard_s
            raise
        finally:
            if not lost:
                with suppress(LinkLost):
                    output.blank()
                    self._report(device_status=output.status)

    def _follow(self, output: Output) -> None:
        while not self._closing:
            request, delivery = self._wanted
            if request != self._handled:
                with suppress(_Abandoned):
                    self._apply(output, request, delivery)
                    self._handled = request
                    self._report()
                continue
            is_kept = output.keep_alive() or not self.status.shown
            if not (is_kept and self._rest(output)):
                # It restarted, or blanked itself while this process was held up.
                self._handled = 0
                self._report(phase="idle", shown=None)

    def _rest(self, output: Output) -> bool:
        """Until the next keep-alive or request. False if the device drops what it shows."""
        self._losses = 0
        self._report(device_status=output.status)
        delivery, plan, until_s = (
            self.status.shown,
            self.status.plan,
            time.monotonic() + _KEEP_ALIVE_S,
        )
        streams = delivery is not None and delivery.stream is not None
        while (left_s := until_s - time.monotonic()) > 0:
            if delivery and plan and streams and not output.feed(delivery, plan):
                return False
            with self._changed:
                if self._wanted[0] != self._handled or self._closing:
                    break
                self._changed.wait(_FEED_EVERY_S if streams else left_s)
        return True

    def _apply(self, output: Output, request: int, delivery: Delivery | None) -> None:
        try:
            plan = self.plan(delivery) if delivery else None
        except FscviewError as refusal:
            output.blank()
            with self._changed:
                self._report(phase="idle", shown=None, plan=None)
                if self._wanted[0] == request:
                    self._report(phase="refused", error=refusal)
            return
        if delivery is None or plan is None:
            output.blank()
            self.history.note(time.monotonic(), None, output.light)
            self._report(phase="idle", shown=None, plan=None, device_status=output.status)
            return
        self._report(phase="uploading", error=None, progress=0.0, plan=plan)
        output.send(
            delivery, plan, lambda done, total: self._progress(delivery, plan, done / total)
        )
        self.history.note(time.monotonic(), delivery, output.light)
        self._losses, self._abandoned_last = 0, False
        self._report(phase="showing", progress=1.0, shown=delivery)

    def _progress(self, delivery: Delivery, plan: Plan, share: float) -> None:
        if self._closing or self._wanted[1] is None:
            raise _Abandoned
        # Never twice running, or a stream of Drives on a slow link would show none of them.
        is_long = (plan.upload_s or 0) * (1 - share) > _WORTH_ABANDONING_S
        if self._wanted[1] is not delivery and is_long and not self._abandoned_last:
            self._abandoned_last = True
            raise _Abandoned
        if share - self.status.progress >= 0.005:
            self._report(progress=share)
