"""Fitting the colour model to measured patches, by minimising ΔE00."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import least_squares

from fscview.colour.difference import delta_e00
from fscview.colour.spaces import xyz_to_lab
from fscview.compute.arrays import Floats
from fscview.errors import InputError
from fscview.panel.colour_model import ColourModel
from fscview.panel.patches import Patches

FEWEST_PATCHES = 13
FEWEST_LEVELS = 4
FOLDS = 5

_KNOTS = np.linspace(0, 1, 11)
_LUT_STEPS = 65
_GAMMA = 2.2
# Enough to bridge codes that were not measured, and too little to bend those that were.
_SMOOTHING = 0.5


@dataclass(frozen=True, eq=False)
class Additive:
    """XYZ = black + Σ over channels of gain · LUT(code), with the backlight at full.

    gain_xyz: a row for each channel. luts: (3, steps), over evenly spaced codes.
    """

    gain_xyz: Floats
    black_xyz: Floats
    luts: Floats

    @property
    def white_xyz(self) -> Floats:
        return self.black_xyz + self.gain_xyz.sum(axis=0)

    def xyz(self, codes: Floats) -> Floats:
        steps = np.linspace(0, 1, self.luts.shape[1])
        opened = [np.interp(code, steps, lut) for code, lut in zip(codes.T, self.luts, strict=True)]
        return self.black_xyz + np.transpose(opened) @ self.gain_xyz


@dataclass(frozen=True, eq=False)
class Characterisation:
    """`left_out_de00` is each patch's error under a fit that saw no patch with the same codes.

    undimmed_de00: the same, had the backlight been taken to be at full.
    """

    model: ColourModel
    white_cd_per_m2: float | None
    fitted_de00: Floats
    left_out_de00: Floats
    undimmed_de00: Floats


def characterise(patches: Patches, colour_filter: bool = False) -> Characterisation:
    """Patches taken under each LED primary in turn always describe a panel with a filter."""
    groups = [np.full(len(patches.codes), True)]
    if patches.led is not None:
        groups = [patches.led == primary for primary in range(3)]
    parts = [(patches.codes[g], patches.xyz[g], patches.levels[g]) for g in groups]
    for (codes, _, levels), led in zip(parts, ("red", "green", "blue"), strict=False):
        under = f" under the {led} LEDs" if len(groups) > 1 else ""
        check_enough(codes[levels > 0], f"{patches.source} has too few patches{under}")
    white = np.sum([_first_guess(*part).sum(axis=0) for part in parts], axis=0)
    _check_plausible(white[None], patches.source)
    fits, errors = [], []
    for codes, xyz, levels in parts:
        fits.append(fit_additive(codes, xyz, levels, white))
        left_out = _left_out_xyz(codes, xyz, levels, white)
        predicted = fits[-1].xyz(codes) * levels[:, None], left_out * levels[:, None], left_out
        lab = xyz_to_lab(xyz, white)
        errors.append([delta_e00(xyz_to_lab(each, white), lab) for each in predicted])
    white_y = float(sum(fit.white_xyz[1] for fit in fits))
    _check_plausible(np.sum([fit.gain_xyz for fit in fits], axis=0), patches.source)
    gain, black, luts = _by_primary(fits, colour_filter)
    return Characterisation(
        ColourModel(gain / white_y, black / white_y, luts),
        patches.cd_per_m2 and patches.cd_per_m2 * (patches.white_y or white_y),
        *np.concatenate(errors, axis=1),
    )


def fit_display(patches: Patches) -> Additive:
    """An ordinary display's model, with no check on patches left out."""
    codes, xyz, levels = patches.codes, patches.xyz, patches.levels
    check_enough(codes[levels > 0], f"{patches.source} has too few patches")
    white = _first_guess(codes, xyz, levels).sum(axis=0)
    _check_plausible(white[None], patches.source)
    fit = fit_additive(codes, xyz, levels, white)
    _check_plausible(fit.gain_xyz, patches.source)
    return fit


def check_enough(codes: Floats, complaint: str) -> None:
    distinct = np.unique(codes, axis=0)
    advice = "Measure ramps of red, green and blue; 11 steps each suffice."
    if len(distinct) < FEWEST_PATCHES:
        raise InputError(
            f"{complaint}: {len(distinct)} different ones, where a fit needs {FEWEST_PATCHES}. "
            f"{advice}"
        )
    levels = min(len(np.unique(channel)) for channel in codes.T)
    if levels < FEWEST_LEVELS or np.linalg.matrix_rank(distinct - distinct[0], tol=0.1) < 3:
        raise InputError(
            f"{complaint} of colour: red, green and blue must each vary alone, "
            f"over {FEWEST_LEVELS} levels or more. {advice}"
        )


