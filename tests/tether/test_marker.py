"""LEDs that follow the marker alone, on a simulated panel whose clock the test controls."""

import random
import struct
from collections import deque
from contextlib import closing
from itertools import groupby
from types import SimpleNamespace

import numpy as np
import pytest

from fscview.jobs.options import DisplayOptions
from fscview.jobs.scene import SceneOptions
from fscview.jobs.subject import open_subject
from fscview.jobs.tether_request import Video
from fscview.jobs.tether_video import plan_video
from fscview.live.messages import Load, Start
from fscview.live.player import Player
from fscview.live.refresh import Refresh
from fscview.tether.bank import encode_leds
from fscview.tether.device import Device
from fscview.tether.link import Link
from fscview.tether.marker import marks
from fscview.tether.outputs import FscOutput
from fscview.tether.plan import Delivery, plan_upload
from fscview.tether.settings import Settings
from fscview.tether.virtual import ANY_PANEL
from tests.gl.window import producers_of
from tests.tether.rigs import (
    LED_BYTES,
    PUT,
    STARVED,
    Client,
    header,
    needs_terminals,
    random_delivery,
)

HZ = 240


class Cable:
    """A port whose device answers at once."""

    name, baud = "cable", 0

    def __init__(self):
        self.device, self._replies = Device(ANY_PANEL), b""

    def write(self, data):
        self._replies += self.device.receive(data, 0)

    def read(self):
        replies, self._replies = self._replies, b""
        return replies

    def warn_of_others(self):
        pass


def given(delivery):
    cable, settings = Cable(), Settings()
    output, planned = FscOutput(Link(cable), settings), plan_upload(delivery, ANY_PANEL, settings)
    output.send(delivery, planned, lambda *_: None)
    return cable.device, lambda: output.feed(delivery, planned)


class Screen:
    """A stage that keeps what it last drew: the LEDs that its LC was solved for, and the marker."""

    drawn = None, False
    use = advance = overlay = warm = release = rest = fuse = lambda *_: None

    def upload(self, pane, slot):
        self._led = slot.led.copy()

    def draw(self, fields, patch_lit, *_):
        self.drawn = encode_leds(self._led[fields[0]], ANY_PANEL, 1), patch_lit


