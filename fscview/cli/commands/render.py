"""`fscview render`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fscview.cli.eye_options import Schemes, eye_options
from fscview.cli.options import PictureArgument, display_options
from fscview.cli.progress import progress_bar
from fscview.jobs.options import DisplayOptions

if TYPE_CHECKING:
    from fscview.jobs.eye import Eye


class ViewChoice(StrEnum):
    retina = "retina"
    fields = "fields"
    still = "still"
    error = "error"


class BackendChoice(StrEnum):
    cpu = "cpu"
    gl = "gl"


@display_options("scheme")
@eye_options()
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
    eye: "Eye",
    scheme: Schemes = None,
    view: Annotated[
        ViewChoice,
        typer.Option(
            help="The moving eye's image, the fields, the still eye's image or its error."
        ),
    ] = ViewChoice.retina,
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
    accept_flicker: Annotated[
        bool,
        typer.Option(
            "--accept-flicker",
            help="Write an .mp4 that the scheme makes flash. This can trigger seizures.",
        ),
    ] = False,
) -> None:
    """Write a Drive, its fields, or what an eye sees. Several schemes make a comparison sheet."""
    from fscview.jobs.render import Output, render

    wanted = Output(output, view.value, backend.value, mark_gamut, seconds, at, accept_flicker)
    with progress_bar() as show:
        render(picture, display, scheme, eye, wanted, show)
