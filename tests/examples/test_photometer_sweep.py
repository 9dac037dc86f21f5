import subprocess
import sys

import pytest

from fscview.tether.messages import State
from fscview.tether.virtual import VirtualPanel
from tests.tether.rigs import ROOT

LUMINANCE = {"dark": 0, "red": 21.26, "green": 71.52, "blue": 7.22}


def test_each_reading_is_asked_for_while_its_light_is_on():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with VirtualPanel() as device:
        command = [sys.executable, ROOT / "examples" / "photometer_sweep.py", device.port, "2x1"]
        with subprocess.Popen(command, encoding="utf-8", **pipes) as script:
            while letter := script.stderr.read(1):
                if letter == "?":
                    lit = device.status().state == State.SHOWING
                    led = device.drive().led[0, 0, 1] if lit else (0, 0, 0)
                    print(led[0] * 21.26 + led[1] * 71.52 + led[2] * 7.22, file=script.stdin)
                    script.stdin.flush()
            rows = [line.split(",") for line in script.stdout.read().splitlines()[1:]]
        assert (script.returncode, len(rows), device.status().state) == (0, 13, State.DARK)
    for primary, level, reading in rows:
        assert float(reading) == pytest.approx(LUMINANCE[primary] * float(level), abs=0.02)
