"""A Drive as hardware files: PNG and CSV, the same codes for `$readmemh`, and a manifest."""

import json
import math
import re
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats, Ints
from fscview.errors import InputError, warn
from fscview.files.binary import read_bytes
from fscview.files.readmemh import as_hex, from_hex
from fscview.files.text import read_text
from fscview.files.versions import check_format_version

FORMAT_VERSION = 1
MANIFEST, PANEL, TARGET = "manifest.json", "panel.toml", "target.npy"
OURS = re.compile(
    r"(frame_\d+/)?(field_\d+(_\d)?\.png|lc\.hex|leds\.(csv|hex)|target\.npy|panel\.toml|manifest\.json)"
)

_KIND = "fscview Drive"
_PLACES, _PRIMARIES = ("field", "row", "column"), ("red", "green", "blue")
_ORDERS = {"lc": "field, row, column, sub-pixel", "leds": "field, row, column, red green blue"}
_PASSED_ON = ("fields_per_frame", "exposure", "field_rate_hz", "field_shares", "filters")


def write_codes(folder: Path, lc: Ints, leds: Ints, manifest: Mapping[str, Any]) -> None:
    """`lc` is (fields, height, width, sub-pixels). `manifest` gives the `bits` of each part."""
    from PIL import Image

    from fscview.files.table import write_table

    about = dict(manifest)
    for part, codes in (("lc", lc), ("leds", leds)):
        bits = about[part]["bits"]
        (folder / f"{part}.hex").write_bytes(_hex(part, codes, bits))
        layout = {"shape": codes.shape, "order": _ORDERS[part], "words": codes.size}
        about[part] = layout | {"crc32": _checksum(codes)} | about[part]
    for name, place in _pictures(lc.shape):
        codes = lc[place].astype(np.uint8 if about["lc"]["bits"] <= 8 else np.uint16)
        Image.fromarray(codes).save(folder / name, compress_level=3)
    rows = ([at[0] + 1, *at[1:], *leds[at].tolist()] for at in np.ndindex(leds.shape[:3]))
    write_table(folder / "leds.csv", [*_PLACES, *_PRIMARIES], rows)
    write_manifest(folder, about)


def write_manifest(folder: Path, about: Mapping[str, Any]) -> None:
    text = json.dumps({"format": _KIND, "format_version": FORMAT_VERSION, **about}, indent=2)
    flat = re.sub(r"\[[-\d\s.,e+]+\]", lambda row: re.sub(r"\n\s*", " ", row[0]), text)
    (folder / MANIFEST).write_text(flat + "\n", encoding="utf-8")


def is_hand_off(folder: Path) -> bool:
    """Other programs have manifests too. A damaged one counts, if the codes are beside it."""
    try:
        return _KIND in read_text(folder / MANIFEST)
    except InputError:
        return any(
            all(map(Path.is_file, (folder / lc, folder / leds)))
            for lc, leds in (("lc.hex", "leds.hex"), ("field_1.png", "leds.csv"))
        )


def frames_of(folder: Path) -> list[Path]:
    """The folders of a series, or else this one."""
    with _manifest(folder) as about:
        names = [frame["folder"] for frame in about.get("frames", ())]
        if not all(re.fullmatch(r"frame_\d+", name) for name in names):
            raise InputError("each frame's folder must be frame_ and a number.")
    return [folder / name for name in names] or [folder]


def read_drive(folder: Path, check_shapes: Callable[[Any, Any], None]) -> dict[str, Any]:
    """A Drive's arguments."""
    with _manifest(folder) as about:
        led_shape, lc_shape = (tuple(map(_whole, about[part]["shape"])) for part in ("leds", "lc"))
        check_shapes(led_shape, lc_shape)
        if len(lc_shape) != 4 or 4 * math.prod(lc_shape) > limits.MAX_DRIVE_BYTES:
            raise InputError(f"lc cannot have the shape {lc_shape}.")
        led_bits, lc_bits = (_whole(about[part]["bits"]) for part in ("leds", "lc"))
        if not (1 <= led_bits <= 16 and 1 <= lc_bits <= 16):
            raise InputError("bits must be 1 to 16.")
        levels = [_levels(about["lc"], lc_bits, subpixel) for subpixel in range(lc_shape[3])]
        stored = {name: np.asarray(about[name]) for name in _PASSED_ON if about[name] is not None}
        stored |= {"scheme": np.asarray(about["scheme"]), "panel_name": np.asarray(about["panel"])}
        led_sum, lc_sum = (about[part].get("crc32") for part in ("leds", "lc"))
    leds = _codes(folder, "leds", led_shape, led_bits, led_sum)
    codes = _codes(folder, "lc", lc_shape, lc_bits, lc_sum)
    lc = np.stack([table[codes[..., index]] for index, table in enumerate(levels)], axis=-1)
    lc = lc if "filters" in stored or lc_shape[3] > 1 else lc[..., 0]
    return stored | {"led": leds / (2**led_bits - 1), "lc": lc}


