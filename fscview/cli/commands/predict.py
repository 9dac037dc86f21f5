"""`fscview predict`."""

import sys
from contextlib import redirect_stdout
from typing import Annotated, Any

import typer

from fscview.cli.eye_options import (
    Compensate,
    Distance,
    FieldOfView,
    HeadTurnSpeed,
    Locked,
    Schemes,
    SpeedError,
)
from fscview.cli.options import JsonFlag, display_options
from fscview.cli.progress import progress_bar
from fscview.cli.reports.figures import Luminance, PlotOutput, check_plot
from fscview.errors import InputError
from fscview.jobs.options import DisplayOptions


@display_options("scheme", "field_rate_hz", rows=True)
def command(
    displays: list[tuple[dict[str, Any], DisplayOptions]],
    picture: Annotated[
        str | None,
        typer.Argument(
            metavar="[PICTURE]", help="Rate its worst patch, in place of a square on black."
        ),
    ] = None,
    scheme: Schemes = None,
    field_rate: Annotated[
        list[str] | None,
        typer.Option(metavar="HZ", help="Repeat it to compare. Default: each scheme's own."),
    ] = None,
    speed_deg_per_s: Annotated[
        float | None,
        typer.Option(metavar="DEG_PER_S", help="How fast the target moves. Default: 18."),
    ] = None,
    size_deg: Annotated[float, typer.Option(metavar="DEGREES", help="The target's width.")] = 2.0,
    colour: Annotated[
        str | None, typer.Option(metavar="R,G,B", help="Its 8-bit sRGB codes. Default: white.")
    ] = None,
    luminance: Luminance = None,
    duty: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="How much of a field is lit. Default: the panel's."),
    ] = None,
    goal: Annotated[
        float, typer.Option(metavar="RATING", help="The rating that the needed rate keeps to.")
    ] = 1.5,
    saccade: Annotated[
        float | None,
        typer.Option(metavar="DEGREES", help="The target is still, and the eye jumps this far."),
    ] = None,
    head_turn: HeadTurnSpeed = None,
    locked: Locked = None,
    compensate: Compensate = False,
    speed_error: SpeedError = None,
    distance: Distance = None,
    field_of_view: FieldOfView = None,
    as_json: JsonFlag = False,
    output: PlotOutput = None,
) -> None:
    """Predict whether people will see the breakup, and what field rate is enough."""
    from fscview.cli.reports.predict import print_predictions
    from fscview.export.ratings_plot import save_ratings_plot
    from fscview.jobs.eye import Eye
    from fscview.jobs.predict import Question, predict_all

    check_plot(output, [picture] if picture else [])
    if output is not None and len(displays) > 1:
        raise InputError("A chart of ratings is of one display. Leave out -o, or give one of each.")
    eye = Eye(
        speed_deg_per_s=speed_deg_per_s,
        saccade=saccade,
        head_turn=head_turn,
        locked=locked and locked.value,
        compensate=compensate,
        speed_error=speed_error,
        distance=distance,
        field_of_view=field_of_view,
    )
    question = Question(
        picture=picture,
        size_deg=size_deg,
        colour=colour,
        luminance=luminance,
        duty=duty,
        goal=goal,
        eye=eye,
    )
    # A user's scheme may print, and stdout may be promised to JSON.
    with progress_bar() as show, redirect_stdout(sys.stderr):
        found = []
        for varied, display in displays:
            rows, curves = predict_all(question, display, scheme, field_rate, show)
            found += [(varied, row) for row in rows]
    print_predictions(found, goal, as_json)
    if output is not None:
        save_ratings_plot(output, curves, rows, goal)
