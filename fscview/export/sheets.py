"""Labelled sheets: a Drive's fields, and several Drives side by side."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from fscview.colour.gamut import beyond_gamut
from fscview.compute.arrays import Bytes
from fscview.drive import Drive, colour_period
from fscview.export.images import ERROR_RANGE_DE00, to_srgb8
from fscview.export.tiles import Tile, lay_out, marked, shrunk
from fscview.export.views import Look
from fscview.eye.movement import Camera, HeadTurn, Saccade
from fscview.metrics.declared import METRICS
from fscview.metrics.local import side_of
from fscview.panel.model import Panel

_WIDEST_TILE_PX = 960
_SEEN_DE00 = 1.0
_FIGURES = (
    ("relative_cbu", "mean_de00", "relative_power"),
    ("local_flicker", "flicker_visibility"),
    ("saccade_cbu",),
    ("live_cbu", "live_de00"),
    ("stray_light",),
    ("worst_de00",),
    ("worst_shimmer", "halo"),
)


def field_codes(drive: Drive, panel: Panel, look: Look) -> list[Bytes]:
    """The light of each distinct field."""
    fields = look.backend.light(drive, panel)[: colour_period(drive)]
    return [to_srgb8(field, look.mark_gamut) for field in fields]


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


def comparison_sheet(tiles: Sequence[Tile], titles: Sequence[str], look: Look) -> Bytes:
    named = [tile._replace(label=title) for tile, title in zip(tiles, titles, strict=True)]
    return lay_out(named, describe(look) + (f", on {look.glass}" if look.glass else ""))


def tile_of(codes: Bytes, figures: Mapping[str, Any]) -> Tile:
    """A view over its figures. A frame marks the worst place, if its error can be seen."""
    size, codes = (codes.shape[1], len(codes)), shrunk(codes, _WIDEST_TILE_PX)
    known = [key for key in chain(*_FIGURES) if figures.get(key) is not None]
    said = {key: f"{METRICS[key].label} {METRICS[key].text(figures[key])}" for key in known}
    if figures.get("worst_de00", 0) >= _SEEN_DE00:
        x, y, scale = figures["worst_de00_x"], figures["worst_de00_y"], codes.shape[1] / size[0]
        said["worst_de00"] += f" at {x:.0f}, {y:.0f}"
        codes = marked(codes, x * scale, y * scale, side_of(size) * scale)
    lines = (", ".join(said[key] for key in keys if key in said) for keys in _FIGURES)
    return Tile(codes, "", "\n".join(filter(None, lines)))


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
    return f"An eye following at {speed}{gain}"
