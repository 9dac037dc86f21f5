"""docs/protocol.md, held against the virtual panel and the C core through pseudo-terminals."""

import random
import re
import struct
import time
import zlib
from contextlib import closing
from itertools import groupby, pairwise

import pytest

from fscview.tether.link import Link
from fscview.tether.messages import Header
from fscview.tether.ports import Port
from fscview.tether.wire import Line, Wire
from tests.tether.rigs import (
    ACK,
    BEGIN,
    BLANK,
    COMMIT,
    DARK,
    DATA,
    HOST_BUILD,
    LC_BYTES,
    LED_BYTES,
    PING,
    ROOT,
    SEEKING,
    SHOWING,
    STATUS,
    framed,
    header,
    needs_terminals,
    until,
)

pytestmark = needs_terminals
NO_SESSION, MALFORMED, WRONG_SHAPE, BAD_TIMING, TOO_LARGE, BUSY, OUT_OF_TURN, BAD_BANK = range(1, 9)


def bank(seed, order=(0, 1, 2), field_bytes=LED_BYTES + LC_BYTES):
    """Its bytes, and what each step should show."""
    rng = random.Random(seed)
    fields = [rng.randbytes(field_bytes) for _ in range(max(order) + 1)]
    shows = [(step, zlib.crc32(fields[field])) for step, field in enumerate(order)]
    return bytes(order) + b"".join(fields), shows


def test_the_documented_conversation_is_byte_exact(client):
    text = (ROOT / "docs" / "protocol.md").read_text(encoding="utf-8")
    turns = re.findall(r"^(host|device) +((?:[0-9A-F]{2}\s+)+)", text, re.MULTILINE)
    assert len(turns) >= 14
    for speaker, digits in turns:
        data = bytes.fromhex(digits)
        if speaker == "host":
            client.serial.write(data)
        else:
            assert client.serial.read(len(data)).hex(" ") == data.hex(" ")


def test_the_host_reads_the_handshake(rig):
    with closing(Port(rig.port)) as port:
        assert Link(port).info == HOST_BUILD


def test_nothing_is_stored_before_a_handshake(client):
    assert client.send(BEGIN, header()) == NO_SESSION
    assert client.status()["state"] == DARK


def test_steps_follow_the_order_table(rig, client):
    client.hello()
    data, shows = bank(1, (2, 0, 1, 0))
    assert client.upload(header(steps=4, per_frame=2), data) == 0
    until(lambda: len(rig.shown()) >= 12)
    assert rig.shown()[:12] == shows * 3


def test_the_own_clock_keeps_the_period(client):
    client.hello()
    client.upload(header(period_ns=4_000_000), bank(1)[0])
    before, first, after = time.monotonic(), client.status()["flashes"], time.monotonic()
    time.sleep(0.3)
    early, last, late = time.monotonic(), client.status()["flashes"], time.monotonic()
    assert 0.5 * (early - after) / 0.004 < last - first < 1.5 * (late - before) / 0.004 + 25


def test_a_commit_waits_for_a_frame_boundary_and_keeps_the_phase(rig, client):
    client.hello()
    order = (0, 1, 2, 3) * 5
    begin = header(stored=4, steps=20, per_frame=5, subpixels=0)
    owners = {}
    for seed in range(12):
        data, shows = bank(seed, order, LED_BYTES)
        owners |= dict.fromkeys(shows, seed)
        assert client.upload(begin, data) == 0
        until(lambda: not client.status()["pending"])
    until(lambda: owners[rig.shown()[-1]] == 11)
    for before, after in pairwise(rig.shown()):
        assert after[0] == (before[0] + 1) % 20
        assert owners[after] == owners[before] or after[0] % 5 == 0


def test_the_idle_bank_is_busy_until_the_switch(client):
    client.hello()
    slow = header(period_ns=10**9, subpixels=0)
    data = bank(1, field_bytes=LED_BYTES)[0]
    client.upload(slow, data)
    until(lambda: client.status()["flashes"])
    assert client.upload(slow, data) == 0
    assert client.status()["pending"]
    assert client.send(BEGIN, slow) == BUSY


@pytest.mark.parametrize(
    ("begin", "fault"),
    [
        (header()[:-1], MALFORMED),
        (header(hold=0), MALFORMED),
        (header(per_frame=2), MALFORMED),
        (header(width=63), WRONG_SHAPE),
        (header(rows=4), WRONG_SHAPE),
        (header(subpixels=3), WRONG_SHAPE),
        (header(period_ns=499_999), BAD_TIMING),
        (header(start_ns=2**32 - 1, flash_ns=2), BAD_TIMING),
        (header(stored=11), TOO_LARGE),
        (header(uses=0)[:-1], MALFORMED),
        (header(clock=3), MALFORMED),
        (header(uses=8), MALFORMED),
        (header(uses=2, clock=1), MALFORMED),
        (header(uses=4, clock=2), MALFORMED),
        (header(lag=8), MALFORMED),
        (header(blocks=0), MALFORMED),
        (header(blocks=4, block_ns=250_001), BAD_TIMING),
        (header(sample_ns=10**6 + 1), BAD_TIMING),
    ],
    ids=range(18),
)
def test_a_bad_header_is_a_fault_until_the_next_handshake(client, begin, fault):
    client.hello()
    assert client.send(BEGIN, begin) == fault
    assert client.send(BEGIN, header()) == fault
    client.hello()
    assert client.send(BEGIN, header()) == 0


