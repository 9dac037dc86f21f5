"""The figures that compare one Drive with another."""

from dataclasses import dataclass, replace

import numpy as np

from fscview.colour.difference import delta_e00, picture_to_lab
from fscview.compute.arrays import Floats, Picture, as_picture, as_planes, size_of
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.eye.degrees import distance_of
from fscview.eye.following import Shot
from fscview.eye.movement import HeadTurn, Movement, Saccade, Velocity
from fscview.eye.retina import distinct_light
from fscview.metrics.breakup import Baseline, baseline_of, cbu_against, cbu_of, saccade_baseline
from fscview.metrics.declared import METRICS
from fscview.metrics.fidelity import distorted_share, resolved_lab
from fscview.metrics.flicker import block_luminances, flicker, screen_sensitivity, white_of
from fscview.metrics.local import WHOLE, Region, Window, halo, window_of, worst_square
from fscview.metrics.panel_figures import contrast_ratio
from fscview.metrics.power import relative_power, watts_by_colour
from fscview.optics.model import check_fit
from fscview.panel.model import Panel, checked_target


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """Shares run from 0 to 1. A figure that has no meaning for this picture or panel is None.

    The `_x` and `_y` of a figure are its worst place, in pixels. Shimmer needs two frames.
    """

    mean_de00: float
    pdr: float
    mean_s_de00: float
    relative_cbu: float | None
    saccade_cbu: float | None
    relative_power: float
    watts: float | None
    watts_red: float | None
    watts_green: float | None
    watts_blue: float | None
    flicker: float
    flicker_hz: float
    local_flicker: float
    flicker_visibility: float
    contrast_ratio: float | None
    worst_de00: float | None = None
    halo: float | None = None
    worst_shimmer: float | None = None
    worst_de00_x: float | None = None
    worst_de00_y: float | None = None
    halo_x: float | None = None
    halo_y: float | None = None
    worst_shimmer_x: float | None = None
    worst_shimmer_y: float | None = None
    live_cbu: float | None = None
    live_de00: float | None = None
    stray_light: float | None = None


Measurement.__doc__ = (Measurement.__doc__ or "") + "".join(
    f"\n    {key}: {each.hint}"
    for key, each in METRICS.items()
    if key in Measurement.__annotations__
)


def measure(
    drive: Drive, target: Picture, panel: Panel, region: Region | None = None
) -> Measurement:
    """Compare what `drive` shows on `panel` with `target`, (height, width, 3) in linear sRGB."""
    check_fit(drive, panel)
    target = checked_target(target, panel)
    if not np.isfinite(target).all():
        raise InputError("The target holds values that are not finite.")
    return measure_against(
        reference_of(target, None, distance_of(panel), None, region), drive, panel
    )


@dataclass(frozen=True, eq=False)
class Reference:
    """The half of the work that depends on the picture alone, so that many Drives can share it."""

    target: Picture
    window: Window
    baseline: Baseline
    resolved_lab: Picture
    distance_diagonals: float
    saccade: Baseline | None


def reference_of(
    target: Picture,
    velocity_px_per_s: Velocity | None = None,
    distance_diagonals: float = 1.0,
    movement: Movement | None = None,
    region: Region | None = None,
) -> Reference:
    """The velocity is the pursuing eye's, for relative CBU. The distance is for S-ΔE00.

    A saccade adds a figure. A head turn, which must have that velocity, stands in for the pursuit.
    """
    target = as_picture(as_planes(target))
    resolved = resolved_lab(target, distance_diagonals)
    window = window_of(region, size_of(target))
    baseline = baseline_of(target, velocity_px_per_s, window)
    if isinstance(movement, HeadTurn):
        baseline = replace(baseline, movement=movement)
    jumping = saccade_baseline(target, movement, window) if isinstance(movement, Saccade) else None
    return Reference(target, window, baseline, resolved, distance_diagonals, jumping)


def measure_against(
    reference: Reference, drive: Drive, panel: Panel, compensated: Drive | None = None
) -> Measurement:
    """`compensated`, solved for the reference's velocity, is then the Drive that is pursued."""
    pursued, movement = compensated or drive, reference.baseline.movement
    shot = Shot(reference.target, pursued, pursued, movement, compensated is not None)
    return seen_and_measured(reference, drive, panel, shot)[1]


def seen_and_measured(
    reference: Reference, drive: Drive, panel: Panel, pursued: Shot
) -> tuple[Picture, Measurement]:
    """What a still eye sees of the Drive, and its figures. Breakup is that of `pursued`."""
    fields, window = distinct_light(drive, panel), reference.window
    luminances = block_luminances(fields[:, *window])
    seen = _fused(fields, drive)
    jumping = cbu_against(reference.saccade, drive, panel, fields) if reference.saccade else None
    if pursued.shown is not drive:
        fields = distinct_light(pursued.shown, panel)
    cbu = cbu_of(pursued, reference.baseline, panel, fields)
    del fields
    de00 = delta_e00(picture_to_lab(seen), reference.baseline.target_lab)
    s_de00 = delta_e00(resolved_lab(seen, reference.distance_diagonals), reference.resolved_lab)
    local, rate_hz = flicker(luminances, drive, panel), drive.field_rate_hz / len(luminances)
    viewed = white_of(panel), reference.distance_diagonals, panel.size, window
    lit, share = _zones_under(drive, window)
    drawn = [share * each for each in watts_by_colour(lit, panel) or ()]
    red, green, blue = drawn or (None, None, None)
    found = Measurement(
        mean_de00=float(de00[window].mean(dtype=np.float64)),
        pdr=distorted_share(de00[window]),
        mean_s_de00=float(s_de00[window].mean(dtype=np.float64)),
        relative_cbu=cbu,
        saccade_cbu=jumping,
        relative_power=relative_power(lit, panel),
        watts=sum(drawn) if drawn else None,
        watts_red=red,
        watts_green=green,
        watts_blue=blue,
        flicker=flicker(luminances.sum(axis=1), drive, panel),
        flicker_hz=rate_hz,
        local_flicker=local,
        flicker_visibility=local * screen_sensitivity(seen, rate_hz, *viewed),
        contrast_ratio=contrast_ratio(seen[window]),
        **worst_square(de00, window).as_figures("worst_de00"),
    )
    glow = halo(seen, reference.target, panel.zones, window)
    return seen, replace(found, **glow.as_figures("halo")) if glow else found


def _zones_under(drive: Drive, window: Window) -> tuple[Drive, float]:
    """A Drive of only the zones that the window touches, and their share of all."""
    if window == WHOLE:
        return drive, 1.0
    rows, columns = (
        slice(span.start * zones // pixels, -(-span.stop * zones // pixels))
        for span, zones, pixels in zip(window, drive.zones[::-1], drive.size[::-1], strict=True)
    )
    led = drive.led[:, rows, columns]
    return replace(drive, led=led), led.size / drive.led.size


def _fused(distinct: Floats, drive: Drive) -> Picture:
    total = as_planes(distinct).sum(axis=0)
    total *= drive.exposure * drive.fields / len(distinct)
    return as_picture(total)
