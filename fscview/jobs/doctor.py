"""What `fscview doctor` finds, as data and as words."""

import os
import platform
import textwrap
from collections.abc import Iterator
from importlib.metadata import version
from typing import Any

import numpy as np

from fscview.errors import HardwareError
from fscview.live.guard import refusal, shortfall
from fscview.live.messages import Screen
from fscview.live.run import Presenter
from fscview.live.schedule import Wanted, plan
from fscview.panel.model import Panel
from fscview.schemes.built_in import BUILT_IN
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.tether.usb import list_ports

_STEADY_JITTER_MS = 0.2


def examine() -> dict[str, Any]:
    screens: list[dict[str, Any]] = []
    count = 1
    while len(screens) < count:
        try:
            with Presenter(len(screens)) as presenter:
                screen = presenter.screen()
            count = screen.count
            screens.append(_screen_findings(screen))
        except HardwareError as error:
            screens.append({"screen": len(screens), "problem": str(error)})
    return {
        "fscview": version("fscview"),
        "python": platform.python_version(),
        "system": platform.platform(),
        "opengl": _opengl_findings(),
        "screens": screens,
        "serial_ports": [
            {
                "port": each.port,
                "description": each.description,
                "permitted": os.name == "nt" or os.access(each.port, os.R_OK | os.W_OK),
            }
            for each in list_ports()
        ],
    }


def describe(findings: dict[str, Any]) -> Iterator[str]:
    yield "fscview {fscview}, Python {python}, {system}".format(**findings)
    opengl = findings["opengl"]
    yield opengl["problem"] or f"OpenGL 3.3 works, on {opengl['renderer']}."
    for screen in findings["screens"]:
        yield ""
        if screen["problem"]:
            yield f"Screen {screen['screen']}: {screen['problem']}"
            continue
        yield (
            "Screen {screen} ({name}), {size[0]}x{size[1]}: measured {refresh_hz:.1f} Hz, reported "
            "{reported_hz:.0f} Hz, jitter {jitter_ms:.2f} ms.".format(**screen)
        )
        lists = [
            f"{title}: {', '.join(screen[key])}"
            for title, key in (
                ("Live at full rate", "full_rate"),
                ("Live, but slower than designed", "reduced_rate"),
                ("Refused by the flicker guard", "refused"),
            )
            if screen[key]
        ]
        for line in (*screen["notes"], *lists):
            yield textwrap.fill(
                line, 100, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
            )
    yield ""
    for port in findings["serial_ports"]:
        denied = "" if port["permitted"] else " (no permission to open it)"
        yield f"Serial port {port['port']} {port['description']}".strip() + denied
    if not findings["serial_ports"]:
        yield "No serial ports. `fscview virtual-panel` stands in for a prototype."
    yield "The simulated eye, `render` and `measure` need none of the above."


def _opengl_findings() -> dict[str, str | None]:
    from fscview.gl.headless import headless_context

    try:
        headless_context()
    except HardwareError as error:
        return {"renderer": None, "problem": str(error)}
    from fscview.gl.programs import renderer_name

    return {"renderer": renderer_name(), "problem": None}


def _screen_findings(screen: Screen) -> dict[str, Any]:
    refresh = screen.refresh
    verdicts: dict[str, list[str]] = {"full_rate": [], "reduced_rate": [], "refused": []}
    for name in BUILT_IN:
        cycle = Solver(Panel.ideal((1, 1), (1, 1)), Recipe(name)).cycle(np.zeros((1, 1, 3)))
        counts = cycle.period, cycle.period * cycle.repeats, cycle.fields_per_frame
        tracks = plan([Wanted(name, cycle.field_rate_hz, *counts)], refresh.hz)
        rate = "full_rate" if refresh.hz >= 0.9 * cycle.field_rate_hz else "reduced_rate"
        verdicts["refused" if refusal(tracks, refresh) else rate].append(name)
    notes = [
        None if refresh.vsync else "There is no vsync: swaps do not wait for the monitor.",
        shortfall(refresh, screen.count),
        f"Swap times vary by more than {_STEADY_JITTER_MS} ms. Check with a photodiode."
        if refresh.vsync and refresh.jitter_ms > _STEADY_JITTER_MS
        else None,
        "The desktop is scaled. Some compositors then resample full-screen windows."
        if screen.scale != 1
        else None,
        "OpenGL runs in software, which is too slow for large pictures."
        if "llvmpipe" in screen.renderer
        else None,
    ]
    return {
        "screen": screen.index,
        "problem": None,
        "name": screen.name,
        "size": screen.size,
        "refresh_hz": refresh.hz,
        "reported_hz": refresh.reported_hz,
        "jitter_ms": refresh.jitter_ms,
        "vsync": refresh.vsync,
        "renderer": screen.renderer,
        "notes": [note for note in notes if note],
    } | verdicts
