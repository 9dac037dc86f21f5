"""Ctrl-C, at the moments where Python alone would not end the program."""

import signal
import subprocess
import sys

import pytest

from fscview.version import VERSION

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")

SCRIPT = """
import ctypes, os, sys, threading, time
import fscview.cli.main
from fscview.__main__ import main
from fscview.system.interrupts import exit_on_interrupt, undone_if_forced
from fscview.system.signals import on_stop

def wait():
    print("ready", flush=True)
    time.sleep(600)

def dropped_by_a_finaliser():
    type("Slow", (), {"__del__": lambda self: wait()})()
    time.sleep(600)

def in_native_code():
    lock, library = ctypes.create_string_buffer(128), ctypes.CDLL(None)
    library.pthread_mutex_init(lock, None)
    library.pthread_mutex_lock(lock)
    threading.Timer(0.1, wait).start()
    library.pthread_mutex_lock(lock)

def turned_into_another_error():
    try:
        wait()
    except KeyboardInterrupt:
        raise ImportError("a library failed to load") from None

def in_an_import_that_would_abort():
    class Finder:
        def find_spec(*_):
            try:
                wait()
            finally:
                os.abort()
    sys.meta_path.insert(0, Finder)
    import something_slow

def behind_a_thread():
    threading.Thread(target=time.sleep, args=[600]).start()
    wait()

def in_an_event_loop():
    exit_on_interrupt()
    in_native_code()

def in_a_show():
    stopped = threading.Event()
    with on_stop(stopped.set):
        print("ready", flush=True)
        while not stopped.wait(0.01):
            pass

def command(*_):
    with undone_if_forced(lambda: print("undone")):
        globals()[sys.argv[1]]()

fscview.cli.main._with_command = lambda *_: command() or ["--version"]
main()
"""


@pytest.mark.parametrize(
    ("moment", "status", "last_words"),
    [
        ("dropped_by_a_finaliser", 130, "undone"),
        ("in_native_code", 130, "undone"),
        ("in_an_event_loop", 130, "undone"),
        ("in_an_import_that_would_abort", 130, "undone"),
        ("turned_into_another_error", 130, ""),
        ("behind_a_thread", 130, ""),
        ("in_a_show", 0, f"fscview {VERSION}"),
    ],
)
def test_ctrl_c_ends_the_program_in_silence(moment, status, last_words):
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT, moment],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job, as in CI, starts with it ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stdout.readline() == "ready\n"
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=120)
        finally:
            process.kill()
    assert (process.returncode, err) == (status, "")
    # On a busy host, one that would have tidied up by itself may be forced too.
    assert last_words in out
