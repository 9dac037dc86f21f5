"""The keys of a panel file, each declared once. This loads neither NumPy nor pydantic.

The file's checks, `--set`, `--vary`, the workbench's editor and the manual's tables all follow
from `KEYS`. A key's name is public, so it can never change.
"""

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal

from fscview import limits
from fscview.errors import InputError
from fscview.panel.timing import MOST_BLACK_SHARE


@dataclass(frozen=True)
class Key:
    """What a key is called, what it accepts and where it applies.

    kind: a "pair" is two whole numbers, "axes" is one number or [x, y], and an "array" is nested
        numbers.
    usual: the value in force when none is given, unless other keys decide.
    span: the lowest and highest number accepted; with `above`, the lowest is itself refused.
    slider: the part of the span that is worth dragging over.
    replaces: the keys that are taken out when this one is set on a panel.
    shapes: the values of `lsf.shape` that it belongs to, where "measured" is any measured map.
    """

    kind: Literal["number", "pair", "axes", "choice", "switch", "text", "file", "array"]
    label: str
    hint: str
    _: KW_ONLY
    unit: str = ""
    usual: Any = None
    span: tuple[float, float] = (0.001, 100_000)
    above: bool = False
    slider: tuple[float, float] | None = None
    step: float = 1
    whole: bool = False
    choices: tuple[str, ...] = ()
    suffixes: tuple[str, ...] = ()
    replaces: tuple[str, ...] = ()
    shapes: tuple[str, ...] = ()


def _time(label: str, hint: str, **details: Any) -> Key:
    usual: dict[str, Any] = {"unit": "ms", "span": (0, 1000), "slider": (0, 10), "step": 0.05}
    return Key("number", label, hint, **usual | details)


def _share(label: str, hint: str, most: float = 1, **details: Any) -> Key:
    return Key("number", label, hint, span=(0, most), step=0.05, **details)


TEXT_GRID_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".asc", ".prn", ".xyz")
_SUPER, _MAP = ("super-gaussian",), ("measured",)
_WIDTH: dict[str, Any] = {"unit": "pitches", "slider": (0.2, 2), "step": 0.01}
_FITTED_COLOUR = "colour.gain_xyz", "colour.black_xyz"

