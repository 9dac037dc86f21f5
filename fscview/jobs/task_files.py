"""The files that a sweep's task reads."""

import glob
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from fscview.errors import InputError
from fscview.jobs.workers import Task, heard, panel_of_sweep
from fscview.panel.file import preset_names
from fscview.panel.keys import KEYS
from fscview.panel.model import Panel
from fscview.stimuli.numbered import is_numbered

_FILE_OPTIONS = "panel", "background", "monitor_response"


def with_absolute_paths(task: Task) -> Task:
    """A cluster's workers have working folders of their own."""

    def placed(name: str, value: Any) -> Any:
        if not isinstance(value, str | os.PathLike) or str(value).lower() in ("", "none"):
            return value
        if name == "panel" and str(value).lower() in preset_names():
            return value
        is_file = (name in KEYS and KEYS[name].kind == "file") or (
            name in _FILE_OPTIONS and (os.path.lexists(value) or is_numbered(Path(value)))
        )
        return str(Path(value).absolute()) if is_file else value

    options = {name: placed(name, value) for name, value in task.options.items()}
    options["set"] = {name: placed(name, value) for name, value in options["set"].items()}
    return replace(task, picture=placed("background", task.picture), options=options)


def files_of(task: Task, sweep: str | None) -> Iterator[Path]:
    """Those that the rows depend on, so that a case is measured again once one has changed."""
    named = {**task.options, **task.options["set"]}
    keys: Mapping[str, Any] = {}
    with suppress(InputError), heard():
        panel = named.get("panel") or "ideal"
        keys = (panel if isinstance(panel, Panel) else panel_of_sweep(panel, sweep)).origin.keys
    plugins = (re.sub(r":\w+$", "", spec) for spec in task.plugins)
    for name in (task.picture, *plugins, *named.values(), *keys.values()):
        if isinstance(name, str) and Path(name).is_absolute():
            # A placeholder, a frame's number or a folder stands for many files.
            pattern = re.sub(r"\{\w+\}|%\d*d", "*", glob.escape(name))
            found = sorted(glob.glob(f"{pattern}/*" if Path(name).is_dir() else pattern))  # noqa: PTH207
            yield from map(Path, found)
