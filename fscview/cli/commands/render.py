"""`fscview render`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fscview.cli.eye_options import Compensate, Direction, Distance, Schemes, Speed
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
    direction: Direction = 0.0,
    gain: Annotated[
        float | None,
        typer.Option(metavar="G", help="The eye's speed over the picture's. -1 opposes it."),
    ] = None,
    saccade: Annotated[
        float | None,
        typer.Option(metavar="DEGREES", help="The picture is still, and the eye jumps this far."),
    ] = None,
    distance: Distance = 1.0,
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
    from fscview.jobs.render import Eye, Output, render

    eye = Eye(speed, direction, gain, saccade, distance, exposure, pan, compensate)
    wanted = Output(output, view.value, backend.value, mark_gamut, seconds, at)
    with progress_bar() as show:
        render(picture, display, scheme, eye, wanted, show)
