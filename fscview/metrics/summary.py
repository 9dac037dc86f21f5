"""The figures that compare one Drive with another."""

from dataclasses import dataclass, replace

import numpy as np

from fscview.colour.difference import delta_e00, picture_to_lab
from fscview.compute.arrays import Floats, Picture, as_picture, as_planes
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.eye.degrees import distance_of
from fscview.eye.movement import HeadTurn, Movement, Saccade, Velocity
from fscview.eye.retina import distinct_light
from fscview.metrics.breakup import Baseline, baseline_of, cbu_against, saccade_baseline
from fscview.metrics.fidelity import distorted_share, resolved_lab
from fscview.metrics.flicker import block_luminances, flicker, screen_sensitivity, white_of
from fscview.metrics.panel_figures import contrast_ratio
from fscview.metrics.power import relative_power, watts, watts_by_colour
from fscview.optics.model import check_fit
from fscview.panel.model import Panel, checked_target


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """Shares run from 0 to 1. A figure that has no meaning for this picture or panel is None.

    mean_de00: mean CIEDE2000 between the target and what a still eye sees.
    pdr: the share of pixels where that is above 3.
    mean_s_de00: the mean after the eye's spatial filtering.
    relative_cbu: colour breakup under pursuit, over that of `rgb` at 180 Hz on the ideal panel.
        None where `rgb` has none, as in a flat picture.
    saccade_cbu: the same under a saccade, where the command line asks for one.
    relative_power: LED drive over that of `rgb`, at equal brightness.
    watts: the backlight's draw, where the panel gives it. `watts_red` and so on are its parts.
    flicker, flicker_hz: luminance amplitude over the mean, at the cycle's lowest frequency.
    local_flicker: the same over 4×4 blocks, so that opposite phases far apart do not cancel.
    flicker_visibility: that times the eye's sensitivity, so 1 is the threshold. White is the
        panel's, or else 100 cd/m², and fills its field of view, or else is one diagonal away.
    contrast_ratio: the brightest pixel over the darkest. None where that gives no light.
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


def measure(drive: Drive, target: Picture, panel: Panel) -> Measurement:
    """Compare what `drive` shows on `panel` with `target`, (height, width, 3) in linear sRGB."""
    check_fit(drive, panel)
    target = checked_target(target, panel)
    if not np.isfinite(target).all():
        raise InputError("The target holds values that are not finite.")
    return measure_against(reference_of(target, None, distance_of(panel)), drive, panel)


@dataclass(frozen=True, eq=False)
class Reference:
    """The half of the work that depends on the picture alone, so that many Drives can share it."""

    baseline: Baseline
    resolved_lab: Picture
    distance_diagonals: float
    saccade: Baseline | None


def reference_of(
    target: Picture,
    velocity_px_per_s: Velocity | None = None,
    distance_diagonals: float = 1.0,
    movement: Movement | None = None,
) -> Reference:
    """The velocity is the pursuing eye's, for relative CBU. The distance is for S-ΔE00.

    A saccade adds a figure. A head turn, which must have that velocity, stands in for the pursuit.
    """
    target = as_picture(as_planes(target))
    resolved = resolved_lab(target, distance_diagonals)
    baseline = baseline_of(target, velocity_px_per_s)
    if isinstance(movement, HeadTurn):
        baseline = replace(baseline, movement=movement)
    jumping = saccade_baseline(target, movement) if isinstance(movement, Saccade) else None
    return Reference(baseline, resolved, distance_diagonals, jumping)


def measure_against(
    reference: Reference, drive: Drive, panel: Panel, compensated: Drive | None = None
) -> Measurement:
    """`compensated`, solved for the reference's velocity, is then the Drive that is pursued."""
    fields = distinct_light(drive, panel)
    luminances = block_luminances(fields)
    seen = _fused(fields, drive)
    jumping = cbu_against(reference.saccade, drive, panel, fields) if reference.saccade else None
    if compensated is not None:
        fields = distinct_light(compensated, panel)
    pursued = compensated or drive
    cbu = cbu_against(reference.baseline, pursued, panel, fields, compensated is not None)
    del fields
    de00 = delta_e00(picture_to_lab(seen), reference.baseline.target_lab)
    s_de00 = delta_e00(resolved_lab(seen, reference.distance_diagonals), reference.resolved_lab)
    local, rate_hz = flicker(luminances, drive, panel), drive.field_rate_hz / len(luminances)
    viewed = white_of(panel), reference.distance_diagonals, panel.size
    red, green, blue = watts_by_colour(drive, panel) or (None, None, None)
    return Measurement(
        mean_de00=float(de00.mean(dtype=np.float64)),
        pdr=distorted_share(de00),
        mean_s_de00=float(s_de00.mean(dtype=np.float64)),
        relative_cbu=cbu,
        saccade_cbu=jumping,
        relative_power=relative_power(drive, panel),
        watts=watts(drive, panel),
        watts_red=red,
        watts_green=green,
        watts_blue=blue,
        flicker=flicker(luminances.sum(axis=1), drive, panel),
        flicker_hz=rate_hz,
        local_flicker=local,
        flicker_visibility=local * screen_sensitivity(seen, rate_hz, *viewed),
        contrast_ratio=contrast_ratio(seen),
    )


def _fused(distinct: Floats, drive: Drive) -> Picture:
    total = as_planes(distinct).sum(axis=0)
    total *= drive.exposure * drive.fields / len(distinct)
    return as_picture(total)
