import re
import zlib
from dataclasses import replace

import numpy as np
import pytest

from fscview.drive import Drive
from fscview.errors import HardwareError, InputError
from fscview.live.schedule import Track, Wanted
from fscview.panel.file import load_panel
from fscview.panel.timing import Timing
from fscview.tether.bank import encode_bank
from fscview.tether.bench import Bench
from fscview.tether.device import Device
from fscview.tether.plan import Delivery, plan_upload
from fscview.tether.settings import Settings
from fscview.tether.stream import Stream
from fscview.tether.virtual import ANY_PANEL, device_for
from tests.tether.rigs import BEGIN, COMMIT, DATA, HELLO, HOST_BUILD, framed, random_delivery

PLAIN = Settings()
SLOW_LINE = replace(ANY_PANEL, bytes_per_s=11_520)
AN_AVR = replace(SLOW_LINE, fastest_baud=500_000)
STREAMED = replace(random_delivery(fields=4), refresh_hz=240, monitor_delay_ms=0, stream=Stream())


def refusal(delivery, info, settings=PLAIN):
    with pytest.raises(HardwareError) as caught:
        plan_upload(delivery, info, settings)
    return str(caught.value)


def test_the_flash_is_where_the_published_budget_puts_it():
    delivery = Delivery(random_delivery((320, 240), (1, 1), 4).drive, load_panel("ocb-5.6"))
    header = plan_upload(delivery, ANY_PANEL, PLAIN).header
    assert (header.period_ns, header.flash_ns) == (4_166_667, 650_000)
    assert header.flash_start_ns == 4_166_667 - 650_000 - 1_270_000
    assert (
        plan_upload(replace(delivery, bench=Bench(flash_ms=1)), ANY_PANEL, PLAIN).header.flash_ns
        == 10**6
    )
    with pytest.raises(InputError, match="longer than the field"):
        plan_upload(replace(delivery, bench=Bench(flash_ms=5)), ANY_PANEL, PLAIN)


@pytest.mark.parametrize(
    ("delivery", "info", "advice"),
    [
        (random_delivery((32, 24), (2, 2)), HOST_BUILD, "--size 64x48 --zones 4x3"),
        (random_delivery(field_rate_hz=2400), HOST_BUILD, "--field-rate 2000"),
        (
            random_delivery(fields=12, field_rate_hz=720),
            HOST_BUILD,
            "10 distinct fields, or --mode video",
        ),
        (
            replace(random_delivery(), refresh_hz=180),
            replace(HOST_BUILD, features=0),
            "--mode stored",
        ),
        (replace(random_delivery(), pictures_per_s=5), SLOW_LINE, "1000000 baud, or --skip-frames"),
        (replace(random_delivery(), pictures_per_s=1), SLOW_LINE, "500000 baud"),
        (replace(random_delivery(), pictures_per_s=5), AN_AVR, "--mode video, or --skip-frames"),
        (random_delivery(field_shares=(1, 1, 90)), HOST_BUILD, "shares that are more alike"),
        (STREAMED, SLOW_LINE, "fewer zones, or a link of 500000 baud"),
        (STREAMED, replace(HOST_BUILD, bank_bytes=999), "Streaming 8 frames"),
    ],
)
def test_a_refusal_says_what_would_fit(delivery, info, advice):
    assert advice in refusal(delivery, info)


@pytest.mark.parametrize("info", [replace(ANY_PANEL, bank_bytes=100_000), SLOW_LINE])
def test_the_suggested_size_fits_and_a_larger_one_does_not(info):
    text = refusal(random_delivery((800, 600)), info)
    width, height = map(int, re.search(r"--size (\d+)x(\d+)", text).groups())
    assert plan_upload(random_delivery((width, height)), info, PLAIN)
    refusal(random_delivery((width + 2, height + 1)), info)


@pytest.mark.parametrize(("fields", "lowest_hz"), [(1, 50), (3, 150), (4, 200)])
def test_the_flicker_guard_starts_under_50_hz(fields, lowest_hz):
    assert plan_upload(random_delivery(fields=fields, field_rate_hz=lowest_hz), ANY_PANEL, PLAIN)
    slow = random_delivery(fields=fields, field_rate_hz=lowest_hz - 1)
    assert "seizures" in refusal(slow, ANY_PANEL)
    assert plan_upload(slow, ANY_PANEL, Settings(accept_flicker=True))


