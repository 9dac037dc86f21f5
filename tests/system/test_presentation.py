"""GLX_OML_sync_control, against a library that follows its specification."""

import ctypes
import shutil
import subprocess

import pytest

from fscview.system.presentation import GlxTiming

LIBRARY = """
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
int64_t swaps, swap_us;
int offered;
void *glXGetCurrentDisplay(void) { return &swaps; }
unsigned long glXGetCurrentDrawable(void) { return 7; }
const char *glXQueryExtensionsString(void *display, int screen) {
    return offered ? "GLX_ARB_multisample GLX_OML_sync_control " : "GLX_ARB_multisample";
}
static int now(void *display, unsigned long window, int64_t *ust, int64_t *msc, int64_t *sbc) {
    *ust = swap_us + 4000, *msc = 900, *sbc = swaps;
    return display == &swaps && window == 7;
}
static int wait(void *d, unsigned long w, int64_t n, int64_t *ust, int64_t *msc, int64_t *sbc) {
    if (n == 0 || n > swaps) abort(); /* it would block */
    *ust = swap_us, *msc = 899, *sbc = swaps;
    return 1;
}
void *glXGetProcAddressARB(const char *name) {
    return strcmp(name, "glXWaitForSbcOML") ? (void *)now : (void *)wait;
}
"""


@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
def test_each_completed_swap_is_given_once_with_its_own_time(tmp_path):
    build = ["gcc", "-shared", "-fPIC", "-xc", "-", "-o", tmp_path / "gl.so"]
    subprocess.run(build, input=LIBRARY, text=True, check=True)
    library = ctypes.CDLL(str(tmp_path / "gl.so"))
    not_offered = GlxTiming(library)
    ctypes.c_int.in_dll(library, "offered").value = 1
    timing = GlxTiming(library)
    assert timing.shown() == ()
    ctypes.c_int64.in_dll(library, "swaps").value = 3
    ctypes.c_int64.in_dll(library, "swap_us").value = 5_000_000
    assert timing.shown() == [(3, pytest.approx(5.0, abs=0.003))]
    assert timing.shown() == not_offered.shown() == ()
