"""The workbench's tether: a device, real or virtual, that mirrors the selected pane's Drive."""

import threading

from fscview.drive import Drive
from fscview.tether.plan import Job
from fscview.tether.preview import preview
from fscview.tether.session import Status, Tether
from fscview.tether.settings import Settings
from fscview.tether.virtual import VirtualPanel
from fscview.workbench.engine.renderer import Shown
from fscview.workbench.model.device_events import TetherState, VirtualPicture
from fscview.workbench.model.events import Send
from fscview.workbench.model.requests import VIRTUAL_PORT, Connect

_LOOK_EVERY_S = 0.2
_CONSENT = "--accept-flicker"
_PHASES = {
    "connecting": "Connecting…",
    "idle": "Connected. The LEDs are blanked.",
    "uploading": "Uploading…",
}


class Mirroring:
    """From connecting until `close`. It reports its state whenever that changes."""

    def __init__(self, request: Connect, port: str, send: Send) -> None:
        virtual = port == VIRTUAL_PORT
        protocol = "fsc" if virtual else request.protocol
        settings = Settings(protocol, request.baud, request.max_led, request.accept_flicker)
        self._send = send
        self._virtual = VirtualPanel() if virtual else None
        self._tether = Tether(self._virtual.port if self._virtual else port, settings)
        self._drive: Drive | None = None
        self._closing = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="tether watch", daemon=True)
        self._watcher.start()

    def mirror(self, shown: Shown | None) -> None:
        """None, or a pane that cannot be shown, blanks the device."""
        job = None
        if shown and (simulation := shown.simulations[shown.workspace.selected]):
            moving = simulation.moving(shown.workspace.setup, shown.workspace.viewing)
            job = Job(moving.drive, moving.panel)
        drive = job.drive if job else None
        if drive is not self._drive:
            self._drive = drive
            self._tether.show(job)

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
            status = self._tether.status
            if (state := _state_of(status)) != reported:
                reported = state
                self._send(state)
            if self._virtual is not None:
                received = self._virtual.drive() if status.shown else None
                if received is not pictured:
                    pictured = received
                    self._send(VirtualPicture(preview(received)[0] if received else None))


def _state_of(status: Status) -> TetherState:
    text = str(status.error) if status.error else _PHASES.get(status.phase, "")
    if status.phase == "showing" and status.shown:
        drive = status.shown.drive
        text = f"Showing {drive.scheme or 'the Drive'} at {drive.field_rate_hz:.4g} Hz."
    details = [f"Device: {status.device.name}."] if status.device else []
    if status.plan:
        details += [f"The Drive takes {status.plan.payload_bytes:,} bytes.", *status.plan.warnings]
    if status.device_status and status.device_status.bad_packets:
        details.append(f"{status.device_status.bad_packets:,} packets arrived damaged.")
    is_too_slow = status.phase == "refused" and _CONSENT in text
    text = text.replace(f"pass {_CONSENT}", "choose Flash anyway")
    return TetherState(status.phase, text, status.progress, " ".join(details), is_too_slow)
