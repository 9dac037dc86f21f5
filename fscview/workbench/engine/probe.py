"""Reading out one pixel, and the colours of its zone."""

import math

import numpy as np

from fscview.colour.difference import delta_e00
from fscview.colour.spaces import SRGB_TO_XYZ, srgb_to_lab, xyz_to_uv
from fscview.compute.arrays import Floats, Picture
from fscview.export.images import to_srgb8
from fscview.workbench.engine.simulation import Simulation
from fscview.workbench.model.events import Colour, Reading
from fscview.workbench.model.requests import Probe
from fscview.workbench.model.state import Setup

_MOST_POINTS = 400
_TOO_DARK_FOR_A_HUE = 1e-3


def reading_of(
    simulation: Simulation, setup: Setup, retina: Picture | None, probe: Probe
) -> Reading:
    """`retina` is the moving eye's image, if that is on show."""
    (width, height), (columns, rows) = simulation.panel.size, simulation.panel.zones
    x, y = min(int(probe.x * width), width - 1), min(int(probe.y * height), height - 1)
    column, row = int((x + 0.5) * columns / width), int((y + 0.5) * rows / height)
    target = simulation.target[y, x]
    looked_at = simulation.at_rest(setup)
    still = looked_at.light()[:, y, x].sum(axis=0) * looked_at.still_gain
    led = simulation.drive.led[: simulation.period, row, column]
    zone = simulation.target[_span(row, rows, height), _span(column, columns, width)]
    step = math.ceil(math.sqrt(zone.size / 3 / _MOST_POINTS))
    pixels = zone[::step, ::step].reshape(-1, 3)
    return Reading(
        pane=probe.pane,
        pixel=(x, y),
        zone=(column, row),
        target=colour_of(target),
        still=colour_of(still),
        moving=None if retina is None else colour_of(retina[y, x]),
        de00=float(delta_e00(srgb_to_lab(still[None]), srgb_to_lab(target[None]))[0]),
        letters=simulation.letters(),
        lc=simulation.drive.lc[: simulation.period, y, x].reshape(simulation.period, -1),
        zone_uv=_uv(pixels[pixels.max(axis=1) > _TOO_DARK_FOR_A_HUE]),
        gamut_uv=_uv(simulation.led_light(np.eye(3))),
        lit_fields=tuple(
            (tuple(_uv(light).tolist()), colour_of(light / light.max()))
            for light in simulation.led_light(led)
            if light.max() > 0
        ),
    )


def colour_of(light: Floats) -> Colour:
    red, green, blue = to_srgb8(np.array(light, np.float32).reshape(1, 1, 3))[0, 0].tolist()
    return red, green, blue


def _span(zone: int, zones: int, pixels: int) -> slice:
    """The pixels whose centres lie in this zone."""
    return slice(*(math.ceil(edge * pixels / zones - 0.5) for edge in (zone, zone + 1)))


def _uv(light: Floats) -> Floats:
    return xyz_to_uv(light @ SRGB_TO_XYZ.T)
