"""`fscview render`."""

from enum import StrEnum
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
from fscview.cli.options import PictureArgument, display_options
from fscview.cli.progress import progress_bar
from fscview.jobs.options import DisplayOptions


class ViewChoice(StrEnum):
    retina = "retina"
    fields = "fields"
    still = "still"
    error = "error"


class BackendChoice(StrEnum):
    cpu = "cpu"
    gl = "gl"


@display_options("scheme")
def command(
    picture: PictureArgument,
    display: DisplayOptions,
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help=".npz: the Drive and its light. .png: a view. .mp4: a video of the view.",
        ),
    ],
    scheme: Schemes = None,
    view: Annotated[
        ViewChoice,
        typer.Option(
            help="The moving eye's image, the fields, the still eye's image or its error."
        ),
    ] = ViewChoice.retina,
    speed: Speed = None,
    speed_deg_per_s: SpeedInDegrees = None,
    direction: Direction = 0.0,
    gain: Annotated[
        float | None,
        typer.Option(metavar="G", help="The eye's speed over the picture's. -1 opposes it."),
    ] = None,
    saccade: Annotated[
        float | None,
        typer.Option(metavar="DEGREES", help="The picture is still, and the eye jumps this far."),
    ] = None,
    head_turn: HeadTurnSpeed = None,
    locked: Locked = None,
    speed_error: SpeedError = None,
    distance: Distance = None,
    field_of_view: FieldOfView = None,
    size_deg: Annotated[
        float | None,
        typer.Option(
            metavar="DEGREES", help="The width of the picture, or of pattern:block's block."
        ),
    ] = None,
    exposure: Annotated[
        str | None,
        typer.Option(metavar="S", help="A camera follows the picture this long, such as 1/60."),
    ] = None,
    pan: Annotated[
        bool, typer.Option("--pan", help="The camera moves, but the picture does not.")
    ] = False,
    compensate: Compensate = False,
    mark_gamut: Annotated[
        bool, typer.Option("--mark-gamut", help="Stripe the colours that are beyond sRGB.")
    ] = False,
    seconds: Annotated[
        float | None,
        typer.Option(metavar="S", help="The length of an .mp4. Default: the video's, or 2."),
    ] = None,
    at: Annotated[
        float, typer.Option(metavar="S", help="The moment of a video, for .npz and .png.")
    ] = 0.0,
    backend: Annotated[
        BackendChoice, typer.Option(help="What computes the light.")
    ] = BackendChoice.cpu,
) -> None:
    """Write a Drive, its fields, or what an eye sees. Several schemes make a comparison sheet."""
    from fscview.jobs.eye import Eye
    from fscview.jobs.render import Output, render

    eye = Eye(
        speed=speed,
        speed_deg_per_s=speed_deg_per_s,
        direction=direction,
        gain=gain,
        saccade=saccade,
        distance=distance,
        field_of_view=field_of_view,
        exposure=exposure,
        pan=pan,
        compensate=compensate,
        head_turn=head_turn,
        locked=locked and locked.value,
        speed_error=speed_error,
    )
    wanted = Output(output, view.value, backend.value, mark_gamut, seconds, at, size_deg)
    with progress_bar() as show:
        render(picture, display, scheme, eye, wanted, show)
