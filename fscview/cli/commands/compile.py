"""`fscview compile`."""

import sys
from typing import Annotated

import typer


def command(
    if_needed: Annotated[
        bool, typer.Option("--if-needed", help="Do nothing if this install has been compiled.")
    ] = False,
) -> None:
    """Compile for this computer now, so that no scheme waits for that on first use."""
    from fscview.jobs.compile_ahead import compile_ahead, is_compiled

    if if_needed and is_compiled():
        return
    from fscview.cli.progress import progress_bar
    from fscview.workbench.engine.rehearsal import rehearse

    print("Compiling for this computer. It takes a minute or two, once.", file=sys.stderr)
    with progress_bar() as tell:
        compile_ahead(tell, first=[("the workbench", rehearse)])
