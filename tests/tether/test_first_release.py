"""The first release's firmware with this host, and its host with this firmware."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import zlib
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from fscview.drive import Drive
from fscview.errors import HardwareError
from fscview.panel.file import load_panel
from fscview.tether.bank import encode_bank
from fscview.tether.framing import Parser
from fscview.tether.messages import DeviceInfo
from fscview.tether.plan import Delivery, plan_upload
from fscview.tether.session import Tether
from fscview.tether.settings import Settings
from fscview.tether.stream import Stream
from tests.tether.rigs import (
    BEGIN,
    DATA,
    HOST_BUILD,
    INFO,
    ROOT,
    CRig,
    make,
    needs_terminals,
    random_delivery,
    running,
    show,
    until,
)

FIRST_RELEASE = "0382830"
# The bytes that passed between that release's own host and host build, for `sample_delivery`.
SAMPLE = json.loads((ROOT / "tests" / "formats" / "protocol-v1.json").read_text())
OLD_HOST = """
import sys, fscview
from fscview.tether.plan import Job
from fscview.tether.session import Tether
assert fscview.__file__.startswith(sys.argv[3])
panel = fscview.load_panel("ocb-5.6", size=(64, 48), zones=(4, 3))
job = Job(fscview.Drive.load(sys.argv[2]), panel)
with Tether(sys.argv[1]) as tether:
    tether.show(job)
    assert tether.wait(lambda it: it.device_status and it.device_status.flashes > 6, 30)
    print(tether.status.device.name)
"""


def sample_delivery():
    led, lc = np.linspace(0, 1, 108).reshape(3, 3, 4, 3), np.resize([0, 0.2, 1], (3, 48, 64))
    return Delivery(Drive(led, lc), load_panel("ocb-5.6", size=(64, 48), zones=(4, 3)))


def sample_packets(speaker, kind):
    stream = b"".join(bytes.fromhex(turn[speaker]) for turn in SAMPLE)
    return [packet.payload for packet in Parser(512).feed(stream) if packet.kind == kind]


def shows_the_sample(rig):
    fields = b"".join(sample_packets("host", DATA))[3:]
    cycle = [(step, zlib.crc32(fields[3126 * step :][:3126])) for step in range(3)]
    return until(lambda: len(rig.shown()) >= 6) and rig.shown()[:6] == cycle * 2


@pytest.fixture(scope="module")
def first_release(tmp_path_factory):
    command = ["git", "-C", ROOT, "archive", FIRST_RELEASE, "firmware", "fscview"]
    found = shutil.which("git") and subprocess.run(command, capture_output=True, check=False)
    if not found or found.returncode:
        pytest.skip(f"this copy has no git history back to {FIRST_RELEASE}")
    folder = tmp_path_factory.mktemp("first")
    with tarfile.open(fileobj=io.BytesIO(found.stdout)) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    return folder


@needs_terminals
def test_the_recorded_host_gets_the_recorded_answers(rig, client):
    for turn in SAMPLE:
        client.serial.write(bytes.fromhex(turn["host"]))
        assert client.serial.read(len(turn["device"]) // 2).hex() == turn["device"]
    assert shows_the_sample(rig)


def test_the_recorded_device_is_sent_what_it_was_sent_then():
    info, delivery = DeviceInfo.unpack(sample_packets("device", INFO)[0][5:]), sample_delivery()
    assert info == replace(HOST_BUILD, capabilities=0, blocks=0)
    header = plan_upload(delivery, info, Settings()).header
    assert [header.pack()] == sample_packets("host", BEGIN)
    bank = encode_bank(delivery.drive, header, info, delivery.panel.colour)
    assert bank == b"".join(sample_packets("host", DATA))


@needs_terminals
def test_its_firmware_works_with_this_host_which_refuses_what_it_cannot_do(first_release, tmp_path):
    assert make(tmp_path, "-C", first_release / "firmware", "host").returncode == 0
    trace, by_marker = (
        tmp_path / "trace",
        replace(sample_delivery(), refresh_hz=240, monitor_delay_ms=0),
    )
    with running(tmp_path / "fsc-host", trace) as (_, port), closing(Tether(port)) as tether:
        show(tether, sample_delivery(), 6)
        assert shows_the_sample(CRig(None, port, trace))
        for delivery, words in [
            (random_delivery(field_shares=(1, 3, 2)), "unequal fields"),
            (by_marker, "marker alone"),
            (replace(by_marker, stream=Stream()), "each frame"),
        ]:
            with pytest.raises(HardwareError, match=f"cannot .*{words}"):
                show(tether, delivery, 0)


@needs_terminals
def test_its_host_works_with_this_firmware(first_release, c_rig, tmp_path):
    sample_delivery().drive.save(tmp_path / "drive.npz")
    command = [sys.executable, "-c", OLD_HOST, c_rig.port, tmp_path / "drive.npz", first_release]
    environment = os.environ | {"PYTHONPATH": str(first_release)}
    said = subprocess.check_output(command, cwd=first_release, env=environment, text=True)
    assert said == "fsc host build\n"
    assert shows_the_sample(c_rig)