TABLES = {
    "": "Panel",
    "lsf": "Light spread",
    "liquid_crystal": "Liquid crystal",
    "timing": "Timing",
    "colour": "Colour",
}
KEYS = {
    "name": Key("text", "Name", "What reports call it. Unless it is given, the file's name."),
    "description": Key("text", "Description", "A line for people to read.", usual=""),
    "size": Key("pair", "Pixels", "Width and height."),
    "zones": Key("pair", "Zones", "Columns and rows of LEDs.", usual=(32, 24)),
    "field_rate_hz": Key(
        "number",
        "Field rate",
        "Every scheme runs at this rate. Without it, each runs at 60 frames a second.",
        unit="Hz",
        span=limits.FIELD_RATES_HZ,
        slider=(60, 960),
        step=10,
    ),
    "lc_bits": Key(
        "number",
        "LC bits",
        "The depth of the LC's codes, which follow its gamma or its LUTs.",
        span=(1, 16),
        whole=True,
    ),
    "led_bits": Key(
        "number",
        "LED bits",
        "The depth of the LEDs' linear drive. They round up, and the LC makes up for it.",
        span=(1, 16),
        whole=True,
    ),
    "diagonal_in": Key(
        "number", "Diagonal", "Turns pixels into millimetres.", unit="in", slider=(1, 85), step=0.1
    ),
    "white_cd_per_m2": Key(
        "number", "White", "The luminance of white.", unit="cd/m²", slider=(10, 1000), step=10
    ),
    "all_on_watts": Key(
        "number",
        "Backlight power",
        "What rgb draws with no dimming.",
        unit="W",
        slider=(1, 200),
        replaces=("led_watts",),
    ),
    "led_watts": Key(
        "array",
        "Power of each colour",
        "What the red, green and blue LEDs draw: each a number, or a curve over even drives.",
        unit="W",
        replaces=("all_on_watts",),
    ),
    "field_of_view_deg": Key(
        "number",
        "Field of view",
        "The angle across the width, which sets the viewing distance.",
        unit="°",
        span=(1.0, 160.0),
    ),
    "scheme": Key("text", "Own scheme", "The scheme for commands that name none."),
    "lsf.shape": Key(
        "choice",
        "Shape",
        "How one zone's light falls on the panel. With a measured map, it is the map's design.",
        usual="gaussian",
        choices=("gaussian", "super-gaussian", "long-tailed"),
    ),
    "lsf.sigma_pitches": Key(
        "number",
        "Spread σ",
        "The Gaussian's standard deviation. A long-tailed spread is as wide at half its height.",
        usual=0.7,
        shapes=("gaussian", "long-tailed"),
        **_WIDTH,
    ),
    "lsf.tail_exponent": Key(
        "number",
        "Tail exponent",
        "Far from the zone, light falls as the distance to the power of minus this.",
        usual=3.0,
        span=(2, 40),
        slider=(2, 10),
        step=0.1,
        shapes=("long-tailed",),
    ),
    "lsf.width_pitches": Key(
        "axes",
        "Width",
        "The super-Gaussian's A: where its light has fallen to 13.5%.",
        usual=(102 / 180, 102 / 180),
        replaces=("lsf.width_px",),
        shapes=_SUPER,
        **_WIDTH,
    ),
    "lsf.width_px": Key(
        "axes",
        "Width in pixels",
        "The same width, in the panel's pixels.",
        unit="px",
        replaces=("lsf.width_pitches",),
        shapes=_SUPER,
    ),
    "lsf.power": Key(
        "axes",
        "Flatness",
        "The super-Gaussian's exponent. 2 is a Gaussian, and more is flatter on top.",
        usual=(10.0, 10.0),
        slider=(2, 20),
        shapes=_SUPER,
    ),
    "lsf.peak": Key(
        "number",
        "Peak",
        "One zone's highest light. A super-Gaussian has 0.95 unless it is given.",
        slider=(0.1, 1.5),
        step=0.01,
        shapes=_SUPER + _MAP,
    ),
    "lsf.normalised": Key(
        "switch",
        "Normalised",
        "All LEDs on gives exactly 1; otherwise edges darken. On by default, but not for a map.",
        shapes=("gaussian", "long-tailed", *_MAP),
    ),
    "lsf.measured": Key(
        "file",
        "Measured spread",
        "A map of one zone's light: a picture, text, NumPy, MATLAB, OpenEXR or Radiance file.",
        suffixes=(".png", ".tif", ".tiff", ".npy", ".mat", ".exr", ".hdr", *TEXT_GRID_SUFFIXES),
    ),
    "lsf.span_pitches": Key(
        "axes",
        "Map's span",
        "What a map covers, centred on its zone. Unless it is given, a sample is a pixel.",
        unit="pitches",
        slider=(1, 16),
        step=0.1,
        replaces=("lsf.whole_panel",),
        shapes=_MAP,
    ),
    "lsf.whole_panel": Key(
        "switch",
        "Whole panel",
        "Each map covers the whole panel.",
        usual=False,
        replaces=("lsf.span_pitches",),
        shapes=_MAP,
    ),
    "lsf.srgb": Key(
        "switch",
        "sRGB-encoded",
        "The picture's codes are sRGB, and not linear.",
        usual=False,
        shapes=_MAP,
    ),
    "lsf.labels": Key(
        "choice",
        "Labels",
        "Whether a text grid labels its rows or its columns, where the file leaves it in doubt.",
        choices=("none", "rows", "columns", "both"),
        shapes=_MAP,
    ),
    "lsf.column": Key(
        "text",
        "Column or variable",
        "What holds the light: a column of a list of points, or a MATLAB variable.",
        shapes=_MAP,
    ),
    "liquid_crystal.response_ms": _time(
        "LC response",
        "The rise and the fall at once. A slow LC mixes each field with the last.",
        replaces=("liquid_crystal.rise_ms", "liquid_crystal.fall_ms"),
    ),
    "liquid_crystal.rise_ms": _time("LC rise", "From 10% to 90%, toward open."),
    "liquid_crystal.fall_ms": _time("LC fall", "From 90% to 10%, toward closed."),
    "liquid_crystal.measured": Key(
        "file",
        "Measured response",
        "A table of grey-to-grey times, or photodiode traces. Times given beside it scale it.",
        suffixes=(".csv", ".tsv", ".txt"),
        replaces=("liquid_crystal.response_ms", "liquid_crystal.rise_ms", "liquid_crystal.fall_ms"),
    ),
    "liquid_crystal.overdrive": _share(
        "Overdrive", "At 1, the LC is pushed just enough to arrive as the field ends.", 2, usual=0.0
    ),
    "liquid_crystal.black_share": _share(
        "Black insertion",
        "The last share of each field, for which a row is driven to black.",
        MOST_BLACK_SHARE,
        usual=0.0,
    ),
    "timing.line_us": _time("Line time", "The time to write one row.", unit="µs", usual=0.0),
    "timing.extra_rows": Key(
        "number",
        "Extra rows",
        "Line times that a scan takes beyond the panel's rows.",
        usual=0,
        span=(0, limits.MAX_SIDE_PX),
        slider=(0, 100),
        whole=True,
    ),
    "timing.lc_ms": _time(
        "LC wait", "What the budget allows the LC. Unless it is given, its slowest response."
    ),
    "timing.led_ms": _time(
        "Flash time",
        "How long the LEDs are lit. 0 is an instant, and a long flash smears.",
        usual=0.0,
        replaces=("timing.led_duty", "timing.spoke_ms"),
    ),
    "timing.led_duty": _share(
        "Flash duty",
        "The flash as a share of the field, in place of its time.",
        above=True,
        replaces=("timing.led_ms", "timing.spoke_ms"),
    ),
    "timing.blank_ms": _time(
        "Blank", "Darkness after the flash. It is never shorter than the inserted black.", usual=0.0
    ),
    "timing.blank_ms_at": Key(
        "array",
        "Blank at other rates",
        "[[300, 0.82]] makes the blank 0.82 ms from 300 Hz up.",
        usual=(),
    ),
    "timing.blocks": Key(
        "number",
        "Backlight blocks",
        "Above 1, a scanning backlight whose blocks follow the row scan.",
        usual=1,
        span=(1, 1024),
        slider=(1, 24),
        whole=True,
    ),
    "timing.block_leak": _share(
        "Block leak",
        "The share of a row's light from each neighbouring block. At 0, the spread decides.",
        0.5,
        usual=0.0,
    ),
    "timing.spoke_ms": _time(
        "Spoke time",
        "The light is on for all of each field but this and the blank, as behind a colour wheel.",
        replaces=("timing.led_ms", "timing.led_duty", "timing.flash_row"),
    ),
    "timing.flash_row": _share(
        "Flash row",
        "The row that a global flash is timed to, from 0 to 1. Without it, the flash is latest.",
        replaces=("timing.spoke_ms",),
    ),
    "timing.black_frame": Key(
        "switch",
        "Black frame",
        "The blank is a black frame, written to the LC row by row.",
        usual=False,
    ),
    "colour.primaries_xy": Key(
        "array",
        "Primaries",
        "The xy of the red, green and blue LEDs, seen through open LC.",
        usual=((0.64, 0.33), (0.30, 0.60), (0.15, 0.06)),
        replaces=("colour.spectra", *_FITTED_COLOUR),
    ),
    "colour.spectra": Key(
        "file",
        "LED spectra",
        "The LEDs' spectra, in place of their xy: CSV, or Argyll's .sp or .ccss.",
        suffixes=(".csv", ".tsv", ".txt", ".sp", ".ccss"),
        replaces=("colour.primaries_xy", *_FITTED_COLOUR),
    ),
    "colour.white_xy": Key(
        "array", "White point", "The xy that the LEDs are balanced to.", usual=(0.3127, 0.3290)
    ),
    "colour.contrast": Key(
        "number",
        "Contrast",
        "Open over closed LC. What leaks scales with the local backlight.",
        span=(1, math.inf),
        above=True,
        slider=(100, 5000),
        step=50,
    ),
    "colour.gamma": Key(
        "number", "Gamma", "From LC code to transmittance.", usual=2.2, span=(0.2, 5), step=0.1
    ),
    "colour.filters": Key(
        "array", "Filters", "A row for each of three sub-pixels: what it passes of each LED colour."
    ),
    "colour.gain_xyz": Key(
        "array",
        "Measured gains",
        "Each primary's XYZ through each sub-pixel, open less closed, as characterise writes it.",
        replaces=tuple(
            f"colour.{name}"
            for name in ("primaries_xy", "spectra", "white_xy", "contrast", "filters")
        ),
    ),
    "colour.black_xyz": Key("array", "Measured black", "Each primary's XYZ through closed LC."),
    "colour.luts": Key(
        "array", "Measured LUTs", "Each primary's curve from code to light, in place of gamma."
    ),
}


