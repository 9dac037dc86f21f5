"""The timing diagram, and the space-time diagram of a moving edge."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from fscview.compute.arrays import Floats
from fscview.export.images import to_srgb8
from fscview.eye.movement import HeadTurn, Saccade, pixels_per_degree
from fscview.eye.samples import samples_of
from fscview.live.pane import shrunk_to_fit
from fscview.panel.cycle import budgets_of, flashes_ms
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.workbench.engine.probe import colour_of
from fscview.workbench.engine.setups import movement_of, velocity_of
from fscview.workbench.engine.simulation import Simulation
from fscview.workbench.model.events import Band, SpaceTime, TimingDiagram
from fscview.workbench.model.state import Setup, Viewing

_EDGE_PANEL = (320, 320)
_COLUMNS, _ROWS_A_FIELD = 400, 16
_FRAMES, _MOST_FIELDS = 3, 90
# A flash that takes no time is still drawn, as this share of its field.
_THINNEST_FLASH, _THINNEST_BAND = 0.4, 0.1


def timing_diagram(simulation: Simulation) -> TimingDiagram:
    """One frame: when each row is written, has settled and is lit."""
    panel, drive = simulation.panel, simulation.drive
    budgets, rows = budgets_of(panel, drive.field_rate_hz, drive.field_shares), panel.size[1]
    scan_ms = budgets[0].scanned_ms * rows / (rows + panel.timing.extra_rows)
    bands, start_ms = [], 0.0
    for field in range(drive.fields_per_frame):
        budget = budgets[field % len(budgets)]
        written = (start_ms, 0.0), (start_ms + scan_ms, float(rows))
        settled = tuple((time_ms + budget.lc_ms, row) for time_ms, row in written)
        bands += [Band("settle", (*written, *settled[::-1])), Band("write", written)]
        light = simulation.led_light(drive.led[field].mean(axis=(0, 1)))
        for block in range(budget.blocks if light.max() > 0 else 0):
            on_ms, off_ms = (start_ms + time_ms for time_ms in budget.flash_ms(block))
            on_ms = min(on_ms, off_ms - _THINNEST_BAND * budget.field_ms)
            top, bottom = (rows * edge / budget.blocks for edge in (block, block + 1))
            corners = (on_ms, top), (off_ms, top), (off_ms, bottom), (on_ms, bottom)
            bands.append(Band("flash", corners, colour_of(light / light.max())))
        start_ms += budget.field_ms
    span_ms = max(start_ms, *(time_ms for band in bands for time_ms, _ in band.corners))
    return TimingDiagram(tuple(bands), span_ms, rows, min(each.slack_ms for each in budgets))


def space_time(simulation: Simulation, setup: Setup, viewing: Viewing) -> SpaceTime:
    """The leading edge of a white area, field by field, and what the eye makes of it."""
    panel, drive = simulation.panel, simulation.drive
    viewing = replace(viewing, direction_deg=0.0)
    movement, speed = movement_of(setup, viewing, panel), velocity_of(viewing, panel)[0]
    field_s, per_frame = 1 / drive.field_rate_hz, drive.fields_per_frame
    count = max(drive.fields, _FRAMES * per_frame)
    if isinstance(movement, Saccade):
        count = max(count, math.ceil(movement.duration_s / field_s) + 2)
    count = min(count, _MOST_FIELDS)
    flashes_s = flashes_ms(panel, drive.field_rate_hz, drive.field_shares, count) / 1000
    middles_s = flashes_s.mean(axis=1) - flashes_s[0].mean()
    times_s = np.linspace(0, max(count * field_s, flashes_s.max()), 200)
    if isinstance(movement, Saccade):
        degree_px = pixels_per_degree(panel.size, movement.distance_diagonals)
        turned = movement.turned_deg(times_s - (times_s[-1] - movement.duration_s) / 2)
        eye_px = turned * degree_px
    else:
        gain = viewing.gain if viewing.eye == "pursuit" else 1.0
        eye_px = gain * movement.velocity_px_per_s[0] * (times_s - flashes_s[0].mean())

    frame_starts_s = middles_s[np.arange(count) // per_frame * per_frame]
    lead_px = (middles_s - frame_starts_s) * speed * (setup.compensate and bool(simulation.solver))
    edges_px = frame_starts_s * speed + lead_px
    if isinstance(movement, HeadTurn):  # its samples hold the correction
        edges_px, lead_px = edges_px + lead_px * movement.speed_error, 0 * lead_px
    samples = samples_of(drive, panel, movement, centred=False)
    places = [*eye_px, *edges_px, *(sample.dx for sample in samples)]
    low, high = min(places), max(places)
    margin = max(0.15 * (high - low), 4.0)
    places_px = np.linspace(low - margin, high + margin, _COLUMNS)
    profile = _edge_profile(simulation)

    def across(field: int, edge_px: float) -> Floats:
        light = profile[field % len(profile)]
        at = np.floor(((places_px - edge_px) / panel.size[0] + 0.5) * len(light)).astype(int)
        return light[at.clip(0, len(light) - 1)]

    pixels = np.zeros((count * _ROWS_A_FIELD, _COLUMNS, 3), np.float32)
    thinnest = (
        _THINNEST_FLASH
        * _ROWS_A_FIELD
        * drive.fields
        * min(drive.field_shares or [1 / drive.fields])
    )
    for field, (on, off) in enumerate(flashes_s / times_s[-1] * len(pixels)):
        first = max(0, min(round(off) - 1, round(off - max(off - on, thinnest))))
        pixels[first : max(1, round(off))] = across(field, edges_px[field])
    retina = np.zeros((_COLUMNS, 3), np.float32)
    for field, dx, _, weight in samples:
        retina += weight * across(field, dx + lead_px[field % count])
    return SpaceTime(
        to_srgb8(pixels),
        to_srgb8(retina[None]),
        (places_px[0], places_px[-1]),
        1000 * times_s[-1],
        eye_px,
        1000 * times_s,
    )


def _edge_profile(simulation: Simulation) -> Floats:
    """The light of each field along a row that is white on the left and black on the right."""
    if simulation.solver is not None:
        return _solved_edge(simulation.panel, simulation.solver.recipe)
    # A saved Drive cannot be solved for an edge, so its mean backlights stand in.
    light = simulation.led_light(simulation.drive.led.mean(axis=(1, 2)))
    return np.stack([light, np.zeros_like(light)], axis=1)


@lru_cache(maxsize=8)
def _solved_edge(panel: Panel, recipe: Recipe) -> Floats:
    small = shrunk_to_fit(panel, _EDGE_PANEL)
    small = replace(small, size=(small.size[0] + small.size[0] % 2, small.size[1]))
    width, height = small.size
    edge = np.zeros((height, width, 3), np.float32)
    edge[:, : width // 2] = 1
    solved = Simulation(edge, small, Solver(small, recipe).solve(edge), None)
    return solved.light()[:, height // 2].copy()
