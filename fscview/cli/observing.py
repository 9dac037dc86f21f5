"""What `demo` and `study` share on the command line."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

ScreenNumber = Annotated[
    int, typer.Option(metavar="N", help="The screen, from 0. `fscview doctor` lists them.")
]
MonitorFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Calibrate with an ICC profile, .ti3 or CSV.")
]
Plugins = Annotated[
    list[str] | None,
    typer.Option(
        "--plugin", metavar="FILE.py", help="Run this file or module, to add its schemes."
    ),
]


def load_plugins(plugins: list[str] | None) -> None:
    for plugin in plugins or ():
        from fscview.schemes.user import load_plugin

        load_plugin(plugin)


def tell(line: str) -> None:
    """Print a line of progress. A sitting outlives the workbench that started it and read these."""
    try:
        print(line, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
