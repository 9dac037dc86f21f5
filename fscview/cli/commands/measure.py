"""`fscview measure`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from fscview.cli.eye_options import (
    Compensate,
    Direction,
    Distance,
    FieldOfView,
    HeadTurnSpeed,
    Locked,
    Schemes,
    Speed,
    SpeedError,
    SpeedInDegrees,
)
from fscview.cli.options import JsonFlag, display_options
from fscview.cli.progress import progress_bar
from fscview.cli.reports.figures import Luminance
from fscview.jobs.options import DisplayOptions


@display_options("scheme", "zones")
def command(
    pictures: Annotated[
        list[str],
        typer.Argument(
            metavar="PICTURE...",
            help="Pictures, videos, saved Drives, folders, sample:NAME or pattern:NAME.",
        ),
    ],
    display: DisplayOptions,
    scheme: Schemes = None,
    zones: Annotated[
        list[str] | None,
        typer.Option(metavar="CxR", help="Backlight zones. Repeat it to compare."),
    ] = None,
    speed: Speed = None,
    speed_deg_per_s: SpeedInDegrees = None,
    direction: Direction = 0.0,
    compensate: Compensate = False,
    saccade: Annotated[
        float | None,
        typer.Option(metavar="DEGREES", help="Add the breakup under a saccade of this size."),
    ] = None,
    head_turn: HeadTurnSpeed = None,
    locked: Locked = None,
    speed_error: SpeedError = None,
    distance: Distance = None,
    field_of_view: FieldOfView = None,
    target_width: Annotated[
        float, typer.Option(metavar="PX", help="The target's width, for the breakup angle.")
    ] = 0.0,
    luminance: Luminance = None,
    rcs: Annotated[
        str | None,
        typer.Option(metavar="R,G,B", help="Add RCS and fringe ΔE00, for these 8-bit sRGB codes."),
    ] = None,
    rcs_speed: Annotated[
        float, typer.Option(metavar="MM_PER_S", help="The speed of the block, for RCS.")
    ] = 800.0,
    frames: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Measure only a video's first N frames.")
    ] = None,
    as_json: JsonFlag = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, and nothing else.")] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Also write a .csv or .json file."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Plot quality against zones: .png, .svg or .pdf."),
    ] = None,
) -> None:
    """Compare schemes and zone counts on your pictures. With no --scheme, the main ones."""
    from fscview.cli.reports.measure import Report
    from fscview.jobs.eye import Eye
    from fscview.jobs.measure import Viewing, measure_all

    report = Report(as_json, as_csv, output, plot)
    report.check(pictures)
    eye = Eye(
        speed=speed,
        speed_deg_per_s=speed_deg_per_s,
        direction=direction,
        compensate=compensate,
        head_turn=head_turn,
        locked=locked and locked.value,
        speed_error=speed_error,
        distance=distance,
        field_of_view=field_of_view,
    )
    viewing = Viewing(eye, saccade, luminance, target_width, rcs, rcs_speed, frames)
    failures: set[str] = set()

    def failed(message: str) -> None:
        if message not in failures:
            print("fscview:", *message.split(), file=sys.stderr)
        failures.add(message)

    # A user's scheme may print, and stdout may be promised to JSON.
    with progress_bar() as show, redirect_stdout(sys.stderr):
        rows = measure_all(pictures, display, scheme, zones, viewing, show, failed)
    if rows:
        report.write(rows)
    if failures:
        raise typer.Exit(2)
