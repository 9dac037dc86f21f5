"""Whether the desktop converts a window's colours itself, after fscview has chosen the codes."""

import ctypes
import os
import re
import struct
import sys
from contextlib import suppress
from pathlib import Path

_HARM = "so the monitor does not get the codes that fscview works out, and a profile applies twice"
_ACTIVE_PATHS, _ADVANCED_COLOUR, _IS_ENABLED = 2, 9, 2
_PATH_BYTES, _MODE_BYTES, _TARGET_AT = 72, 64, 20
# A desktop's name, the file of its screens' settings, and what they hold if it converts colours.
_WAYLAND = (
    (
        "KDE",
        "kwinoutputconfig.json",
        r'"(highDynamicRange|wideColorGamut)": *true|"colorProfileSource": *"(ICC|EDID)"',
    ),
    ("GNOME", "monitors.xml", r"<colormode>bt2100"),
)


def colour_management() -> str | None:
    """A warning, where it does."""
    if sys.platform == "darwin":
        return (
            f"macOS may convert colours for the display's profile, {_HARM}. Choose the sRGB "
            "profile in Displays, and measure the monitor that way."
        )
    if sys.platform == "win32" and _has_advanced_colour():
        return (
            f"Windows has HDR or automatic colour management on, {_HARM}. Turn both off in the "
            "display settings."
        )
    for desktop, name, converting in _WAYLAND if os.environ.get("WAYLAND_DISPLAY") else ():
        with suppress(OSError):
            settings = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config")
            is_running = desktop in os.environ.get("XDG_CURRENT_DESKTOP", "")
            if is_running and re.search(
                converting, (settings / name).read_text("utf-8", "replace")
            ):
                return (
                    f"{desktop} has HDR or a colour profile set for a screen, {_HARM}. Turn them "
                    "off in the display settings."
                )
    return None


def _has_advanced_colour() -> bool:
    """On any screen, by `DISPLAYCONFIG_GET_ADVANCED_COLOR_INFO`."""
    user = ctypes.windll.user32  # type: ignore[attr-defined,unused-ignore]
    counts = ctypes.c_uint32(), ctypes.c_uint32()
    paths_count, modes_count = map(ctypes.byref, counts)
    if user.GetDisplayConfigBufferSizes(_ACTIVE_PATHS, paths_count, modes_count):
        return False
    paths = ctypes.create_string_buffer(counts[0].value * _PATH_BYTES)
    modes = ctypes.create_string_buffer(counts[1].value * _MODE_BYTES)
    if user.QueryDisplayConfig(_ACTIVE_PATHS, paths_count, paths, modes_count, modes, None):
        return False
    for at in range(_TARGET_AT, counts[0].value * _PATH_BYTES, _PATH_BYTES):
        question = struct.pack("<II12s12x", _ADVANCED_COLOUR, 32, paths.raw[at : at + 12])
        answer = ctypes.create_string_buffer(question, 32)
        if not user.DisplayConfigGetDeviceInfo(answer) and answer.raw[20] & _IS_ENABLED:
            return True
    return False
