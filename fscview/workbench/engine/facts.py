"""What the interface is told of a pane as it was really simulated."""

import math
from dataclasses import replace

from fscview.metrics.local import side_of
from fscview.panel.file import values_of
from fscview.panel.model import budget_of
from fscview.schemes.notes import idle_notes
from fscview.schemes.recipe import Recipe
from fscview.schemes.settings import SETTINGS
from fscview.schemes.table import find_scheme
from fscview.workbench.engine.setups import distance_diagonals, panel_of, shape_of, width_pitches_of
from fscview.workbench.engine.simulation import Simulation
from fscview.workbench.model.events import Facts
from fscview.workbench.model.state import SAVED, Setup, Viewing
from fscview.workbench.model.units import MM_PER_INCH, USUAL_DIAGONAL_IN


def facts_of(simulation: Simulation, setup: Setup, viewing: Viewing) -> Facts:
    panel, drive = simulation.panel, simulation.drive
    budget = budget_of(panel, drive.field_rate_hz, drive.field_shares)
    distance, shares = distance_diagonals(viewing, panel), drive.field_shares
    diagonal_in = panel.diagonal_in or USUAL_DIAGONAL_IN
    summary, settings = (
        "The fields exactly as the file holds them.",
        {"field_rate_hz", "field_shares"},
    )
    if setup.scheme != SAVED:
        scheme = find_scheme(setup.scheme)
        summary, settings = scheme.summary, {"field_rate_hz", "size", *scheme.settings}
        if scheme.zoned:
            settings |= {"zones", "lsf"}
        if drive.fields > 1:
            settings |= {"compensate", *(name for name in SETTINGS if not SETTINGS[name].schemes)}
    if panel.timing.blocks == 1 and panel.timing.spoke_ms is None and budget.scan_ms:
        settings.add("flash_row")
    if panel.timing.flash_row is None:
        settings.add("spoke_ms")
    keys, warning = values_of(panel), budget.warning()
    if setup.size and not setup.keep_timing and keys["timing.line_us"]:
        own = panel_of(replace(setup, size=None), panel.size)
        if own.size[1] > panel.size[1]:
            slack_ms = budget_of(own, drive.field_rate_hz, drive.field_shares).slack_ms
            warning = warning or (
                f"Fewer rows are scanned sooner. With all {own.size[1]}, the slack is "
                f"{slack_ms:+.2f} ms, and not {budget.slack_ms:+.2f}."
            )
    if setup.allow_for_lc and "allow_for_lc" in settings:
        notes = idle_notes(panel, Recipe(setup.scheme, allow_for_lc=True), drive)
        warning = (
            warning or "".join(notes).replace("--allow-for-lc", "Allowing for slow LC") or None
        )
    return Facts(
        scheme=f"{drive.scheme or 'Drive'} (saved)" if setup.scheme == SAVED else setup.scheme,
        summary=summary,
        panel=panel.name,
        description=panel.description,
        size=panel.size,
        zones=panel.zones,
        order="".join(simulation.letters()),
        period=simulation.period,
        field_rate_hz=drive.field_rate_hz,
        frame_rate_hz=drive.frame_rate_hz,
        settings=frozenset(settings),
        lsf=shape_of(keys),
        lsf_width_pitches=width_pitches_of(keys),
        response_ms=max(panel.liquid_crystal.rise_ms, panel.liquid_crystal.fall_ms),
        overdrive=panel.liquid_crystal.overdrive,
        led_duty=budget.led_duty or 0.0,
        diagonal_in=diagonal_in,
        distance_mm=distance * diagonal_in * MM_PER_INCH,
        field_of_view_deg=2
        * math.degrees(math.atan2(panel.size[0] / 2, distance * math.hypot(*panel.size))),
        field_shares=tuple(round(each / min(shares), 2) for each in shares) if shares else None,
        flash_row=1.0 if panel.timing.flash_row is None else panel.timing.flash_row,
        spoke_ms=budget.spoke_ms,
        warning=warning and warning[0].upper() + warning[1:],
        keys=keys,
        worst_side_px=side_of(panel.size),
    )
