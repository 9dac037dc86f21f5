"""`fscview.connect`: a prototype, for a script to show Drives on."""

import atexit
import os
from dataclasses import replace
from typing import Any, Self

from fscview.drive import Drive, check_values
from fscview.errors import InputError, warn
from fscview.panel.file import load_panel, preset_names
from fscview.panel.model import Panel
from fscview.tether.bench import Bench
from fscview.tether.plan import Delivery
from fscview.tether.protocols import find_protocol
from fscview.tether.session import Tether
from fscview.tether.settings import Settings


class Connection:
    """A thread keeps the device lit between calls. Closing, or Python's exit, blanks it."""

    def __init__(self, port: str, settings: Settings, bench: Bench) -> None:
        self._bench, self._flashes = bench, False
        self._warned: set[str] = set()
        self._tether = Tether(port, settings)
        try:
            atexit.register(self.close)
            self._tether.wait(lambda status: status.phase != "connecting")
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def show(
        self,
        drive: Drive,
        panel: Panel | None = None,
        *,
        field: int | None = None,
        zone: tuple[int, int] | None = None,
        flash_ms: float | None = None,
    ) -> None:
        """Return once the device is showing it. `panel` gives the flash and the LC's curve.

        The keywords take the place of `connect`'s own, for this Drive.
        """
        if not isinstance(drive, Drive):
            raise InputError(f"show takes a Drive, not {type(drive).__name__}. See fscview.solve.")
        check_values(drive)
        given = {"field": field, "zone": zone, "flash_ms": flash_ms}
        changes: dict[str, Any] = {key: it for key, it in given.items() if it is not None}
        bench = replace(self._bench, **changes)
        self._settle(Delivery(drive, panel or self._panel_of(drive), bench=bench))
        plan = self._tether.status.plan
        for warning in plan.warnings if plan else ():
            self._warn_once(warning)

    def blank(self) -> None:
        """Return once the LEDs are out."""
        self._settle(None)

    def close(self) -> None:
        atexit.unregister(self.close)
        self._tether.close()

    def _settle(self, delivery: Delivery | None) -> None:
        tether = self._tether
        try:
            tether.show(delivery)
            if not tether.wait(lambda _: tether.is_up_to_date):
                raise InputError(f"The connection to {tether.port} is closed. Connect again.")
        except BaseException:
            # A notebook's Ctrl-C ends the cell, and may leave the connection open.
            tether.show(None)
            raise
        if not self._flashes and (watch := tether.history.judged()) and watch.content:
            self._flashes = True
            warn(watch.content.sentence("The device"))

    def _panel_of(self, drive: Drive) -> Panel:
        name = drive.panel_name or "ideal"
        if name not in preset_names():
            self._warn_once(
                f"the Drive was solved for the panel {name!r}; without panel= it has the timing "
                "of an ideal one."
            )
            name = "ideal"
        return load_panel(name, size=drive.size, zones=drive.zones)

    def _warn_once(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warn(message)


def connect(
    port: str | os.PathLike[str],
    *,
    protocol: str = Settings.protocol,
    baud: int = Settings.baud,
    max_led: float = Settings.max_led,
    accept_flicker: bool = False,
    flash_ms: float | None = None,
    max_upload_s: float = Settings.max_upload_s,
    reconnect_s: float = Settings.reconnect_s,
    field: int | None = None,
    serpentine: bool = False,
    zone: tuple[int, int] | None = None,
) -> Connection:
    """Open a prototype's port, and return once it has answered. Use it in a `with` block.

    The keywords are the options of `fscview tether`.
    """
    options = max_led, accept_flicker, max_upload_s, reconnect_s, serpentine
    settings, bench = Settings(protocol.lower(), baud, *options), Bench(field, zone, flash_ms)
    find_protocol(settings.protocol, flash_ms=flash_ms)
    return Connection(os.fspath(port), settings, bench)