def test_a_bank_that_is_not_whole_is_never_shown(rig, client):
    client.hello()
    good, shows = bank(1)
    client.upload(header(), good)
    other = bank(2)[0]
    for data, crc_of in [(other[:-1], other[:-1]), (other, good), (b"\3" + other[1:],) * 2]:
        client.hello()
        client.fill(header(), data)
        assert client.send(COMMIT, struct.pack("<I", zlib.crc32(crc_of))) == BAD_BANK
    client.hello()
    assert client.send(DATA, b"x") == OUT_OF_TURN
    client.hello()
    client.fill(header(), other)
    assert client.send(DATA, b"x") == TOO_LARGE
    until(lambda: len(rig.shown()) > 3)
    assert set(rig.shown()) == set(shows)


def test_repeated_early_and_damaged_packets_change_nothing(client):
    client.hello()
    data = bank(1, field_bytes=LED_BYTES)[0]
    client.send(BEGIN, header(subpixels=0))
    assert client.ask(DATA, 1, data[:100]) == (ACK, 2, b"\1\0")
    assert client.ask(DATA, 1, data[:100]) == (ACK, 2, b"\1\0")
    assert client.ask(DATA, 3, b"early") == (ACK, 2, b"\3\0")
    damaged = bytearray(framed(DATA, 2, b"damaged"))
    damaged[5] ^= 0x10
    client.serial.write(damaged + framed(DATA, 2, b"x" * 513) + framed(0x55, 2))
    client.number = 2
    assert client.send(DATA, data[100:]) == 0
    assert client.send(COMMIT, struct.pack("<I", zlib.crc32(data))) == 0
    assert client.status()["bad"] == 2


def test_blank_and_silence_each_put_the_leds_out(rig, client):
    client.hello()
    client.upload(header(), bank(1)[0])
    assert client.status(BLANK)["state"] == DARK
    client.upload(header(), bank(1)[0])
    assert client.status()["state"] == SHOWING
    time.sleep(1.2)
    count = len(rig.shown())
    assert client.ask(PING, 9)[:2] == (STATUS, 9)
    assert client.status()["state"] == DARK
    assert len(rig.shown()) == count


def lit_steps(rig, client, on_screen, hold=1, period_ns=10**9):
    """What the LEDs show while the LC shows these fields, one a refresh. "-" is dark."""
    client.hello()
    cycle = {"stored": 4, "steps": 4, "per_frame": 4, "hold": hold}
    begin = header(clock=1, subpixels=0, period_ns=period_ns, **cycle)
    client.upload(begin, bank(1, (0, 1, 2, 3), LED_BYTES)[0])
    assert client.status()["state"] == SEEKING
    # Each pulse carries the marker of the refresh before it.
    rig.pulse("0" + "".join("1" if field == "0" else "0" for field in on_screen[:-1]))
    return "".join(str(each[0]) if each else "-" for each in rig.shown())


@pytest.mark.parametrize(
    ("hold", "lc", "leds"),
    [
        (1, "23012301230", "---12301230"),
        (1, "0123001230123", "-123011230123"),
        (1, "01230112301230", "-12301230-1230"),
        (1, "0123012330123", "-12301230-123"),
        (2, "0011223300112233", "-011223300112233"),
        (2, "001122233001122", "-01122330-01122"),
        (2, "001122330001122", "-01122330011122"),
    ],
    ids=range(7),
)
def test_after_a_missed_refresh_the_marker_restores_the_phase(rig, client, hold, lc, leds):
    assert lit_steps(rig, client, lc, hold) == leds


def test_sync_that_is_too_slow_gives_darkness_and_not_slow_flashes(rig, client):
    lit_steps(rig, client, "0", period_ns=4_000_000)
    for marker in "10001000":
        time.sleep(0.017)
        rig.pulse(marker)
    assert rig.shown() == [None] * 9


class NoisyPort(Port):
    def __init__(self, name, line):
        super().__init__(name)
        self._out, self._back = Wire(line, 0), Wire(line, 1)

    def write(self, data):
        self._out.put(data, 0)
        super().write(self._out.take(0))

    def read(self):
        self._back.put(super().read(), 0)
        return self._back.take(0)


def test_200_uploads_arrive_exact_with_5_percent_of_packets_corrupted(rig):
    owners = {}
    with closing(NoisyPort(rig.port, Line(corrupt=0.05))) as port:
        link = Link(port)
        for seed in range(200):
            data, shows = bank(seed)
            owners |= dict.fromkeys(shows, seed)
            link.upload(Header.unpack(header(period_ns=500_000)), data)
        status = link.ping()
    assert status.bank_crc == zlib.crc32(data)
    assert 0.04 < status.bad_packets / link.statistics.packets_sent < 0.07
    shown = rig.shown()
    assert set(shown) <= set(owners)
    runs = [(seed, list(fields)) for seed, fields in groupby(shown, owners.get)]
    assert [seed for seed, _ in runs] == list(range(200))
    for _, fields in runs[:-1]:
        assert [step for step, _ in fields] == [0, 1, 2] * (len(fields) // 3)
