"""What `fscview tether` says."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict

from fscview.cli.output import print_json, print_table
from fscview.errors import warn
from fscview.tether.plan import Delivery, Plan
from fscview.tether.session import Status
from fscview.tether.usb import list_ports
from fscview.version import VERSION


def print_ports(as_json: bool) -> None:
    ports = list_ports()
    if as_json:
        print_json([asdict(each) for each in ports])
    elif ports:
        rows = [(each.port, each.description, each.identity, each.location) for each in ports]
        print_table(("Port", "Description", "USB identity", "USB socket"), rows)
    else:
        print("No serial port is plugged in. `fscview virtual-panel` makes one in software.")


class Reporter:
    """Lines for people as things happen, or else one JSON object at the end."""

    def __init__(self, port: str, as_json: bool) -> None:
        self._port, self._as_json = port, as_json
        self._plan: Plan | None = None
        self._was_lost = False

    def say(self, line: str) -> None:
        if not self._as_json:
            print(line, flush=True)

    def planned(self, delivery: Delivery, plan: Plan) -> None:
        self._plan = plan
        for warning in plan.warnings:
            warn(warning)
        drive, header = delivery.sent, plan.header
        parts = ["{}x{} zones".format(*drive.zones), f"{plan.payload_bytes:,} bytes"]
        if header:
            size = ["{}x{}".format(*drive.size)] if header.subpixels else []
            flash = f"a flash of {header.flash_ns / 1e6:.3g} ms"
            fields = (
                f"field {delivery.bench.field}"
                if delivery.bench.field
                else f"{drive.fields} fields"
            )
            parts = [f"{fields} at {drive.field_rate_hz:.4g} Hz", flash, *size, *parts]
        if header and header.sample_ns:
            parts.append(f"the marker read {header.sample_ns / 1e6:.2f} ms after it rises")
        if delivery.stream:
            parts.append("new LEDs for each frame")
        elif plan.upload_s is not None:
            parts.append(f"about {plan.upload_s:.2f} s to send")
        self.say(f"{drive.scheme or 'The Drive'}: {', '.join(parts)}.")

    def follow(self, status: Status) -> None:
        if status.phase == "reconnecting" and not self._was_lost:
            self.say(f"{status.error} Waiting for it.")
        if self._was_lost and status.phase in ("idle", "uploading", "showing"):
            self.say("Reconnected.")
        self._was_lost = status.phase == "reconnecting"

    @contextmanager
    def progress(self, total_bytes: int) -> Iterator[Callable[[float], None]]:
        """Yields a function to call with the share done: a bar, or in a log a line a quarter."""
        if self._as_json or not sys.stdout.isatty():
            quarters = {0, 4}

            def log(share: float) -> None:
                if int(4 * share) not in quarters:
                    quarters.add(int(4 * share))
                    self.say(f"Uploading: {share:.0%}")

            yield log
            return
        from rich.progress import DownloadColumn, Progress, TransferSpeedColumn

        columns = *Progress.get_default_columns(), DownloadColumn(), TransferSpeedColumn()
        with Progress(*columns, transient=True, redirect_stdout=False) as bar:
            task = bar.add_task("Uploading", total=total_bytes)
            yield lambda share: bar.update(task, completed=share * total_bytes)

    def finish(self, status: Status) -> None:
        link, device, plan = status.statistics, status.device_status, self._plan
        if self._as_json:
            print_json(
                {
                    "fscview_version": VERSION,
                    "port": self._port,
                    "device": status.device and asdict(status.device),
                    "bank_bytes": plan and plan.payload_bytes,
                    "estimated_upload_s": plan and plan.upload_s,
                    **asdict(link),
                    "bytes_per_s": link.bytes_per_s,
                    "device_bad_packets": device and device.bad_packets,
                    "device_flashes": device and device.flashes,
                    "device_slips": device and device.slips,
                }
            )
        elif link.uploads:
            self.say(
                f"Uploads: {link.uploads}, with {link.payload_bytes:,} bytes at "
                f"{link.bytes_per_s / 1000:,.1f} kB/s. Packets: {link.packets_sent:,} sent, "
                f"{link.packets_resent:,} resent. Reconnections: {link.reconnections}."
            )
            if device:
                self.say(
                    f"Round trip: {link.round_trip_ms:.1f} ms. Bad replies: {link.bad_replies}. "
                    f"Since power-on the device counts {device.flashes:,} flashes, "
                    f"{device.bad_packets:,} bad packets and {device.slips:,} slips of phase."
                )
