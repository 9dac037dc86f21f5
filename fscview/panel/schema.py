"""The panel file: its keys, what each accepts, and the Panel that they make."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from fscview import limits
from fscview.colour.spaces import D65_XY, SRGB_XY, xy_to_xyz
from fscview.compute.arrays import Floats, Size
from fscview.errors import InputError
from fscview.files.grid import Labels
from fscview.files.toml import read_toml
from fscview.panel.colour_model import IDEAL_COLOUR, ColourModel
from fscview.panel.lsf import Gaussian, Lsf, SuperGaussian
from fscview.panel.lsf_file import Reading, read_maps
from fscview.panel.measured_lsf import Measured
from fscview.panel.model import DEFAULT_ZONES, FIELDS_OF_VIEW_DEG, Panel
from fscview.panel.timing import MOST_BLACK_SHARE, LiquidCrystal, Timing

FORMAT_VERSION = 1


def _size(value: Any) -> Any:
    pair = re.split(r"\s*[xX×]\s*", value) if isinstance(value, str) else value
    if not isinstance(pair, list) or len(pair) != 2:
        raise ValueError(f"give two whole numbers, such as [32, 24], not {value!r:.80}")
    return pair


_Size = Annotated[tuple[int, int], BeforeValidator(_size)]
_Positive = Annotated[float, Field(ge=0.001, le=100_000)]
_BothAxes = Annotated[
    tuple[_Positive, _Positive], BeforeValidator(lambda v: v if isinstance(v, list) else [v, v])
]
_Time = Annotated[float, Field(ge=0, le=1000)]
_Rate = Annotated[float, Field(ge=limits.FIELD_RATES_HZ[0], le=limits.FIELD_RATES_HZ[1])]
_FieldOfView = Annotated[float, Field(ge=FIELDS_OF_VIEW_DEG[0], le=FIELDS_OF_VIEW_DEG[1])]
_Bits = Annotated[int, Field(ge=1, le=16)]
_Xy = tuple[Annotated[float, Field(ge=0, le=1)], Annotated[float, Field(gt=0, le=1)]]
_Three = tuple[float, float, float]
_Curve = Annotated[
    tuple[Annotated[float, Field(ge=0, le=100_000)], ...],
    BeforeValidator(lambda v: v if isinstance(v, list) else [0, v]),
]
_Nested = list[list[list[float]]]


class _Table(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    def refuse(self, table: str, keys: tuple[str, ...], reason: str) -> None:
        for key in keys:
            if key in self.model_fields_set:
                raise InputError(f"{table}.{key} {reason}.")

    def refuse_with(self, table: str, key: str, *others: str) -> None:
        if key in self.model_fields_set:
            self.refuse(table, others, f"and {key} cannot both be given; remove one")


class _Lsf(_Table):
    shape: Annotated[
        Literal["gaussian", "super-gaussian"] | None,
        BeforeValidator(lambda value: re.sub(r"[ _]", "-", str(value).strip().lower())),
    ] = None
    sigma_pitches: _Positive = Gaussian.sigma_pitches
    width_pitches: _BothAxes = SuperGaussian.width_pitches
    width_px: _BothAxes | None = None
    power: _BothAxes = SuperGaussian.power
    peak: _Positive | None = None
    normalised: bool | None = None
    measured: str | None = None
    span_pitches: _BothAxes | None = None
    whole_panel: bool = False
    srgb: bool = False
    labels: Annotated[Labels | None, BeforeValidator(lambda value: str(value).lower())] = None
    column: str | None = None

    def build(self, folder: Path, size: Size, zones: Size) -> Lsf:
        design = self._design(size, zones)
        if self.measured is None:
            keys = "span_pitches", "whole_panel", "srgb", "labels", "column"
            self.refuse("lsf", keys, 'needs measured = "FILE"')
            return design
        spanned = bool(self.whole_panel or self.span_pitches)
        how = Reading(self.srgb, self.labels, self.column, spanned)
        maps = read_maps(folder, self.measured.replace("\\", "/"), zones, how)
        if self.whole_panel:
            self.refuse_with("lsf", "whole_panel", "span_pitches")
        pixel_for_pixel = maps.shape[3] * zones[0] / size[0], maps.shape[2] * zones[1] / size[1]
        span = None if self.whole_panel else self.span_pitches or pixel_for_pixel
        if span and not self.span_pitches and min(span) < 1 - 1e-9:
            raise InputError(
                f"{self.measured} is smaller than a zone at one sample a pixel. "
                "Say how many zone pitches it covers, with lsf.span_pitches."
            )
        meant = design if self.shape or "sigma_pitches" in self.model_fields_set else None
        return Measured(maps, span, self.peak, bool(self.normalised), meant)

    def _design(self, size: Size, zones: Size) -> Gaussian | SuperGaussian:
        if self.shape != "super-gaussian":
            keys = ("width_pitches", "width_px", "power", *(() if self.measured else ("peak",)))
            self.refuse(
                "lsf", keys, 'is for shape = "super-gaussian"; a Gaussian has sigma_pitches'
            )
            return Gaussian(self.sigma_pitches, self.normalised is not False)
        keys = (
            "sigma_pitches",
            *(("normalised",) if self.normalised and not self.measured else ()),
        )
        self.refuse("lsf", keys, 'is for shape = "gaussian"')
        self.refuse_with("lsf", "width_px", "width_pitches")
        width = self.width_pitches
        if self.width_px:
            width = self.width_px[0] * zones[0] / size[0], self.width_px[1] * zones[1] / size[1]
        return SuperGaussian(width, self.power, self.peak or SuperGaussian.peak)


class _LiquidCrystal(_Table):
    response_ms: _Time = 0.0
    rise_ms: _Time | None = None
    fall_ms: _Time | None = None
    overdrive: Annotated[float, Field(ge=0, le=2)] = 0.0
    black_share: Annotated[float, Field(ge=0, le=MOST_BLACK_SHARE)] = 0.0

    def build(self) -> LiquidCrystal:
        rise, fall = (self.response_ms if t is None else t for t in (self.rise_ms, self.fall_ms))
        return LiquidCrystal(rise, fall, self.overdrive, self.black_share)


class _Timing(_Table):
    line_us: _Time = 0.0
    extra_rows: Annotated[int, Field(ge=0, le=limits.MAX_SIDE_PX)] = 0
    lc_ms: _Time | None = None
    led_ms: _Time = 0.0
    led_duty: Annotated[float, Field(gt=0, le=1)] | None = None
    blank_ms: _Time = 0.0
    blank_ms_at: tuple[tuple[_Rate, _Time], ...] = ()
    blocks: Annotated[int, Field(ge=1, le=1024)] = 1
    block_leak: Annotated[float, Field(ge=0, le=0.5)] = 0.0
    spoke_ms: _Time | None = None
    flash_row: Annotated[float, Field(ge=0, le=1)] | None = None
    black_frame: bool = False

    def build(self, crystal: LiquidCrystal) -> Timing:
        self.refuse_with("timing", "led_duty", "led_ms")
        self.refuse_with("timing", "spoke_ms", "led_ms", "led_duty")
        lc_ms = max(crystal.rise_ms, crystal.fall_ms) if self.lc_ms is None else self.lc_ms
        return replace(Timing(**dict(self)), lc_ms=lc_ms)


class _Colour(_Table):
    primaries_xy: tuple[_Xy, _Xy, _Xy] = SRGB_XY
    white_xy: _Xy = D65_XY
    contrast: Annotated[float, Field(gt=1, allow_inf_nan=True)] = np.inf
    gamma: Annotated[float, Field(ge=0.2, le=5)] = ColourModel.gamma
    filters: tuple[_Three, _Three, _Three] | None = None
    gain_xyz: _Nested | None = None
    black_xyz: tuple[_Three, _Three, _Three] | None = None
    luts: _Nested | None = None

    def build(self) -> ColourModel:
        if not self.model_fields_set:
            return IDEAL_COLOUR
        self.refuse_with("colour", "gain_xyz", "primaries_xy", "white_xy", "contrast", "filters")
        if self.gain_xyz is None:
            self.refuse("colour", ("black_xyz",), "needs gain_xyz; or else give contrast")
            model = self._from_primaries()
            gain, black = model.gain_xyz, model.black_xyz
        else:
            gain, black = _array(self.gain_xyz), np.array(self.black_xyz or np.zeros((3, 3)))
        if list(gain.shape) not in ([3, 1, 3], [3, 3, 3]):
            raise InputError("colour.gain_xyz must be 3 primaries of 1 or 3 sub-pixels of X, Y, Z.")
        mixes = [gain.sum(axis=1), *([gain.sum(axis=0)] if gain.shape[1] == 3 else [])]
        if any(np.linalg.cond(mix) > 1e4 or mix[:, 1].min() <= 0 for mix in mixes):
            raise InputError("colour must give three distinct primaries, each with some luminance.")
        return ColourModel(gain, black, self._luts(gain.shape[1]), self.gamma)

    def _from_primaries(self) -> ColourModel:
        corners = xy_to_xyz(self.primaries_xy).T
        if np.linalg.cond(corners) > 1e6:
            raise InputError("colour.primaries_xy must be the three corners of a triangle.")
        if np.linalg.solve(corners, xy_to_xyz(self.white_xy)).min() <= 0:
            raise InputError("colour.white_xy must lie inside the triangle of primaries_xy.")
        if self.filters and (np.min(self.filters) < 0 or np.sum(self.filters, axis=0).min() <= 0):
            raise InputError("colour.filters must be shares from 0, passing some of each primary.")
        return ColourModel.from_primaries(
            self.primaries_xy, self.white_xy, contrast=self.contrast, filters=self.filters
        )

    def _luts(self, subpixels: int) -> Floats | None:
        if self.luts is None:
            return None
        luts = _array(self.luts)
        if luts.shape[:2] != (3, subpixels) or luts.shape[2] < 2:
            raise InputError(
                f"colour.luts must be 3 primaries of {subpixels} sub-pixel(s) of 2 or more steps, "
                "all the same length."
            )
        if np.diff(luts).min() < 0 or (luts[..., [0, -1]] != (0, 1)).any():
            raise InputError("Each of colour.luts must rise from 0 to 1.")
        return luts


class _PanelFile(_Table):
    name: str = ""
    description: str = ""
    size: _Size
    zones: _Size = DEFAULT_ZONES
    field_rate_hz: _Rate | None = None
    lc_bits: _Bits | None = None
    led_bits: _Bits | None = None
    diagonal_in: _Positive | None = None
    white_cd_per_m2: _Positive | None = None
    all_on_watts: _Positive | None = None
    led_watts: tuple[_Curve, _Curve, _Curve] | None = None
    field_of_view_deg: _FieldOfView | None = None
    scheme: str | None = None
    lsf: _Lsf = _Lsf()
    liquid_crystal: _LiquidCrystal = _LiquidCrystal()
    timing: _Timing = _Timing()
    colour: _Colour = _Colour()


def read_panel(path: Path) -> Panel:
    file = read_toml(path, _PanelFile, "panel file", FORMAT_VERSION)
    try:
        limits.check_size(*file.size, "size")
        limits.check_zones(*file.zones)
        crystal = file.liquid_crystal.build()
        built: dict[str, Any] = {
            "name": file.name or path.stem,
            "lsf": file.lsf.build(path.parent, file.size, file.zones),
            "liquid_crystal": crystal,
            "timing": file.timing.build(crystal),
            "colour": file.colour.build(),
        }
        if ":" in (file.scheme or ""):  # FILE.py:FUNCTION would let a panel file run code
            raise InputError('scheme must be a name, or a sequence such as "R90 G160 B110".')
        if file.led_watts:
            if file.all_on_watts:
                raise InputError("all_on_watts is the sum of led_watts; remove one of them.")
            if any(len(curve) < 2 or np.diff(curve).min() < 0 for curve in file.led_watts):
                raise InputError("Each curve of led_watts must rise, in 2 or more steps.")
            built["all_on_watts"] = sum(curve[-1] for curve in file.led_watts)
        return Panel(**dict(file) | built)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _array(nested: _Nested) -> Floats:
    """Empty where the lists are ragged, so that the check of its shape fails."""
    try:
        return np.array(nested, np.float64)
    except ValueError:
        return np.empty(0)
