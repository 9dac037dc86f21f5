"""`fscview verify`."""

from pathlib import Path
from typing import Annotated

import typer

from fscview.cli.options import JsonFlag
from fscview.cli.output import print_json, print_table


def command(
    recording: Annotated[
        Path, typer.Argument(metavar="RECORDING", help="A sound card's WAV or a scope's CSV.")
    ],
    report: Annotated[
        Path, typer.Option(metavar="RUN.json", help="From `fscview play --patch --report`.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Plot it as .png, .svg or .pdf."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Say what the glass did, from a photodiode's recording of the patch."""
    from fscview.jobs.verify import verify

    verdict = verify(recording, report, plot=output)
    if as_json:
        print_json(verdict.as_json())
        return
    if verdict.events:
        rows = [
            (f"{e.time_s:.3f}", str(e.cycle), e.patch, f"{e.refreshes:+}") for e in verdict.events
        ]
        print_table(("Time (s)", "Cycle", "Patch", "Refreshes"), rows, 0)
        print()
    print(*verdict.lines(), sep="\n")
    if output:
        print(f"Wrote {output}.")
