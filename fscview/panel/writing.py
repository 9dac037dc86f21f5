"""Writing panel files. They start as a copy of another, whose comments are kept."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomlkit

from fscview.files.atomic import write_text
from fscview.files.text import plain, read_text
from fscview.panel.colour_model import ColourModel
from fscview.panel.file import PRESETS, values_of, with_keys
from fscview.panel.keys import KEYS, TABLES
from fscview.panel.model import Panel
from fscview.panel.schema import FORMAT_VERSION, as_stored, built, read_keys


def save_panel(panel: Panel, output: Path) -> None:
    """Write a file that gives this panel. The files that it names are named from its folder."""
    source = panel.origin.path or (None if panel.origin.changed else PRESETS / "ideal.toml")
    keys, written, document = _keys_of(panel), {}, tomlkit.document()
    if source and source.is_file():
        written, document = read_keys(source), tomlkit.parse(read_text(source).replace("\xa0", " "))
    if "format-version" not in map(plain, document):
        document["format_version"] = FORMAT_VERSION
    for name, key in KEYS.items():
        if key.kind == "file" and name in keys:
            _put(document, name, _named_from(output, Path(keys[name])))
        elif keys.get(name) != written.get(name):
            _put(document, name, keys.get(name))
    write_text(output, document.as_string())


def write_characterised(
    base: Panel,
    output: Path,
    model: ColourModel,
    white_cd_per_m2: float | None,
    description: str,
) -> None:
    """Write the panel `base` with a measured colour model in place of its own."""
    keys: dict[str, Any] = dict.fromkeys(["name", *(n for n in KEYS if n.startswith("colour."))])
    keys["description"] = description
    if white_cd_per_m2:
        keys["white_cd_per_m2"] = round(white_cd_per_m2, 3)
    arrays = {"gain_xyz": model.gain_xyz, "black_xyz": model.black_xyz, "luts": model.luts}
    keys |= {f"colour.{name}": each.round(7) for name, each in arrays.items() if each is not None}
    save_panel(replace(with_keys(base, keys), name=base.name), output)


def _keys_of(panel: Panel) -> Mapping[str, Any]:
    """Its file's keys as they were changed, and whatever else differs from what those give."""
    origin = panel.origin.with_keys({"size": panel.size, "zones": panel.zones})
    if "lsf.measured" in origin.keys and origin.keys != panel.origin.keys:
        origin = origin.with_keys({"lsf.span_pitches": values_of(panel)["lsf.span_pitches"]})
    wanted, given = values_of(panel), values_of(built(origin))
    differing = {name: wanted[name] for name in KEYS if wanted[name] != given[name]}
    for derived in ("name", "lsf.width_px", "liquid_crystal.response_ms"):
        differing.pop(derived, None)
    if origin.changed.keys() - {"size", "zones"} and "description" not in origin.changed:
        differing["description"] = f"Based on {panel.name}"
    return origin.with_keys(differing).keys


def _put(document: tomlkit.TOMLDocument, name: str, value: Any) -> None:
    """Under the spelling that the file has. None takes the key out."""
    table: Any = document
    *outer, short = name.split(".")
    for part in TABLES.keys() & outer:
        spelling = next((key for key in document if plain(key) == plain(part)), part)
        table = document.setdefault(spelling, tomlkit.table())
    spelling = next((key for key in table if plain(key) == plain(short)), short)
    if value is None:
        table.pop(spelling, None)
        return
    item = tomlkit.item(as_stored(value))
    if isinstance(item, tomlkit.items.Array) and len(item.as_string()) > 70:
        item.multiline(True)
    table[spelling] = item
    item.trivia.comment_ws = item.trivia.comment = ""  # it was about the old value


def _named_from(output: Path, file: Path) -> str:
    file, folder = file.resolve(), output.resolve().parent
    return Path(os.path.relpath(file, folder) if file.drive == folder.drive else file).as_posix()
