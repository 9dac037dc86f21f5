"""`fscview diff`."""

from pathlib import Path
from typing import Annotated

import typer

from fscview.cli.options import JsonFlag, display_options
from fscview.cli.output import print_json
from fscview.jobs.options import DisplayOptions

_DIFFERENT = 4


@display_options(only=["panel"])
def command(
    a: Annotated[str, typer.Argument(metavar="A", help="A Drive: an .npz, a .mat or a folder.")],
    b: Annotated[str, typer.Argument(metavar="B", help="Another.")],
    display: DisplayOptions,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.png", help="Draw where they differ."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Say where two Drives differ. The status is 0 if they agree within one step, and 4 if not."""
    from fscview.jobs.diff import diff

    found = diff(a, b, panel=display.panel, set=dict(display.set), output=output)
    if as_json:
        print_json(found)
    else:
        print(*found["differences"] or ["The Drives agree within one step."], sep="\n")
        if found["mean_de00"] is not None:
            print(
                f"Fused light: a mean ΔE00 of {found['mean_de00']:.2f}, and "
                f"{found['worst_de00']:.2f} in the worst place, at "
                f"x = {found['worst_de00_x']:.0f}, y = {found['worst_de00_y']:.0f}."
            )
    if not found["agrees"]:
        raise typer.Exit(_DIFFERENT)
