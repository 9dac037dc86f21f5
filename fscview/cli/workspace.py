"""A workspace as the options of a command."""

import re
from contextlib import closing
from pathlib import Path
from typing import Any

from fscview.errors import InputError
from fscview.workbench.engine.keywords import keywords_of
from fscview.workbench.engine.studio import Studio
from fscview.workbench.model.file import load_workspace


def options_of(path: str, command: str | None) -> tuple[str, list[dict[str, Any]], int]:
    """The picture, each pane's options by their parameters' names, and which pane is selected."""
    workspace = load_workspace(Path(path))
    for setup in workspace.panes:
        if re.search(r":(?!\s*[-+.]?\d)", setup.scheme):  # a digit makes it a sequence
            raise InputError(f"{path}: a workspace cannot run {setup.scheme}. Use --plugin.")
    with closing(Studio.of(workspace)) as studio:
        panes = [
            keywords_of(workspace, each, studio.panel(each), command) for each in workspace.panes
        ]
    return workspace.picture, panes, workspace.selected
