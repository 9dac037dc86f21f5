"""`fscview [PICTURE]`."""

import re
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fscview.cli.live_options import RefreshHz
from fscview.cli.options import display_options
from fscview.jobs.options import DisplayOptions, check_positive, parse_pair
from fscview.panel.keys import KEYS
from fscview.system.display import has_display
from fscview.system.interrupts import exit_on_interrupt, undone_if_forced

if TYPE_CHECKING:
    from fscview.workbench.model.state import Workspace

_ON_THE_SHEET = ("rgb", "rgbw-min", "stencil-240", "fitted-3")


@display_options()
def command(
    display: DisplayOptions,
    picture: Annotated[
        str | None,
        typer.Argument(
            metavar="[PICTURE]",
            help="A picture, a video, a saved Drive, a workspace, sample:NAME or pattern:NAME.",
            show_default=False,
        ),
    ] = None,
    refresh_hz: RefreshHz = None,
) -> None:
    """Open the workbench. With no display, write a comparison sheet."""
    from fscview.workbench.model.state import is_workspace

    check_positive(refresh_hz, "--refresh-hz")
    path = Path(picture).absolute() if picture and is_workspace(picture) else None
    workspace, plugins = _workspace(picture, path, display)
    if not has_display():
        _write_sheet(workspace if path else _compared(workspace))
        return
    from fscview.workbench.engine.process import Engine

    # From now, since Qt aborts if a KeyboardInterrupt comes while it loads.
    exit_on_interrupt()
    # The engine loads numba while this process loads Qt.
    engine = Engine(plugins)
    with undone_if_forced(engine.abandon):
        from fscview.workbench.ui.application import run_workbench

        typed = picture is not None or display != DisplayOptions()
        run_workbench(engine, workspace, path, typed, refresh_hz)


def _workspace(
    picture: str | None, path: Path | None, display: DisplayOptions
) -> tuple[Workspace, tuple[str, ...]]:
    """What was asked for, with the options applied to its selected pane; and the plugins loaded."""
    from fscview.files.binary import check_readable
    from fscview.workbench.model.state import SET, Workspace, is_built_in, is_drive, is_panel_file

    workspace = Workspace()
    if path is not None:
        from fscview.workbench.model.file import load_workspace

        workspace = load_workspace(path)
    elif picture is not None:
        if not is_built_in(picture):
            # Numbered frames, and a video with its rate, are not the names of files.
            if not re.search(r"%\d*d|@[\d./]+$", picture) and not is_drive(picture):
                check_readable(Path(picture))
            picture = str(Path(picture).absolute())
        workspace = workspace.with_setting("picture", picture)
    scheme, panel, plugins = display.scheme, display.panel and str(display.panel), tuple[str, ...]()
    if display.plugin or (scheme and (":" in scheme or scheme.endswith(".py"))):
        from fscview.jobs.subject import recipe_from
        from fscview.schemes.user import loaded_plugins

        recipe = recipe_from(display)
        scheme, plugins = scheme and recipe.scheme, loaded_plugins()
    if panel and (is_panel_file(panel) or Path(panel).is_file()):
        panel = str(Path(panel).absolute())
    if panel and not scheme and not is_drive(workspace.picture):
        from fscview.panel.file import load_panel

        scheme = load_panel(panel).scheme
    chosen = {
        "panel": panel,
        "scheme": scheme,
        **{SET + name: _absolute(name, value) for name, value in display.set},
        "keep_timing": display.keep_timing or None,
        "size": parse_pair(display.size, "--size"),
        "zones": parse_pair(display.zones, "--zones"),
        **display.settings(),
        **display.timing(),
    }
    for name, value in chosen.items():
        if value is not None:
            workspace = workspace.with_setting(name, value)
    return workspace, plugins


def _absolute(key: str, value: Any) -> Any:
    """In a workspace, an empty text takes a panel's key out."""
    if value is None:
        return ""
    return str(Path(value).absolute()) if KEYS[key].kind == "file" else value


def _compared(workspace: Workspace) -> Workspace:
    """The chosen scheme, among others that show what schemes can do."""
    from dataclasses import replace

    own = workspace.setup
    panes = [
        own if own.scheme == name else replace(own, scheme=name, order=None, field_shares=None)
        for name in _ON_THE_SHEET
    ]
    return replace(workspace, panes=tuple(panes if own in panes else [*panes[:-1], own]))


def _write_sheet(workspace: Workspace) -> None:
    from fscview.workbench.engine.exports import save_sheet

    names = (f"fscview-comparison{f'-{number}' if number > 1 else ''}.png" for number in count(1))
    path = next(Path(name).absolute() for name in names if not Path(name).exists())
    save_sheet(workspace, path)
    print(f"There is no display for the workbench, so a comparison sheet was written to {path}")
