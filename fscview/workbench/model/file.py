"""The workspace file: TOML, whose keys are the fields of `state`'s classes."""

import os
from collections.abc import Callable
from dataclasses import asdict, fields, replace
from functools import cache
from pathlib import Path
from typing import Any

import tomlkit

from fscview.errors import InputError
from fscview.files.atomic import write_text
from fscview.panel.keys import KEYS
from fscview.schemes.settings import DECLARED
from fscview.workbench.model.state import (
    Setup,
    Viewing,
    Workspace,
    is_built_in,
    is_panel_file,
    names_file,
)

FORMAT_VERSION = 1


def save_workspace(workspace: Workspace, path: Path) -> None:
    """Files in or under the workspace's folder are named from there, so the folder can move."""
    folder = path.absolute().parent

    def portable(name: str) -> str:
        file = Path(name).absolute()
        if not file.is_relative_to(folder):
            return file.as_posix()
        return f"./{file.relative_to(folder).as_posix()}"

    table = asdict(
        _with_paths(workspace, portable),
        dict_factory=lambda items: {key: value for key, value in items if _is_set(key, value)},
    )
    table["panes"] = [
        pane | {"set": dict(pane["set"])} if "set" in pane else pane for pane in table["panes"]
    ]
    try:
        write_text(path, tomlkit.dumps({"format_version": FORMAT_VERSION} | table))
    except UnicodeEncodeError:
        raise InputError(f"Cannot write {path}: a file's name is not valid Unicode.") from None


def _is_set(key: str, value: object) -> bool:
    """A setting that is not in use stays out, so that a version without it can open the file."""
    return value not in (None, ()) and not (key in (*DECLARED, "keep_timing") and value is False)


def load_workspace(path: Path) -> Workspace:
    from fscview.files.toml import read_toml

    table = read_toml(path, _file_model(), "workspace", FORMAT_VERSION).model_dump()
    try:
        table["viewing"] = Viewing(**table["viewing"])
        table["panes"] = tuple(
            Setup(**pane | {"set": _dotted(pane["set"])}) for pane in table["panes"]
        )
        workspace = Workspace(**table)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return _with_paths(workspace, lambda name: os.path.normpath(path.absolute().parent / name))


def _dotted(table: dict[str, Any], before: str = "") -> tuple[tuple[str, Any], ...]:
    """TOML makes a table of a dotted key that is not in quotes."""
    found: list[tuple[str, Any]] = []
    for name, value in table.items():
        is_table = isinstance(value, dict)
        found += _dotted(value, f"{before}{name}.") if is_table else [(before + name, value)]
    return tuple(found)


def _with_paths(workspace: Workspace, convert: Callable[[str], str]) -> Workspace:
    def if_file(text: str | None) -> str | None:
        return convert(text) if text and names_file(text) else text

    def converted(pane: Setup) -> Setup:
        files = {k: convert(str(v)) for k, v in pane.set if v and KEYS[k].kind == "file"}
        return replace(
            pane,
            panel=convert(pane.panel) if is_panel_file(pane.panel) else pane.panel,
            monitor_response=if_file(pane.monitor_response),
            set=tuple((dict(pane.set) | files).items()),
        )

    return replace(
        workspace,
        picture=workspace.picture if is_built_in(workspace.picture) else convert(workspace.picture),
        viewing=replace(workspace.viewing, background=if_file(workspace.viewing.background)),
        panes=tuple(map(converted, workspace.panes)),
    )


@cache
def _file_model() -> Any:
    from pydantic import create_model

    def model_of(kind: Any, **own: Any) -> Any:
        declared: dict[str, Any] = {each.name: (each.type, each.default) for each in fields(kind)}
        return create_model(kind.__name__, **declared | own)

    viewing, setup = model_of(Viewing), model_of(Setup, set=(dict[str, Any], {}))
    panes = list[setup]  # type: ignore[valid-type]
    # The picture is required, so that an empty file does not pass for a workspace.
    return model_of(Workspace, picture=(str, ...), viewing=(viewing, viewing()), panes=(panes, ...))
