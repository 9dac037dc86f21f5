"""Both parsers against seeded rubbish. The C one runs under AddressSanitizer."""

import os
import random
import select
import struct
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fscview.errors import HardwareError
from fscview.tether.device import Device
from fscview.tether.framing import Packet, Parser, frame
from fscview.tether.messages import DeviceInfo
from tests.tether.rigs import (
    BEGIN,
    BLANK,
    COMMIT,
    DATA,
    HELLO,
    HOST_BUILD,
    LED_BYTES,
    PING,
    PUT,
    Client,
    framed,
    header,
)


def streamed_rubbish(rng):
    begin = bytearray(header(subpixels=0, clock=2, uses=4, stored=4, steps=8, per_frame=4))
    begin[rng.randrange(len(begin))] ^= rng.choice([0, 0, 1, 255])
    data = b"\xff" * 8 + rng.randbytes(1)
    packets = [(BEGIN, begin), (DATA, data), (COMMIT, struct.pack("<I", zlib.crc32(data)))]
    for _ in range(3):
        place = struct.pack("<BI", rng.randrange(10), rng.choice([0, 0, 50, 54, 55, 2**32 - 1]))
        packets.append((PUT, place + rng.randbytes(rng.choice([0, 4, 54]))))
    return b"".join(framed(kind, n, payload) for n, (kind, payload) in enumerate(packets))


def rubbish(rng):
    """Noise, or well-framed nonsense, or an upload with something wrong with it."""
    kind = rng.randrange(4)
    if kind == 0:
        return rng.randbytes(rng.randrange(1500)) + b"\0"
    if kind == 1:
        return bytes(rng.choices([1, 2, 0xFE, 0xFF], k=rng.randrange(1500))) + b"\0"
    hello = framed(HELLO, 255, rng.randbytes(rng.choice([5, 6])))
    if kind == 2:
        lengths = [0, 1, 4, 5, 27, 28, 29, 39, 247, 248, 249, 511, 512, 513]
        packets = [
            framed(rng.choice([0, 1, 2, 3, 4, 7, 0x81]), n, rng.randbytes(rng.choice(lengths)))
            for n in range(4)
        ]
        return hello + b"".join(packets)
    if rng.random() < 0.5:
        return hello + streamed_rubbish(rng)
    begin = bytearray(header(subpixels=0, note=9, **rng.choice([{}, {"uses": 0}, {"uses": 2}])))
    data = bytes(rng.choices(range(4), [9, 9, 9, 1], k=3)) + rng.randbytes(3 * LED_BYTES + 9)
    if rng.random() < 0.8:
        begin[rng.randrange(len(begin))] = rng.choice([0, 1, 255, rng.randrange(256)])
    crc = struct.pack("<I", zlib.crc32(data))
    return hello + framed(BEGIN, 0, begin) + framed(DATA, 1, data) + framed(COMMIT, 2, crc)


def test_python_and_c_give_the_same_answers_to_rubbish(c_rig):
    rng, device, client = random.Random(5), Device(HOST_BUILD), Client(c_rig.port)
    faults = set()
    with client.serial as port:
        for turn in range(3000):
            # Blanking keeps the two clocks out of it.
            sent = rubbish(rng) + framed(BLANK, turn)
            expected = device.receive(sent, 0)
            port.write(sent)
            answered = b""
            while answered.count(0) < expected.count(0) and select.select([port], [], [], 5)[0]:
                answered += os.read(port.fileno(), 4096)
            *theirs, their_status = Parser(255).feed(answered)
            *ours, our_status = Parser(255).feed(expected)
            assert theirs == ours
            assert their_status.payload[:8] == our_status.payload[:8]
            assert their_status.payload[12:16] == our_status.payload[12:16]
            faults.add(our_status.payload[1])
        assert client.ask(PING, 1)[1] == 1
    assert faults >= {0, 2, 3, 4, 5, 7, 8}


packets = st.builds(Packet, st.integers(0, 255), st.integers(0, 255), st.binary(max_size=600))


@given(st.lists(st.tuples(st.binary(max_size=50), packets), max_size=5), st.integers(1, 300))
def test_packets_are_found_among_noise_however_the_stream_is_cut(turns, cut):
    stream = b"".join(noise + b"\0" + frame(packet) for noise, packet in turns)
    parser = Parser(600)
    found = [p for at in range(0, len(stream), cut) for p in parser.feed(stream[at : at + cut])]
    assert found == [packet for _, packet in turns]


def test_every_flipped_bit_is_caught():
    good = frame(Packet(3, 9, bytes(range(40))))
    for bit in range(8 * len(good)):
        bad = bytearray(good)
        bad[bit // 8] ^= 1 << bit % 8
        assert Parser(64).feed(bytes(bad) + b"\0") == []


def test_a_nonsensical_handshake_is_one_error():
    rng = random.Random(1)
    for length in range(80):
        with pytest.raises(HardwareError, match="The device"):
            DeviceInfo.unpack(rng.randbytes(length))
