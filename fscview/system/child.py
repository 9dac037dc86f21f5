"""A Python process with a pipe to its parent.

`multiprocessing` would run the user's script again in it, and leave a helper process behind.
"""

import ctypes
import os
import subprocess
import sys
from importlib import import_module
from multiprocessing import Pipe, connection
from multiprocessing.connection import Connection
from typing import Any

from fscview.system.environment import DEFAULTS

# -P keeps the working folder's files from standing in for modules before the path is set.
_START = ["-P", "-c", f"import sys; sys.path[:] = sys.argv[3:]; import {__name__} as c; c._enter()"]
_ANY_PROCESS = -1


def start_child(module: str, quiet: bool) -> tuple[subprocess.Popen[bytes], Connection]:
    """Call the module's `main` with the other end of the pipe. Ctrl-C reaches only the parent."""
    ours, theirs = Pipe()
    handle = theirs.fileno()
    options: dict[str, Any]
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        options = {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]}),
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP,
        }
    else:
        options = {"pass_fds": [handle], "process_group": 0}
    with theirs:
        process = subprocess.Popen(
            [sys.executable, *_START, module, str(handle), *map(str, sys.path)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL if quiet else None,
            env=os.environ | DEFAULTS,
            **options,
        )
    if sys.platform == "win32":
        # Its window could otherwise not take the keyboard from ours, and would never hear Escape.
        # In a virtual environment the process that we started is only a launcher, so name none.
        ctypes.windll.user32.AllowSetForegroundWindow(_ANY_PROCESS)
    return process, ours


def _enter() -> None:
    end = connection.PipeConnection if sys.platform == "win32" else Connection  # type: ignore[attr-defined]
    import_module(sys.argv[1]).main(end(int(sys.argv[2])))
