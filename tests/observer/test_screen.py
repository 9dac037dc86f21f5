"""`open_screen`, and its markers on a pseudo-terminal and on a stream that keeps to loopback."""

import gc
import os
import shutil
import subprocess
import sys
import threading
import time
from importlib.util import find_spec

import pytest

from fscview import FlickerRefused, HardwareError, InputError, open_screen
from tests.monitors import wait_for

pytestmark = pytest.mark.skipif(
    not shutil.which("xdotool") or sys.platform != "linux", reason="it needs Xvfb and xdotool"
)
STEADY = {"scheme": "colour-filter", "size": (64, 48), "width_px": 4}
LOOPBACK = """
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {127.0.0.1}
AddressesOverride = {127.0.0.1}
TTLOverride = 0
[lab]
KnownPeers = {127.0.0.1}
"""
LISTENER = """
import sys, time, pylsl
inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", sys.argv[1], timeout=60)[0])
inlet.open_stream(60)
print(inlet.info().type(), flush=True)
(code,), stamp = inlet.pull_sample(60)
print(code, stamp - pylsl.local_clock() + time.perf_counter())
"""


def press(key):
    subprocess.run(["xdotool", "key", key], check=True)


@pytest.fixture(scope="module")
def terminal():
    ends = os.openpty()
    yield ends[0], os.ttyname(ends[1])
    for end in ends:
        os.close(end)


@pytest.fixture(scope="module")
def screen(qapp, terminal):
    with open_screen(markers=terminal[1]) as screen:
        yield screen


def test_a_stimulus_is_shown_again_and_again_with_its_marker_and_times(screen, terminal):
    stimulus = screen.prepare("pattern:disc", path="sweep", speed=50, **STEADY)
    for marker in (1, 0, 200):
        before_s = time.perf_counter()
        report = screen.show(stimulus, seconds=0.05, marker=marker)
        assert before_s < report.onset_s < time.perf_counter() - 0.05
        assert (report.scheme, report.stopped_because) == ("colour-filter", None)
    assert os.read(terminal[0], 9) == bytes([1, 200])


def test_a_key_has_the_name_that_was_asked_for_and_a_time_on_the_same_clock(screen):
    screen.text("<b>?</b>")
    assert screen.wait_key(["f", "j"], timeout_s=0.01) is None
    before_s = time.perf_counter()
    for key in ("x", "j", "KP_Enter", "3"):
        press(key)
    key = screen.wait_key(["f", "j"])
    assert (key.name, before_s < key.time_s < time.perf_counter()) == ("j", True)
    assert [screen.wait_key("enter").name, screen.wait_key("123").name] == ["enter", "3"]


def test_any_key_ends_a_stimulus_that_has_no_time_and_is_then_no_answer(screen, terminal):
    stimulus = screen.prepare("pattern:disc", speed=0, **STEADY)
    pressing = threading.Thread(target=lambda: os.read(terminal[0], 1) and press("k"))
    pressing.start()
    report = screen.show(stimulus)
    pressing.join()
    assert ([each["key"] for each in report.events], report.stopped_because) == (["K"], None)
    assert screen.wait_key(timeout_s=0) is None


def test_a_stimulus_that_is_let_go_is_freed(screen):
    stimulus = screen.prepare("pattern:disc", speed=0, **STEADY)
    show = stimulus._loaded[0].result()
    del stimulus
    gc.collect()
    wait_for(show.over.is_set)


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda screen: screen.prepare("pattern:block"), FlickerRefused, "seizures"),
        (lambda screen: screen.prepare("pattern:block", sceme="rgb"), TypeError, "sceme"),
        (lambda screen: screen.prepare("pattern:block", screen=1), InputError, "open_screen"),
        (lambda screen: screen.show("pattern:block"), InputError, "prepare"),
        (lambda screen: screen.wait_key("spcae"), InputError, "no key 'spcae'"),
        (lambda screen: screen.wait_key([]), InputError, "never return"),
        (lambda screen: screen.blank(-1), InputError, "seconds"),
        (lambda screen: screen.text("x", colour="blurple"), InputError, "not a colour"),
    ],
)
def test_a_mistake_is_named_and_leaves_the_window_open(call, error, cause, screen):
    with pytest.raises(error, match=cause):
        call(screen)
    screen.blank()


def test_a_missing_marker_port_is_named(qapp, tmp_path):
    with pytest.raises(HardwareError, match="There is no port"):
        open_screen(markers=tmp_path / "gone")


def test_a_stream_gets_each_onset_with_its_time_and_escape_ends_the_block(
    qapp, tmp_path, monkeypatch
):
    if not find_spec("pylsl"):
        pytest.skip("pylsl is not installed")
    (tmp_path / "lsl_api.cfg").write_text(LOOPBACK)
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "lsl_api.cfg"))
    name = f"test-{os.getpid()}"
    command = [sys.executable, "-c", LISTENER, name]
    with open_screen(markers=f"lsl:{name}") as screen:
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as listener:
            assert listener.stdout.readline() == "Markers\n"
            report = screen.show(screen.prepare("pattern:disc", **STEADY), 0.05, marker=7)
            code, time_s = map(float, listener.stdout.read().split())
        press("Escape")
        screen.wait_key()
        pytest.fail("Escape is no answer")
    assert screen.escaped
    assert (code, time_s) == (7, pytest.approx(report.onset_s, abs=0.1))
