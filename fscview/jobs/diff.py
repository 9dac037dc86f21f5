"""The work of `fscview diff`: where two Drives differ, in codes and in light."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np

from fscview.compute.arrays import Bytes, Floats
from fscview.drive import Drive, check_values, is_drive
from fscview.errors import InputError, warn
from fscview.export.hardware import lc_steps
from fscview.export.images import ERROR_RANGE_DE00, error_to_srgb8, save_png, to_srgb8
from fscview.export.tiles import Tile, lay_out, shrunk
from fscview.files.atomic import check_writable
from fscview.files.binary import check_readable
from fscview.files.drive_folder import frames_of
from fscview.jobs.options import DisplayOptions
from fscview.jobs.subject import panel_of_saved
from fscview.metrics.fidelity import de00_map
from fscview.metrics.local import worst_square
from fscview.optics.light import fused
from fscview.panel.model import Panel
from fscview.version import VERSION

Saved = str | os.PathLike[str] | Drive

_USUAL_BITS = 8
# The rounding of float32 is no step.
_ONE_STEP = 1.01
_PRIMARIES = "red", "green", "blue"
_WIDEST_TILE_PX = 640


def diff(
    a: Saved,
    b: Saved,
    *,
    panel: str | os.PathLike[str] | Panel | None = None,
    set: Mapping[str, Any] | list[str] | None = None,
    output: str | os.PathLike[str] | None = None,
) -> dict[str, Any]:
    """Compare two Drives, or two series frame by frame. Gives what `fscview diff --json` prints.

    output: a PNG file, for a picture of where they differ.
    """
    if output is not None:
        if Path(output).suffix.lower() != ".png":
            raise InputError(f"The picture of the difference must be a .png file, not {output}.")
        check_writable(output)
    display, firsts, seconds = DisplayOptions(panel=panel, set=set or ()), _frames(a), _frames(b)
    worst, differing, means = None, [], []
    for number, pair in enumerate(zip(firsts, seconds, strict=False), 1):
        found = _Comparison.of(*pair, display, number)
        differing += [number] * bool(found.differences)
        means.append(found.figures["mean_de00"])
        worst = max(worst or found, found, key=lambda each: each.badness)
    assert worst
    said = worst.differences
    if differing and len(means) > 1:
        said = [f"{len(differing)} of {len(means)} frames differ. In frame {worst.frame}:", *said]
    if len(firsts) != len(seconds):
        said = [f"A has {len(firsts)} frames, and B has {len(seconds)}.", *said]
    if output is not None:
        save_png(output, worst.sheet())
    return {
        "agrees": not said,
        **worst.figures,
        "mean_de00": None if None in means else float(np.mean(means)),
        "frames": len(means),
        "frame": worst.frame,
        "differing_frames": differing,
        "differences": said,
        "fscview_version": VERSION,
    }


def _frames(saved: Saved) -> list[Saved]:
    if isinstance(saved, Drive):
        check_values(saved)
        return [saved]
    if not is_drive(saved):
        if not Path(saved).is_dir():
            check_readable(saved)
        raise InputError(f"{saved} is not a Drive: an .npz, a .mat or a folder that render wrote.")
    return [*frames_of(Path(saved))] if Path(saved).is_dir() else [saved]


@dataclass(frozen=True)
class _Comparison:
    """`maps` are pictures of the differences, each with its label."""

    frame: int
    figures: dict[str, Any]
    differences: list[str]
    lights: list[Floats]
    maps: dict[str, Floats]

    @staticmethod
    def of(first: Saved, second: Saved, display: DisplayOptions, frame: int) -> _Comparison:
        a, b = (each if isinstance(each, Drive) else Drive.load(each) for each in (first, second))
        # Both are lit on one panel, so that only the Drives can differ. A folder brings its own.
        in_folder = [
            not isinstance(each, Drive) and Path(each).is_dir() for each in (first, second)
        ]
        own, source = (b, second) if in_folder == [False, True] else (a, first)
        panel = panel_of_saved(own, None if isinstance(source, Drive) else Path(source), display)
        if display.panel is None and a.panel_name != b.panel_name and a.panel_name and b.panel_name:
            warn(f"A is for {a.panel_name} and B for {b.panel_name}. Both are lit on {panel.name}.")
        lights = [fused(d, replace(panel, size=d.size, zones=d.zones)) for d in (a, b)]
        figures = dict.fromkeys(["mean_de00", "worst_de00", "worst_de00_x", "worst_de00_y"])
        found = _Comparison(frame, figures | {"lc": None, "leds": None}, _unlike(a, b), lights, {})
        if a.size == b.size:
            spot = worst_square(de00 := de00_map(*lights))
            found.figures.update(
                mean_de00=float(de00.mean(dtype=np.float64)), worst_de00=spot.value
            )
            found.figures.update(worst_de00_x=spot.x, worst_de00_y=spot.y)
            found.maps[f"ΔE00, to {ERROR_RANGE_DE00:g}"] = de00 / ERROR_RANGE_DE00
        if a.lc.shape == b.lc.shape:
            bits = panel.lc_bits or _USUAL_BITS
            apart = np.empty((*a.lc.shape[:3], 1), np.float32)
            for field in range(a.fields):
                gaps = lc_steps(a, panel, field, bits) - lc_steps(b, panel, field, bits)
                apart[field] = np.abs(gaps).max(axis=2, keepdims=True)
            found.note("lc", apart, bits)
        if a.led.shape == b.led.shape:
            bits = panel.led_bits or _USUAL_BITS
            found.note("leds", np.abs(a.led - b.led) * (2**bits - 1), bits)
            if found.figures["leds"]["differing"]:
                found.differences.extend(_swapped(a.led, b.led, _ONE_STEP / (2**bits - 1)))
        return found

    @property
    def badness(self) -> tuple[bool, float]:
        return bool(self.differences), self.figures["mean_de00"] or 0

    def note(self, part: str, apart: Floats, bits: int) -> None:
        """`apart` is (fields, rows, columns, values), in steps."""
        beyond, most = apart > _ONE_STEP, float(apart.max())
        field, row, column, _ = map(int, np.unravel_index(apart.argmax(), apart.shape))
        fields = (np.flatnonzero(beyond.any(axis=(1, 2, 3))) + 1).tolist()
        self.figures[part] = {
            "bits": bits,
            "differing": int(beyond.sum()),
            "of": beyond.size,
            "fields": fields,
            "most_steps": round(most, 3),
            "field": field + 1,
            "row": row,
            "column": column,
        }
        name, things = ("LC", "pixels") if part == "lc" else ("LEDs", "values")
        if fields:
            self.differences.append(
                f"{name}: {beyond.sum():,} of {beyond.size:,} {things} differ, in "
                f"field{'s' * (len(fields) > 1)} {', '.join(map(str, fields))}. The most is "
                f"{most:.0f} steps of {bits} bits, in field {field + 1} at row {row}, "
                f"column {column}."
            )
            shown = np.where(beyond, 0.4 + 0.6 * apart / most, 0).max(axis=(0, 3))
            self.maps[f"{name}: over one step, up to {most:.0f}"] = shown

    def sheet(self) -> Bytes:
        tiles = [
            Tile(shrunk(to_srgb8(light), _WIDEST_TILE_PX), name)
            for light, name in zip(self.lights, "AB", strict=True)
        ]
        shape = tiles[0].codes.shape[:2]
        tiles += [Tile(error_to_srgb8(_spread(m, shape), 1), name) for name, m in self.maps.items()]
        return lay_out(tiles, "The Drives differ" if self.differences else "The Drives agree")


def _unlike(a: Drive, b: Drive) -> list[str]:
    """What differs, apart from the codes."""
    said = []
    for name, label in (
        *(("size", "The size"), ("zones", "The zones"), ("fields", "The number of fields")),
        *(("fields_per_frame", "Fields a frame"), ("field_rate_hz", "The field rate")),
        *(("field_shares", "The field shares"), ("exposure", "The exposure")),
        ("filters", "The colour filters"),
    ):
        first, second = (np.ravel(() if (v := getattr(d, name)) is None else v) for d in (a, b))
        if first.shape != second.shape or not np.allclose(first, second, rtol=1e-5, atol=0):
            joint = "x" if name in ("size", "zones") else ", "
            texts = [joint.join(f"{v:g}" for v in each) or "none" for each in (first, second)]
            said.append(f"{label}: {texts[0]} in A, and {texts[1]} in B.")
    return said


def _swapped(a: Floats, b: Floats, step: float) -> list[str]:
    """Name a mistake of wiring that explains the LEDs, if one does."""
    guesses = {"upside down": a[:, ::-1], "mirrored left to right": a[:, :, ::-1]}
    for order in permutations(range(3)):
        moved = [_PRIMARIES[own] for own, other in enumerate(order) if own != other]
        how = f"in the order {', '.join(_PRIMARIES[each] for each in order)}"
        guesses[f"with {' and '.join(moved)} swapped" if len(moved) == 2 else how] = a[..., order]
    fitting = [how for how, guess in guesses.items() if np.abs(guess - b).max() <= step]
    return [f"B's LEDs are A's {how}." for how in fitting[:1]]


def _spread(values: Floats, shape: tuple[int, ...]) -> Floats:
    """A map at another size. Each pixel takes the highest that it covers, so that none is lost."""
    for axis, count in enumerate(shape):
        values = np.maximum.reduceat(values, np.arange(count) * values.shape[axis] // count, axis)
    return values
