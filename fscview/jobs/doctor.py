"""What `fscview doctor` finds."""

import os
import platform
from dataclasses import replace
from typing import Any

import numpy as np

from fscview.colour.grey_to_grey import GreyToGrey
from fscview.colour.monitor import ResponseSpec
from fscview.errors import HardwareError
from fscview.jobs.glass import ASSUMED_INSTANT, fidelity
from fscview.live.guard import refusal, shortfall
from fscview.live.messages import Screen
from fscview.live.run import Presenter
from fscview.live.schedule import Wanted, tracks_of
from fscview.panel.model import Panel
from fscview.panel.monitor_file import load_response
from fscview.schemes.built_in import BUILT_IN
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver, solve
from fscview.stimuli.source import load_picture
from fscview.system.colour_management import colour_management
from fscview.tether.usb import list_ports
from fscview.version import VERSION

_STEADY_JITTER_MS = 0.2
SAMPLE = "sample:coffee"
_JUDGED = "rgb", "rgbw-min", "stencil-240", "stencil-180", "stencil-lpd"


def examine(
    refresh_hz: float | None = None, monitor_response: ResponseSpec | None = None
) -> dict[str, Any]:
    """refresh_hz: the user's word for the rate of one screen, or of several."""
    response = load_response(monitor_response)
    measured: list[Screen | HardwareError] = []
    count = 1
    while len(measured) < count:
        try:
            with Presenter(len(measured), refresh_hz=refresh_hz) as presenter:
                measured.append(screen := presenter.screen())
            count = screen.count
        except HardwareError as error:
            measured.append(error)
    is_meant = any(isinstance(each, Screen) and not each.refresh.contradiction for each in measured)
    screens = [
        _screen_findings(each, is_meant, response)
        if isinstance(each, Screen)
        else {"screen": index, "problem": str(each)}
        for index, each in enumerate(measured)
    ]
    return {
        "fscview": VERSION,
        "python": platform.python_version(),
        "system": platform.platform(),
        "opengl": _opengl_findings(),
        "colour_management": colour_management(),
        "monitor_response": response and response.name,
        "monitor_statement": None if response else ASSUMED_INSTANT,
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


def _opengl_findings() -> dict[str, str | None]:
    from fscview.gl.headless import headless_context

    try:
        headless_context()
    except HardwareError as error:
        return {"renderer": None, "problem": str(error)}
    from fscview.gl.programs import renderer_name

    return {"renderer": renderer_name(), "problem": None}


def _screen_findings(
    screen: Screen, stated_rate_is_found: bool, response: GreyToGrey | None
) -> dict[str, Any]:
    refresh = screen.refresh
    if stated_rate_is_found and refresh.contradiction:  # it was meant for another screen
        refresh = replace(refresh, stated_hz=None)
    verdicts: dict[str, list[str]] = {"full_rate": [], "reduced_rate": [], "refused": []}
    for name in BUILT_IN:
        cycle = Solver(Panel.ideal((1, 1), (1, 1)), Recipe(name)).cycle(np.zeros((1, 1, 3)))
        counts = cycle.period, cycle.period * cycle.repeats, cycle.fields_per_frame
        tracks = tracks_of([Wanted(name, cycle.field_rate_hz, *counts)], refresh.hz)
        rate = "full_rate" if refresh.hz >= 0.9 * cycle.field_rate_hz else "reduced_rate"
        verdicts["refused" if refusal(tracks, refresh) else rate].append(name)
    notes = [
        refresh.doubt,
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
        "queued_swaps": refresh.queue,
        "renderer": screen.renderer,
        "notes": [note for note in notes if note],
        "monitor_fidelity": _fidelities(refresh.hz, response, verdicts["refused"]),
    } | verdicts


def _fidelities(hz: float, response: GreyToGrey | None, refused: list[str]) -> list[dict[str, Any]]:
    """Of a few schemes, on one photograph."""
    names = [name for name in _JUDGED if name not in refused]
    if response is None or not names:
        return []
    panel = Panel.ideal((480, 320))
    picture = load_picture(SAMPLE, panel)
    return [
        {"scheme": name, "picture": SAMPLE}
        | fidelity(solve(picture, panel, name), picture, panel, hz, response).as_json()
        for name in names
    ]