@contextmanager
def _manifest(folder: Path) -> Iterator[Any]:
    """Whatever is wrong with its contents, inside the block, is put down to the file."""
    path = folder / MANIFEST
    text = read_text(path)
    try:
        about = json.loads(text)
        version = about.get("format_version")
    except (ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}.") from error
    check_format_version(version, FORMAT_VERSION, "hand-off manifest", path)
    try:
        yield about
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except KeyError as error:
        raise InputError(f"{path} has no {error}.") from error
    except (ValueError, TypeError, IndexError, AttributeError, OverflowError) as error:
        raise InputError(f"{path} has a value of the wrong kind: {error}.") from error


def _whole(value: Any) -> int:
    if isinstance(value, bool) or value != int(value):
        raise InputError(f"{value!r:.40} must be a whole number.")
    return int(value)


def _levels(about: Mapping[str, Any], bits: int, subpixel: int) -> Floats:
    """The transmittance of each code."""
    shares = np.linspace(0, 1, 2**bits)
    if about.get("transmittance") is not None:
        curve = np.array(about["transmittance"][subpixel], np.float64)
        return np.interp(shares, np.linspace(0, 1, len(curve)), curve).astype(np.float32)
    if not 0 < about["gamma"] < 100:
        raise InputError(f"the gamma cannot be {about['gamma']}.")
    return (shares ** float(about["gamma"])).astype(np.float32)


def _codes(folder: Path, part: str, shape: tuple[int, ...], bits: int, written: object) -> Ints:
    """Each part is there twice. Where someone has changed or removed one form, that is heeded."""
    path, other = folder / f"{part}.hex", "leds.csv" if part == "leds" else "the PNG files"
    names = [other] if part == "leds" else [name for name, _ in _pictures(shape)]
    plain = None
    if not path.exists() or any((folder / name).exists() for name in names):
        plain = (_table_codes if part == "leds" else _picture_codes)(folder, shape, bits)
        if not path.exists():
            return plain
    data = read_bytes(path, 32 * math.prod(shape) + 2**20)
    if plain is not None and data == _hex(part, plain, bits):
        return plain
    is_plain = data.isascii() and b"\0" not in data and b"\n" in data
    text = data.decode() if is_plain else read_text(path)
    words = from_hex(text, math.prod(shape), bits, path).reshape(shape)
    if plain is None or np.array_equal(plain, words):
        return words
    if written not in (_checksum(plain), _checksum(words)):
        raise InputError(f"{path} and {other} disagree. Remove the one that is wrong.")
    in_hex = _checksum(plain) == written
    warn(f"{path} and {other} disagree. The change in {path.name if in_hex else other} is used.")
    return words if in_hex else plain


def _picture_codes(folder: Path, shape: tuple[int, ...], bits: int) -> Ints:
    from fscview.files.picture import decode_picture

    codes = np.empty(shape, np.uint16)
    for name, place in _pictures(shape):
        stored = decode_picture(path := folder / name)
        grey = stored.colour[..., 0]
        if grey.shape != shape[1:3] or (stored.colour != grey[..., None]).any():
            raise InputError(f"{path} must be a grey picture of {shape[2]}x{shape[1]} pixels.")
        if stored.top != (255 if bits <= 8 else 65535) or int(grey.max()) >> bits:
            raise InputError(
                f"{path} must hold codes from 0 to {2**bits - 1}, "
                f"unscaled, in {8 if bits <= 8 else 16} bits a pixel."
            )
        codes[place] = grey
    return codes


def _table_codes(folder: Path, shape: tuple[int, ...], bits: int) -> Ints:
    from fscview.files.table import read_table

    names, top = (*_PLACES, *_PRIMARIES), 2**bits - 1
    spans = [(1, shape[0]), (0, shape[1] - 1), (0, shape[2] - 1), *[(0, top)] * 3]
    codes = np.full(shape, -1, np.int32)
    for row in read_table(path := folder / "leds.csv", names):
        values = [row.number(name) for name in names]
        for name, value, (low, high) in zip(names, values, spans, strict=True):
            if value % 1 or not low <= value <= high:
                raise InputError(
                    f"{row.where}: {name} must be a whole number from {low} to {high}, "
                    f"not {value:g}."
                )
        place = int(values[0]) - 1, int(values[1]), int(values[2])
        if codes[place][0] >= 0:
            raise InputError(f"{row.where}: that field, row and column were given before.")
        codes[place] = values[3:]
    if codes.min() < 0:
        field, down, across, _ = np.unravel_index(codes.argmin(), shape)
        raise InputError(f"{path} has no line for field {field + 1}, row {down}, column {across}.")
    return codes.astype(np.uint16)


def _pictures(shape: tuple[int, ...]) -> Iterator[tuple[str, tuple[Any, ...]]]:
    """Each PNG's name, and its place in the codes."""
    for field, subpixel in np.ndindex(shape[0], shape[3]):
        own = f"_{subpixel + 1}" if shape[3] > 1 else ""
        yield f"field_{field + 1:0{len(str(shape[0]))}}{own}.png", (field, ..., subpixel)


def _hex(part: str, codes: Ints, bits: int) -> bytes:
    counts = " x ".join(map(str, codes.shape))
    return as_hex(codes, bits, f"{codes.size} words of {bits} bits: {counts} ({_ORDERS[part]})")


def _checksum(codes: Ints) -> int:
    return zlib.crc32(np.ascontiguousarray(codes, "<u2").data)
