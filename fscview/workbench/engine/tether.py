"""The workbench's tether: a device, real or virtual, that mirrors the selected pane's Drive."""

import threading
import time
from contextlib import suppress
from dataclasses import replace

from fscview.drive import Drive
from fscview.errors import FlickerRefused, FscviewError
from fscview.safety import Pace
from fscview.tether.bench import Bench
from fscview.tether.plan import Delivery
from fscview.tether.preview import preview
from fscview.tether.session import Status, Tether
from fscview.tether.settings import Settings
from fscview.tether.virtual import VirtualPanel
from fscview.workbench.engine.renderer import Shown
from fscview.workbench.model.device_events import TetherState, VirtualPicture
from fscview.workbench.model.events import Send
from fscview.workbench.model.requests import VIRTUAL_PORT, Connect, Mirror

_LOOK_EVERY_S = 0.2
_LONGEST_UPLOAD_S = 1.0
_PHASES = {
    "connecting": "Connecting…",
    "idle": "Connected. The LEDs are blanked.",
    "uploading": "Uploading…",
}


class Mirroring:
    """From connecting until `close`. It reports its state whenever that changes."""

    def __init__(self, request: Connect, port: str, send: Send) -> None:
        virtual = port == VIRTUAL_PORT
        protocol = Connect.protocol if virtual else request.protocol
        settings = Settings(protocol, request.baud, request.max_led, request.accept_flicker)
        self._send = send
        self._virtual = VirtualPanel() if virtual else None
        self._tether = Tether(self._virtual.port if self._virtual else port, settings)
        self._delivery: Delivery | None = None
        self._settings: object = None
        self._pace = Pace()
        self._pumping: str | None = None
        self._closing = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="tether watch", daemon=True)
        self._watcher.start()

    def mirror(self, shown: Shown | None, how: Mirror, outdated: threading.Event) -> None:
        """None, or a pane that cannot be shown, blanks the device. Only a video is not paced."""
        delivery = _delivery_of(shown, how) if shown and how.wanted else None
        last, settings = self._delivery, shown and (replace(shown.workspace, time_s=0.0), how)
        if (delivery and (id(delivery.drive), delivery.bench)) == (
            last and (id(last.drive), last.bench)
        ):
            return
        is_paced = settings != self._settings
        if delivery and is_paced and outdated.wait(self._pace.wait_s(time.monotonic())):
            return
        self._delivery, self._settings = delivery, settings
        if is_paced:
            self._pumping = None
        self._tether.show(None if self._pumping else delivery)
        if is_paced:
            with suppress(FscviewError):  # the status has it
                self._tether.wait(lambda status: status.shown is delivery, _LONGEST_UPLOAD_S)
            self._pace.changed(time.monotonic())

    def close(self) -> None:
        self._closing.set()
        self._watcher.join()
        self._tether.close()
        if self._virtual is not None:
            self._virtual.close()

    def _watch(self) -> None:
        reported: TetherState | None = None
        pictured: Drive | None = None
        while not self._closing.wait(_LOOK_EVERY_S):
            status, flashing = self._tether.status, self._flashing()
            state = _state_of(status)
            if self._pumping:
                state = TetherState("refused", self._pumping, is_too_slow=True)
            if (state := replace(state, warning=flashing)) != reported:
                reported = state
                self._send(state)
            if self._virtual is not None:
                received = self._virtual.drive() if status.shown else None
                if received is not pictured:
                    pictured = received
                    self._send(VirtualPicture(preview(received)[0] if received else None))

    def _flashing(self) -> str:
        """What the content does is told. What the scheme adds to it blanks the device."""
        if (watch := self._tether.history.judged()) is None:
            return ""
        if watch.added and not self._tether.settings.accept_flicker:
            self._pumping, watch.added = watch.added.sentence("Under this scheme, the device"), None
            self._tether.show(None)
        found = watch.content or watch.added
        return replace(found, time_s=0.0).sentence("The device") if found else ""


def _delivery_of(shown: Shown, how: Mirror) -> Delivery | None:
    workspace = shown.workspace
    if (simulation := shown.simulations[workspace.selected]) is None:
        return None
    moving = simulation.moving(workspace.setup, workspace.viewing)
    field = workspace.field % moving.period + 1 if workspace.view == "field" else None
    bench = Bench(field, how.zone, how.flash_ms)
    return Delivery(moving.drive, moving.panel, bench=bench, picture=moving.target)


def _state_of(status: Status) -> TetherState:
    text = str(status.error) if status.error else _PHASES.get(status.phase, "")
    if status.phase == "showing" and status.shown:
        drive, bench = status.shown.drive, status.shown.bench
        field = f"field {bench.field} of " if bench.field else ""
        zone = ", in zone {}, {} alone".format(*bench.zone) if bench.zone else ""
        text = (
            f"Showing {field}{drive.scheme or 'the Drive'} at {drive.field_rate_hz:.4g} Hz{zone}."
        )
    details = [f"Device: {status.device.name}."] if status.device else []
    if status.plan:
        details += [f"The Drive takes {status.plan.payload_bytes:,} bytes.", *status.plan.warnings]
    if status.device_status and status.device_status.bad_packets:
        details.append(f"{status.device_status.bad_packets:,} packets arrived damaged.")
    is_too_slow = isinstance(status.error, FlickerRefused)
    text = text.replace("pass --accept-flicker", "choose Flash anyway")
    text = text.replace("--zone", "The zone").replace("--flash-ms", "The flash")
    return TetherState(status.phase, text, status.progress, " ".join(details), is_too_slow)