def scroll(refreshes, missed_share, marker_leads, seed=0):
    """For each refresh on the glass: whether the LEDs are its own, or None if they are dark.

    The monitor is two refreshes late, and so may the photodiode be. The link is 16 ms late.
    """
    display = DisplayOptions(scheme="stencil-240", size="64x48", zones="8x6")
    subject = open_subject("sample:coffee", display, scene=SceneOptions(speed=96))
    video = Video(monitor_delay_ms=marker_leads * 1000 / HZ)
    delivery, pane, style = plan_video(subject, video, HZ, ANY_PANEL, Settings())
    device, feed = given(delivery)
    chance, screen, own, flashes = random.Random(seed), Screen(), [], {}
    player = Player(lambda _: [screen], lambda event: None, Refresh(HZ, HZ, 0, True))
    with closing(producers_of([pane], HZ, style=style)[0]) as feeder:
        while feeder._solve_next():  # this clock would outrun the solver
            pass
        player.obey(Load(1, (feeder.feed,), style))
        player.obey(Start(1))
        frames = delivery.stream.frames = SimpleNamespace(promise=feeder.promise)
        monitor, link, missed = deque([screen.drawn] * 3, 3), deque([0] * 5, 5), False
        for refresh in range(refreshes):
            # A third of the misses run on.
            if not (missed := chance.random() < (1 / 3 if missed else missed_share * 2 / 3)):
                player.draw()
                player.swapped(refresh / HZ)
            monitor.append(screen.drawn)
            link.append(feeder.showing)
            frames.showing = link[0]
            feed()
            device.mark(monitor[marker_leads][1])
            lit = device.step is not None and bytes(device.shown.field_at(device.step, ANY_PANEL))
            timing = device.shown.header
            middle_ns = timing.sample_ns + timing.flash_start_ns + timing.flash_ns // 2
            flashes[refresh + middle_ns // timing.period_ns] = lit
            own.append(lit == monitor[0][0] if (lit := flashes.get(refresh)) else None)
        player.end("stopped")
    assert len(set(flashes.values())) > 100
    return own


@pytest.mark.parametrize("marker_leads", [0, 2])
def test_a_scroll_gets_its_own_leds_through_missed_refreshes_and_a_monitors_delay(marker_leads):
    own = scroll(20 * HZ, 0.01, marker_leads)
    assert own.count(True) / len(own) >= 0.99
    assert max((len(list(run)) for it, run in groupby(own) if it is False), default=0) <= 4


@pytest.mark.parametrize("scheme", ["rgb", "2f2cf"])
def test_fixed_leds_let_a_target_move_under_the_sync_lock(scheme):
    display = DisplayOptions(scheme=scheme, size="64x48", zones="2x2")
    scene = SceneOptions(background="blue", path="circle", width_px=8, speed=50)
    subject = open_subject("pattern:disc", display, scene=scene)
    delivery, pane, _ = plan_video(subject, Video(lock="sync"), HZ, ANY_PANEL, Settings())
    assert delivery.stream is None and delivery.monitor_delay_ms is None
    assert pane.scene.place(0) != pane.scene.place(0.1)
    assert pane.scene.picture(0.1)[0, 0].tolist() == [0, 0, 1]


def test_every_count_has_marks_that_start_lit_and_never_stay_for_three():
    for count in [*range(24, 130), 160, 192, 240, 256]:
        pattern = marks(count)
        assert (len(pattern), pattern[0]) == (count, True)
        assert max(len(list(run)) for _, run in groupby(pattern * 2)) == 2


def lit_by(readings):
    delivery = random_delivery(fields=4)
    device, _ = given(Delivery(delivery.drive, delivery.panel, HZ, monitor_delay_ms=0))
    steps = [device.mark(reading) or device.step for reading in readings]
    return [step and step % 4 for step in steps]


def test_it_locks_from_any_place_within_32_refreshes():
    for first in range(24):
        counts = range(first, first + 40)
        lit = lit_by([*[True] * 40, *(marks(24)[count % 24] for count in counts)])
        assert lit[71:] == [count % 4 for count in counts[31:]]


@pytest.mark.parametrize("level", [False, True])
def test_a_lost_marker_is_dark_within_a_cycle_and_found_again(level):
    for first in range(48, 72):
        readings = [marks(24)[count % 24] for count in range(200)]
        readings[first:120] = [level] * (120 - first)
        lit = lit_by(readings)
        assert set(lit[first + 5 : 120]) == {None}
        assert lit[160:] == [count % 4 for count in range(160, 200)]


@pytest.mark.parametrize(("every", "stall"), [(4, 1), (8, 1), (8, 8), (24, 12), (40, 30)])
def test_faults_that_keep_coming_give_darkness_and_not_slow_flashes(every, stall):
    """The colours would repeat at under 50 Hz, or come in bursts at 3 to 15 Hz."""
    counts = [n for n in range(2000) for _ in range(1 + stall * (n % every == every - 1))][:2000]
    assert set(lit_by([marks(24)[count % 24] for count in counts])[2 * HZ :]) == {None}


@pytest.mark.parametrize("cycle", [5, 8, 24])
def test_so_does_a_slow_marker_beside_the_sync_wire(cycle):
    delivery = random_delivery(fields=4)
    device, _ = given(Delivery(delivery.drive, delivery.panel, HZ))
    lit = [device.sync(n % cycle == 0, n / HZ) or device.step for n in range(3 * HZ)]
    assert set(lit[HZ:]) == {None}
    lit = [device.sync(n % 4 == 0, n / HZ) or device.step for n in range(3 * HZ, 5 * HZ)]
    assert lit[-4:] == [1, 2, 3, 0]


@needs_terminals
def test_python_and_c_light_the_same_fields_through_every_fault(python_rig, c_rig):
    chance, table = random.Random(3), b"\xff" * 64 + np.packbits(marks(64)).tobytes()
    cycle = {"stored": 32, "steps": 64, "per_frame": 4, "period_ns": 8_000_000}
    clients = {rig: Client(rig.port) for rig in (python_rig, c_rig)}
    for client in clients.values():
        client.hello()
        assert client.upload(header(clock=2, uses=4, lag=1, subpixels=0, **cycle), table) == 0
    states = set()
    for first in range(0, 1600, 16):
        fields = {n % 64: chance.randbytes(LED_BYTES) for n in range(first + 8, first + 24)}
        readings = ["01"[marks(64)[count % 64]] for count in range(first, first + 16)]
        fault, at = chance.randrange(16), chance.randrange(16)
        readings[at] *= {0: 0, 1: 2, 2: 2, 3: 6, 4: 40}.get(fault, 1)
        for rig, client in clients.items():
            for step, data in fields.items() if fault != 5 else ():
                assert client.send(PUT, struct.pack("<BI", step, 0) + data) == 0
            rig.pulse("".join(readings))
        ours, theirs = (client.status() | {"crc": 0} for client in clients.values())
        assert ours == theirs
        states.add(ours["state"])
    for client in clients.values():
        client.serial.close()
    assert python_rig.shown() == c_rig.shown()
    assert STARVED in states
    assert 300 < c_rig.shown().count(None) < 1500
