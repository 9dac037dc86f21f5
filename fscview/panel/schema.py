"""The panel file: the checks of its keys, and the Panel that they make."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, create_model

from fscview import limits
from fscview.colour.spaces import xy_to_xyz
from fscview.compute.arrays import Floats, Size
from fscview.errors import InputError
from fscview.files.toml import read_toml, validated
from fscview.panel.colour_model import IDEAL_COLOUR, ColourModel
from fscview.panel.keys import KEYS, TABLES, Key, Origin, applies
from fscview.panel.led_spectra import read_primaries_xy
from fscview.panel.lsf import Design, Gaussian, Lsf, SuperGaussian
from fscview.panel.lsf_file import Reading, read_maps
from fscview.panel.measured_lsf import LongTailed, Measured
from fscview.panel.model import Panel
from fscview.panel.timing import LiquidCrystal, Timing

FORMAT_VERSION = 1


def _size(value: Any) -> Any:
    pair = re.split(r"\s*[xX×]\s*", value) if isinstance(value, str) else value
    if not isinstance(pair, list) or len(pair) != 2:
        raise ValueError(f"give two whole numbers, such as [32, 24], not {value!r:.80}")
    return pair


def _number(key: Key) -> Any:
    low, high = key.span
    bounds: dict[str, Any] = {"gt" if key.above else "ge": low}
    bounds |= {"le": high} if high < np.inf else {"allow_inf_nan": True}
    return Annotated[int if key.whole else float, Field(**bounds)]


_Xy = tuple[Annotated[float, Field(ge=0, le=1)], Annotated[float, Field(gt=0, le=1)]]
_Three = tuple[float, float, float]
_Curve = Annotated[
    tuple[Annotated[float, Field(ge=0, le=100_000)], ...],
    BeforeValidator(lambda v: v if isinstance(v, list) else [0, v]),
]
_Nested = list[list[list[float]]]
_Rate: Any = _number(KEYS["field_rate_hz"])
_Blank: Any = _number(KEYS["timing.blank_ms"])
_ARRAYS = {
    "led_watts": tuple[_Curve, _Curve, _Curve],
    "timing.blank_ms_at": tuple[tuple[_Rate, _Blank], ...],
    "colour.primaries_xy": tuple[_Xy, _Xy, _Xy],
    "colour.white_xy": _Xy,
    "colour.filters": tuple[_Three, _Three, _Three],
    "colour.gain_xyz": _Nested,
    "colour.black_xyz": tuple[_Three, _Three, _Three],
    "colour.luts": _Nested,
}


def _type(name: str, key: Key) -> Any:
    number: Any = _number(key)
    if key.kind == "choice":
        return Literal[key.choices]
    both = BeforeValidator(lambda v: v if isinstance(v, list) else [v, v])
    return {
        "number": number,
        "pair": Annotated[tuple[int, int], BeforeValidator(_size)],
        "axes": Annotated[tuple[number, number], both],
        "switch": bool,
        "array": _ARRAYS.get(name),
    }.get(key.kind, str)


@cache
def _model(table: str = "") -> type[BaseModel]:
    fields: dict[str, Any] = {
        name.rpartition(".")[2]: (_type(name, key), ... if name == "size" else None)
        for name, key in KEYS.items()
        if name.rpartition(".")[0] == table
    }
    fields |= {inner: (_model(inner), None) for inner in TABLES if inner and not table}
    return create_model(table or "panel", __config__=ConfigDict(allow_inf_nan=False), **fields)


def _dotted(file: BaseModel, folder: Path) -> dict[str, Any]:
    """The keys that were given, with each file's path made absolute."""
    keys = {name: value for name, value in file if value is not None}
    for table in TABLES.keys() & keys.keys():
        keys |= {f"{table}.{name}": value for name, value in keys.pop(table) if value is not None}
    return {
        name: str(folder.absolute() / v.replace("\\", "/")) if KEYS[name].kind == "file" else v
        for name, v in keys.items()
    }