def fit_additive(codes: Floats, xyz: Floats, levels: Floats, white_xyz: Floats) -> Additive:
    """`levels` is the backlight under each patch, which scales its leak too."""
    lab = xyz_to_lab(xyz, white_xyz)
    unit = white_xyz[1]

    def model(values: Floats) -> Additive:
        colours, log_rises = values[:12].reshape(4, 3) * unit, values[12:].reshape(3, -1)
        return Additive(colours[:3], colours[3], _luts(log_rises))

    def residuals(values: Floats) -> Floats:
        predicted = xyz_to_lab(model(values).xyz(codes) * levels[:, None], white_xyz)
        gap = predicted - lab
        # Stretched so that each patch's three residuals have the length of its ΔE00.
        gap *= (delta_e00(predicted, lab) / (np.linalg.norm(gap, axis=1) + 1e-12))[:, None]
        log_rises = values[12:].reshape(3, -1)
        bends = _SMOOTHING * np.diff(log_rises)
        return np.concatenate([gap.ravel(), bends.ravel(), log_rises.mean(axis=1)])

    guess = _first_guess(codes, xyz, levels)
    start = np.concatenate([guess.ravel() / unit, np.zeros(3 * len(_KNOTS) - 3)])
    # The loss grows as ΔE00 itself above 1, so one bad reading does not bend the curves.
    found = least_squares(residuals, start, loss="soft_l1", x_scale="jac", ftol=1e-4, max_nfev=40)
    return model(found.x)


def _first_guess(codes: Floats, xyz: Floats, levels: Floats) -> Floats:
    """Three gains and the black, by linear least squares with a plain gamma."""
    opened = np.column_stack([codes**_GAMMA, np.ones(len(codes))]) * levels[:, None]
    weights = 1 / np.sqrt(np.abs(xyz[:, 1:2]) + 0.01 * np.abs(xyz[:, 1]).max() + 1e-30)
    return np.linalg.lstsq(opened * weights, xyz * weights)[0]


def _luts(log_rises: Floats) -> Floats:
    """Monotonic whatever the numbers. All zeros give a plain gamma."""
    knots = np.cumsum(np.exp(np.clip(log_rises, -20, 20)), axis=1)
    knots = np.column_stack([np.zeros(3), knots / knots[:, -1:]])
    curves = PchipInterpolator(_KNOTS, knots, axis=1)(np.linspace(0, 1, _LUT_STEPS))
    return (np.maximum(curves, 0) / curves[:, -1:]) ** _GAMMA


def _left_out_xyz(codes: Floats, xyz: Floats, levels: Floats, white_xyz: Floats) -> Floats:
    """Cross-validation, at full backlight. A patch's repeats share a fold; neighbours do not."""
    folds = np.unique(codes, axis=0, return_inverse=True)[1].ravel() % FOLDS
    predicted = np.empty_like(xyz)
    for fold in range(FOLDS):
        out = folds == fold
        fit = fit_additive(codes[~out], xyz[~out], levels[~out], white_xyz)
        predicted[out] = fit.xyz(codes[out])
    return predicted


def _by_primary(fits: list[Additive], colour_filter: bool) -> tuple[Floats, Floats, Floats]:
    """The gain, black and LUTs of a ColourModel."""
    if len(fits) == 3:
        gains, blacks, luts = zip(*((f.gain_xyz, f.black_xyz, f.luts) for f in fits), strict=True)
        return np.array(gains), np.array(blacks), np.array(luts)
    (fit,) = fits
    # Black was measured with every LED on, so each is given the part that has its own colour.
    black = np.linalg.solve(fit.gain_xyz.T, fit.black_xyz)[:, None] * fit.gain_xyz
    if colour_filter:
        return np.eye(3)[:, :, None] * fit.gain_xyz, black, np.array([fit.luts] * 3)
    return fit.gain_xyz[:, None], black, fit.luts[:, None]


def _check_plausible(colours_xyz: Floats, source: str) -> None:
    dark = colours_xyz[:, 1].min() <= 0 or colours_xyz.sum(axis=0).min() <= 0
    if dark or np.linalg.cond(colours_xyz) > 1e3:
        raise InputError(
            f"{source} does not describe a display with three primaries that brighten with their "
            "codes. Check which columns are which."
        )
