"""An upload's payload as a share of the line rate, on a simulated 921600-baud link."""

import time
from dataclasses import replace

import numpy as np

from benchmarks.harness import Result
from fscview.drive import Drive
from fscview.panel.model import Panel
from fscview.tether.messages import DeviceInfo
from fscview.tether.plan import Delivery
from fscview.tether.session import Tether
from fscview.tether.virtual import ANY_PANEL, VirtualPanel
from fscview.tether.wire import Line

LINE = Line(921_600, latency_ms=16)


def share_of_line(info: DeviceInfo, line: Line, size: tuple[int, int]) -> float:
    """Timed from handing over the Drive until the device has switched to it."""
    rng = np.random.default_rng(0)
    drive = Drive(rng.random((4, 8, 8, 3)), rng.random((4, size[1], size[0])))
    delivery = Delivery(drive, Panel(size, drive.zones))
    with VirtualPanel(info, line) as device, Tether(device.port) as tether:
        tether.wait(lambda status: status.device is not None)
        started = time.perf_counter()
        tether.show(delivery)
        tether.wait(lambda status: status.shown is delivery)
        elapsed_s = time.perf_counter() - started
    payload_bytes = (drive.led.size * info.led_bits + drive.lc.size * info.lc_bits) / 8
    return payload_bytes / elapsed_s / line.bytes_per_s


def run() -> list[Result]:
    info, unit = replace(ANY_PANEL, lc_bits=8), "of the line rate"
    return [
        Result(
            "Upload at 921600 baud",
            share_of_line(info, LINE, (320, 240)),
            unit,
            at_least=0.85,
            note="4 fields of 320x240 at 8 bits; 16 ms of latency each way",
        ),
        Result(
            "Upload with 5% of packets corrupted",
            share_of_line(info, replace(LINE, corrupt=0.05), (320, 240)),
            unit,
            note="the same link",
        ),
        Result(
            "Upload with a window of 1",
            share_of_line(replace(info, window=1), LINE, (160, 120)),
            unit,
            note="stop and wait, for comparison",
        ),
    ]
