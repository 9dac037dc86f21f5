"""Labelled sheets: a Drive's fields, and several Drives side by side."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from fscview.colour.gamut import beyond_gamut
from fscview.compute.arrays import Bytes
from fscview.drive import Drive, colour_period
from fscview.export.images import ERROR_RANGE_DE00, to_srgb8
from fscview.export.tiles import Tile, lay_out, shrunk
from fscview.export.views import Look, shot_codes
from fscview.eye.following import Shot
from fscview.eye.movement import Camera, HeadTurn, Pursuit, Saccade
from fscview.metrics.summary import measure_against, reference_of
from fscview.panel.model import Panel

_WIDEST_TILE_PX = 960


class Entry(NamedTuple):
    """`measured` adds the figures, which compensation upsets."""

    label: str
    shot: Shot
    panel: Panel
    measured: bool = True


def fields_sheet(drive: Drive, panel: Panel, look: Look) -> Bytes:
    """The light of each distinct field, at the panel's size."""
    period = colour_period(drive)
    tiles = []
    for index, field in enumerate(look.backend.light(drive, panel)[:period]):
        share = beyond_gamut(field).mean()
        beyond = f", {share:.0%} beyond sRGB" if share >= 0.005 else ""
        tiles.append(Tile(to_srgb8(field, look.mark_gamut), f"Field {index + 1}{beyond}"))
    title = f"{drive.scheme or 'Drive'} on {panel.name} at {drive.field_rate_hz:g} Hz"
    return lay_out(tiles, title)


def comparison_sheet(entries: Iterable[Entry], look: Look) -> Bytes:
    """Each entry as `look` sees it, over its figures. A generator keeps one Drive in memory."""
    tiles = []
    for label, shot, panel, measured in entries:
        codes = shrunk(shot_codes(shot, panel, look), _WIDEST_TILE_PX)
        note = _figures(shot, panel) if measured else ""
        tiles.append(Tile(codes, f"{label}, {shot.drive.field_rate_hz:g} Hz", note))
    return lay_out(tiles, describe(look))


def describe(look: Look) -> str:
    movement = look.movement
    if look.view == "error":
        return f"ΔE00 for a still eye: black is 0, pale yellow is {ERROR_RANGE_DE00:g} or more"
    if isinstance(movement, Saccade) and look.view == "retina":
        return f"A saccade of {movement.amplitude_deg:g}°"
    if isinstance(movement, Saccade) or look.view == "still":
        return "A still eye"
    speed = f"{math.hypot(*movement.velocity_px_per_s):.0f} px/s"
    if isinstance(movement, HeadTurn):
        lock, how = "world" if movement.world_locked else "display", "not corrected"
        if movement.corrected and movement.world_locked:
            how = f"corrected with a speed error of {movement.speed_error:+.0%}"
        return f"A head turn of {speed}: {lock}-locked, {how}"
    if isinstance(movement, Camera):
        return f"A camera moving at {speed}, exposed for {1000 * movement.exposure_s:.3g} ms"
    gain = "" if movement.gain == 1 else f", with a gain of {movement.gain:g}"
    return f"An eye following the picture at {speed}{gain}"


def _figures(shot: Shot, panel: Panel) -> str:
    pursued = shot.movement.velocity_px_per_s if isinstance(shot.movement, Pursuit) else None
    found = measure_against(reference_of(shot.picture, pursued), shot.drive, panel)
    cbu = "" if found.relative_cbu is None else f"CBU {found.relative_cbu:.0%}, "
    return (
        f"{cbu}ΔE00 {found.mean_de00:.2f}, power {found.relative_power:.0%}\n"
        f"Local flicker {found.local_flicker:.0%}, visibility {found.flicker_visibility:.1f}"
    )
