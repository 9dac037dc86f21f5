"""Each case runs in a process of its own, since the cache and the cores are set up on import."""

import os
import subprocess
import sys

import pytest

FORMULA = """
from fscview.compute.kernels import formula
GAIN = 2
@formula
def scaled(x):
    return x * GAIN
"""
KERNEL = """
from fscview.compute.kernels import kernel, on_compile
from sums import scaled
@kernel
def answer(x):
    return scaled(x) + 1
def ask():
    told = []
    with on_compile(told.append):
        return answer(10), len(told)
"""
# A new dispatcher knows only what is on disk, as a new process would.
AGAIN = """
import importlib, pathlib, sys
sys.dont_write_bytecode = True
def again():
    for name in ("sums", "asking"):
        sys.modules.pop(name, None)
    return importlib.import_module("asking").ask()
COMPILED, LOADED = (21, 1), (21, 0)
"""


def run(folder, script, **variables):
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")} | variables
    command = [sys.executable, "-W", "error", "-c", script]
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_damaged_outdated_or_full_cache_only_costs_a_compilation(tmp_path):
    (tmp_path / "sums.py").write_text(FORMULA)
    (tmp_path / "asking.py").write_text(KERNEL)
    script = """
assert [again(), again()] == [COMPILED, LOADED]
def flipped(data):
    return data[:2000] + bytes(byte ^ 1 for byte in data[2000:2100]) + data[2100:]
for suffix, damage in (
    ("nbi", lambda data: b""), ("nbi", lambda data: data[:40]), ("nbc", lambda data: b""),
    ("nbc", flipped),
):
    (file,) = pathlib.Path("cache").rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [again(), again()] == [COMPILED, LOADED], suffix

sums = pathlib.Path("sums.py")
sums.write_text(sums.read_text().replace("GAIN = 2", "GAIN = 3"))
assert [again(), again()] == [(31, 1), (31, 0)]
sums.write_text(sums.read_text().replace("x * GAIN", "x + GAIN"))
if sys.platform != "win32":
    import resource
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
    assert again() == (14, 1)
    assert not list(pathlib.Path("cache").rglob("*.tmp*"))
"""
    run(tmp_path, AGAIN + script)


@pytest.mark.parametrize(("cores", "live", "spare"), [(2, 1, 1), (6, 5, 1), (16, 15, 4)])
def test_live_frames_never_wait_behind_other_work(tmp_path, cores, live, spare):
    script = f"""
import threading
from fscview.compute.kernels import in_bands, live_first

def bands():
    seen = []
    in_bands(lambda start, stop: seen.append(stop - start), 480, 10**6)
    assert sum(seen) == 480
    return len(seen)

assert bands() == {cores}
release, started, others = threading.Event(), threading.Semaphore(0), []
def export():
    in_bands(lambda *_: (started.release(), release.wait(60)), 480, 10**6)
exports = [threading.Thread(target=export) for _ in range(3)]
for each in exports:
    each.start()
for _ in range({cores} + 3):
    started.acquire()
# Every thread of the usual pool is now taken, with more work queued behind them.
with live_first():
    assert bands() == {live}
    metrics = threading.Thread(target=lambda: others.append(bands()))
    metrics.start()
    metrics.join()
assert others == [{spare}] and all(each.is_alive() for each in exports)
release.set()
"""
    run(tmp_path, script, FSCVIEW_CORES=str(cores))


def test_warming_up_goes_on_until_a_call_meets_no_new_kernel(tmp_path):
    script = """
from fscview.compute.kernels import kernel, warm_up
from sums import double
values, told = [1, 1.0, 2.0, 3, 4], []
warm_up(lambda: double(values.pop(0)), told.append)
assert (values, len(told)) == ([3, 4], 2)
warm_up(lambda: double(values.pop(0)), told.append)
assert (values, len(told)) == ([4], 2)
"""
    source = "from fscview.compute.kernels import kernel\n@kernel\ndef double(x): return 2 * x"
    (tmp_path / "sums.py").write_text(source)
    run(tmp_path, script)


def test_several_threads_may_prepare_numba_at_once():
    """As those of a cluster's worker do. Its set-up fails if two threads are in it."""
    script = """
import time
from concurrent.futures import ThreadPoolExecutor
from numba.core.compiler_lock import global_compiler_lock
from fscview.compute.kernels import cpu_target, prepare_numba
def slowly():
    while True:
        yield time.sleep(0.1)
cpu_target.target_context.refresh = slowly().__next__
def work(number):
    time.sleep(0.01 * number)
    prepare_numba()
    with global_compiler_lock:  # as a kernel's first call does
        cpu_target.target_context.refresh()
list(ThreadPoolExecutor(4).map(work, range(4)))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
