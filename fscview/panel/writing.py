"""Writing panel files. They start as a copy of another, whose comments are kept."""

import os
from pathlib import Path

import tomlkit
from tomlkit.items import Array

from fscview.compute.arrays import Floats
from fscview.files.atomic import write_text
from fscview.files.text import read_text
from fscview.panel.colour_model import ColourModel
from fscview.panel.file import panel_path
from fscview.panel.schema import FORMAT_VERSION


def copy_panel(name_or_path: str, output: Path) -> None:
    write_text(output, _copy(name_or_path, output).as_string())


def write_characterised(
    base: str, output: Path, model: ColourModel, white_cd_per_m2: float | None, description: str
) -> None:
    """Write the panel `base` with a measured colour model in place of its own."""
    document = _copy(base, output)
    replaced = ("name", "description", "colour", *(["white_cd_per_m2"] if white_cd_per_m2 else []))
    for key in [key for key in document if key.lower() in replaced]:
        del document[key]
    document["description"] = description
    if white_cd_per_m2:
        document["white_cd_per_m2"] = round(white_cd_per_m2, 3)
    arrays = {"gain_xyz": model.gain_xyz, "black_xyz": model.black_xyz, "luts": model.luts}
    document["colour"] = {key: _rows(array) for key, array in arrays.items() if array is not None}
    write_text(output, document.as_string())


def _copy(name_or_path: str, output: Path) -> tomlkit.TOMLDocument:
    """With the path of any measured LSF made to hold from the new file's folder."""
    source = panel_path(name_or_path)
    document = tomlkit.parse(read_text(source))
    if not any(key.lower().replace("-", "_") == "format_version" for key in document):
        document["format_version"] = FORMAT_VERSION
    for table in (document[key] for key in document if key.lower() == "lsf"):
        for key in (key for key in list(table) if key.lower() == "measured"):
            measured = (source.parent / str(table[key])).resolve()
            same_drive = measured.drive == output.resolve().drive
            relative = (
                os.path.relpath(measured, output.resolve().parent) if same_drive else measured
            )
            table[key] = Path(relative).as_posix()
    return document


def _rows(values: Floats) -> Array:
    rows = tomlkit.array()
    rows.extend(values.round(7).tolist())
    return rows.multiline(True)