def checked_keys(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The values as a file would give them. Files are named from the working folder."""
    nested: dict[str, Any] = {"size": [1, 1]}
    for name, value in keys.items():
        table, _, key = name.rpartition(".")
        if value is not None:
            (nested.setdefault(table, {}) if table else nested)[key] = as_stored(value)
    found = _dotted(validated(nested, _model()), Path())
    return {name: None if value is None else found[name] for name, value in keys.items()}


def as_stored(value: Any) -> Any:
    """In TOML's own types."""
    if isinstance(value, tuple | list):
        return [as_stored(each) for each in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return str(value) if isinstance(value, Path) else value


def read_keys(path: Path) -> dict[str, Any]:
    return _dotted(read_toml(path, _model(), "panel file", FORMAT_VERSION), path.parent)


def read_panel(path: Path) -> Panel:
    keys = read_keys(path)
    try:
        return built(Origin(path.absolute(), keys))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def built(origin: Origin, before: Panel | None = None, changed: Collection[str] = KEYS) -> Panel:
    """Only the parts that hold a `changed` key are made anew. The rest is as `before`."""
    top = _Table(origin.keys, "")
    size, zones = top["size"] or (before.size if before else (1, 1)), top["zones"]
    limits.check_size(size[0], size[1], "size")
    limits.check_zones(*zones)
    if ":" in (top["scheme"] or ""):  # FILE.py:FUNCTION would let a panel file run code
        raise InputError('scheme must be a name, or a sequence such as "R90 G160 B110".')
    parts = {name: top[name] for name in changed if "." not in name}
    if "name" in parts:
        parts["name"] = top["name"] or (origin.path.stem if origin.path else "ideal")
    if parts.keys() & {"led_watts", "all_on_watts"}:
        parts |= {"led_watts": top["led_watts"], "all_on_watts": _watts(top)}
    tables = {name.rpartition(".")[0] for name in changed}
    if "lsf" in tables:
        parts["lsf"] = _lsf(_Table(origin.keys, "lsf."), size, zones)
    if tables & {"liquid_crystal", "timing"}:
        crystal = parts["liquid_crystal"] = _crystal(_Table(origin.keys, "liquid_crystal."))
        parts["timing"] = _timing(_Table(origin.keys, "timing."), crystal)
    if "colour" in tables:
        parts["colour"] = _colour(_Table(origin.keys, "colour."))
    return replace(before or Panel(size), origin=origin, **parts)


class _Table:
    """One table's keys, by their short names. One that was not given has its usual value."""

    def __init__(self, keys: Mapping[str, Any], prefix: str) -> None:
        self.keys, self.prefix = keys, prefix
        self.given = {n.removeprefix(prefix): v for n, v in keys.items() if n.startswith(prefix)}

    def __getitem__(self, name: str) -> Any:
        return self.given.get(name, KEYS[self.prefix + name].usual)

    def refuse(self, names: Collection[str], reason: str) -> None:
        for name in names:
            if name in self.given:
                raise InputError(f"{self.prefix}{name} {reason}.")

    def refuse_with(self, name: str, *others: str) -> None:
        if name in self.given:
            self.refuse(others, f"and {name} cannot both be given; remove one")


def _watts(top: _Table) -> float | None:
    if not (curves := top["led_watts"]):
        return top["all_on_watts"]
    top.refuse(["all_on_watts"], "is the sum of led_watts; remove one of them")
    if any(len(curve) < 2 or np.diff(curve).min() < 0 for curve in curves):
        raise InputError("Each curve of led_watts must rise, in 2 or more steps.")
    return sum(curve[-1] for curve in curves)


def _lsf(lsf: _Table, size: Size, zones: Size) -> Lsf:
    for name, value in lsf.given.items():
        if not applies(f"lsf.{name}", lsf.keys) and (name, value) != ("normalised", False):
            shapes = KEYS[f"lsf.{name}"].shapes
            uses = ('measured = "FILE"' if s == "measured" else f'shape = "{s}"' for s in shapes)
            lsf.refuse([name], f"is for {' or '.join(uses)}")
    design = _design(lsf, size, zones)
    if lsf["measured"] is None:
        return design
    path, whole_panel, span = Path(lsf["measured"]), lsf["whole_panel"], lsf["span_pitches"]
    how = Reading(lsf["srgb"], lsf["labels"], lsf["column"], bool(whole_panel or span))
    maps = read_maps(Path(), str(path), zones, how)
    if whole_panel:
        lsf.refuse_with("whole_panel", "span_pitches")
    elif span is None:
        span = maps.shape[3] * zones[0] / size[0], maps.shape[2] * zones[1] / size[1]
        if min(span) < 1 - 1e-9:
            raise InputError(
                f"{path.name} is smaller than a zone at one sample a pixel. "
                "Say how many zone pitches it covers, with lsf.span_pitches."
            )
    meant = design if lsf.given.keys() & {"shape", "sigma_pitches"} else None
    return Measured(maps, span, lsf["peak"], bool(lsf["normalised"]), meant)


def _design(lsf: _Table, size: Size, zones: Size) -> Design:
    if lsf["shape"] == "gaussian":
        return Gaussian(lsf["sigma_pitches"], lsf["normalised"] is not False)
    if lsf["shape"] == "long-tailed":
        return LongTailed(
            lsf["sigma_pitches"], lsf["tail_exponent"], lsf["normalised"] is not False
        )
    lsf.refuse_with("width_px", "width_pitches")
    width = lsf["width_pitches"]
    if pixels := lsf["width_px"]:
        width = pixels[0] * zones[0] / size[0], pixels[1] * zones[1] / size[1]
    return SuperGaussian(width, lsf["power"], lsf["peak"] or SuperGaussian.peak)


def _crystal(crystal: _Table) -> LiquidCrystal:
    table = None
    if crystal["measured"]:
        from fscview.panel.steps_file import read_grey_to_grey

        table = read_grey_to_grey(Path(crystal["measured"]))
    rise, fall = (
        crystal.given.get(name, crystal.given.get("response_ms", own))
        for name, own in zip(
            ("rise_ms", "fall_ms"), table.slowest_ms if table else (0.0, 0.0), strict=True
        )
    )
    return LiquidCrystal(rise, fall, crystal["overdrive"], crystal["black_share"], table)


def _timing(timing: _Table, crystal: LiquidCrystal) -> Timing:
    timing.refuse_with("led_duty", "led_ms")
    timing.refuse_with("spoke_ms", "led_ms", "led_duty")
    return replace(Timing(lc_ms=max(crystal.rise_ms, crystal.fall_ms)), **timing.given)


def _colour(colour: _Table) -> ColourModel:
    if not colour.given:
        return IDEAL_COLOUR
    colour.refuse_with("gain_xyz", "primaries_xy", "spectra", "white_xy", "contrast", "filters")
    if colour["gain_xyz"] is None:
        colour.refuse(["black_xyz"], "needs gain_xyz; or else give contrast")
        model = _from_primaries(colour)
        gain, black = model.gain_xyz, model.black_xyz
    else:
        gain, black = _array(colour["gain_xyz"]), np.array(colour["black_xyz"] or np.zeros((3, 3)))
    if list(gain.shape) not in ([3, 1, 3], [3, 3, 3]):
        raise InputError("colour.gain_xyz must be 3 primaries of 1 or 3 sub-pixels of X, Y, Z.")
    mixes = [gain.sum(axis=1), *([gain.sum(axis=0)] if gain.shape[1] == 3 else [])]
    if any(np.linalg.cond(mix) > 1e4 or mix[:, 1].min() <= 0 for mix in mixes):
        raise InputError("colour must give three distinct primaries, each with some luminance.")
    return ColourModel(gain, black, _luts(colour["luts"], gain.shape[1]), colour["gamma"])


def _from_primaries(colour: _Table) -> ColourModel:
    primaries, white, filters = colour["primaries_xy"], colour["white_xy"], colour["filters"]
    if colour["spectra"]:
        colour.refuse_with("spectra", "primaries_xy")
        primaries = read_primaries_xy(colour["spectra"])
    corners = xy_to_xyz(primaries).T
    if np.linalg.cond(corners) > 1e6:
        raise InputError("colour.primaries_xy must be the three corners of a triangle.")
    if np.linalg.solve(corners, xy_to_xyz(white)).min() <= 0:
        raise InputError("colour.white_xy must lie inside the triangle of the primaries.")
    if filters and (np.min(filters) < 0 or np.sum(filters, axis=0).min() <= 0):
        raise InputError("colour.filters must be shares from 0, passing some of each primary.")
    contrast = colour["contrast"] or np.inf
    return ColourModel.from_primaries(primaries, white, contrast=contrast, filters=filters)


def _luts(nested: _Nested | None, subpixels: int) -> Floats | None:
    if nested is None:
        return None
    luts = _array(nested)
    if luts.shape[:2] != (3, subpixels) or luts.shape[2] < 2:
        raise InputError(
            f"colour.luts must be 3 primaries of {subpixels} sub-pixel(s) of 2 or more steps, "
            "all the same length."
        )
    if np.diff(luts).min() < 0 or (luts[..., [0, -1]] != (0, 1)).any():
        raise InputError("Each of colour.luts must rise from 0 to 1.")
    return luts


def _array(nested: _Nested) -> Floats:
    """Empty where the lists are ragged, so that the check of its shape fails."""
    try:
        return np.array(nested, np.float64)
    except ValueError:
        return np.empty(0)