def test_the_published_scan_has_ten_blocks_a_tenth_of_a_field_apart():
    timing = Timing(line_us=1e6 / 180 / 480, led_duty=0.5, blocks=10)
    delivery = random_delivery((8, 480), (2, 10))
    delivery = replace(delivery, panel=replace(delivery.panel, timing=timing))
    plan = plan_upload(delivery, ANY_PANEL, PLAIN)
    header, tenth_ns = plan.header, 1e9 / 1800
    assert (header.blocks, plan.warnings) == (10, ())
    times_ns = header.block_ns, header.flash_start_ns, header.flash_ns
    assert times_ns == pytest.approx((tenth_ns, 5 * tenth_ns, 5 * tenth_ns), abs=1)
    plain = plan_upload(delivery, replace(ANY_PANEL, blocks=0), PLAIN)
    assert (plain.header.blocks, "together" in plain.warnings[0]) == (1, True)
    fewer = replace(device_for(delivery.panel), blocks=5)
    assert "scans in 10 blocks" in plan_upload(delivery, fewer, PLAIN).warnings[0]


@pytest.mark.parametrize("delay_ms", [-0.2, 0, 1.7, 2.9, 3.3, 8.333, 25])
def test_a_stated_delay_moves_the_flash_by_as_much(delay_ms):
    delivery = Delivery(
        random_delivery(fields=4).drive, load_panel("ocb-5.6"), 240, monitor_delay_ms=delay_ms
    )
    info = replace(ANY_PANEL, lead_ns=1_000_000)
    header = plan_upload(delivery, info, PLAIN).header
    after_rise_ns = header.lag * header.period_ns + header.sample_ns + header.flash_start_ns
    assert after_rise_ns / 1e6 == pytest.approx(delay_ms + 1000 / 240 - 0.65 - 1.27)
    assert (header.flash_ns, header.flash_start_ns >= 1_000_000) == (650_000, True)
    for impossible_ms in (-4, 40):
        with pytest.raises(InputError, match="--monitor-delay-ms"):
            plan_upload(replace(delivery, monitor_delay_ms=impossible_ms), info, PLAIN)


def test_unequal_fields_are_refused_on_a_video_signal():
    with pytest.raises(InputError, match="--mode stored"):
        plan_upload(
            replace(random_delivery(field_shares=(1, 3, 2)), refresh_hz=180), ANY_PANEL, PLAIN
        )


@pytest.mark.parametrize("hold", [1, 2])
def test_the_device_regains_the_presenters_phase_a_cycle_after_a_miss(hold):
    """cfa5's cycle, from the presenter's own schedule, with a miss at every possible place."""
    delivery = random_delivery(fields=4)
    led, lc = np.tile(delivery.drive.led, (5, 1, 1, 1)), np.tile(delivery.drive.lc, (5, 1, 1))
    drive = Drive(led, lc, fields_per_frame=5)
    header = plan_upload(Delivery(drive, delivery.panel, 300 * hold), ANY_PANEL, PLAIN).header
    data = encode_bank(drive, header, ANY_PANEL, delivery.panel.colour)
    track, cycle = Track(Wanted("cfa5", 300, 4, 20, 5), hold, 5), 4 * hold
    for missed in range(3 * cycle, 8 * cycle):
        device = Device(ANY_PANEL)
        crc = zlib.crc32(data).to_bytes(4, "little")
        packets = (HELLO, 255, bytes(5)), (BEGIN, 0, header.pack()), (DATA, 1, data)
        device.receive(b"".join(framed(*each) for each in [*packets, (COMMIT, 2, crc)]), 0)
        field, wrong = None, []
        for refresh in range(12 * cycle):
            device.sync(field == 0, refresh / (300 * hold))
            field = track.field_at(refresh - (refresh >= missed)) % 4
            if refresh > cycle and device.step != field:
                wrong.append(refresh)
        assert wrong
        assert missed <= wrong[0] <= wrong[-1] <= missed + cycle + hold