@dataclass(frozen=True, eq=False)
class Origin:
    """What a Panel was made from. Files are named by absolute paths.

    keys: those of the file at `path`, with the `changed` ones in their place.
    """

    path: Path | None = None
    keys: Mapping[str, Any] = field(default_factory=dict)
    changed: Mapping[str, Any] = field(default_factory=dict)

    def with_keys(self, changes: Mapping[str, Any]) -> Origin:
        """None takes a key out. So does another that replaces it, or that leaves it no use."""
        given = {name: value for name, value in changes.items() if value is not None}
        gone = {old for name in given if given[name] is not False for old in KEYS[name].replaces}
        kept = {name: v for name, v in self.keys.items() if name not in {*gone, *changes}}
        keys = {name: v for name, v in kept.items() if applies(name, kept | given)} | given
        return Origin(self.path, keys, {**self.changed, **changes})


def applies(name: str, values: Mapping[str, Any]) -> bool:
    """Whether a key has a use beside these others."""
    shapes = {values.get("lsf.shape") or "gaussian", values.get("lsf.measured") and "measured"}
    return not KEYS[name].shapes or not shapes.isdisjoint(KEYS[name].shapes)


def key_named(text: str, known: Iterable[str] = KEYS) -> str:
    """The key's own spelling. Its table may be left out where no other has such a key."""
    names = list(known)
    typed = re.sub(r"[\s-]+", "_", text.strip().lstrip("-").lower())
    ends = [name for name in names if name.endswith(f".{typed}")]
    if typed in names or len(ends) == 1:
        return typed if typed in names else ends[0]
    last = typed.rpartition(".")[2]
    alike = get_close_matches(last, {name.rpartition(".")[2] for name in names}, n=4)
    near = [name for word in alike for name in names if name.rpartition(".")[2] == word]
    near += [name for name in names if last and last in name]
    near = ends or list(dict.fromkeys(near))[:8] or get_close_matches(typed, names, n=4)
    advice = f"Did you mean {', '.join(near)}?" if near else "`fscview panels --keys` lists them."
    raise InputError(f"Unknown key {text!r}. {advice}")


def parse_value(name: str, text: str) -> Any:
    """What was typed for a key, as its file would hold it. Building the panel checks it."""
    kind, text = KEYS[name].kind, text.strip()
    if not text or (text.lower() == "none" and "none" not in KEYS[name].choices):
        return None
    if kind in ("number", "pair", "axes", "array"):
        listed = re.sub(r"(?<=\d)\s*[xX×]\s*(?=[\d.])", ",", text)
        for form in (listed, f"[{listed}]") if kind != "number" else ():
            try:
                return json.loads(re.sub(r"(?<!\d)\.(?=\d)", "0.", form))
            except ValueError, RecursionError:
                continue
        return parse_number(name, text)
    return parse_switch(name, text) if kind == "switch" else text


def parse_number(name: str, text: str) -> float:
    try:
        return int(text) if re.fullmatch(r"[+-]?\d{1,15}", text) else float(text)
    except ValueError:
        raise InputError(f"{name} takes numbers, with a decimal point, not {text!r}.") from None


def parse_switch(name: str, text: str) -> bool:
    if text.lower() not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise InputError(f"{name} must be true or false, not {text!r}.")
    return text.lower() in ("true", "yes", "on", "1")


def as_text(value: Any) -> str:
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(as_text, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
