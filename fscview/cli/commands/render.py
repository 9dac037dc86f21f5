"""`fscview render`."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fscview.cli.eye_options import Schemes, eye_options
from fscview.cli.monitor_options import LiveHz, MonitorResponse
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


@display_options("scheme", rows=True)
@eye_options()
def command(
    context: typer.Context,
    picture: PictureArgument,
    displays: list[tuple[dict[str, Any], DisplayOptions]],
    output: Annotated[
        str,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help=".png: a view. .mp4: a video of it. .npz or .mat: the Drive and its light. "
            "FOLDER/: hardware files. A name such as f%d.png: a file for each frame.",
        ),
    ],
    eye: "Eye",  # noqa: UP037 (its signature is read)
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
        typer.Option(
            metavar="S", help="The length of a video or a series. Default: its own, or 2."
        ),
    ] = None,
    at: Annotated[
        float | None, typer.Option(metavar="S", help="Take one moment of a video or a path.")
    ] = None,
    live_hz: LiveHz = None,
    monitor_response: MonitorResponse = None,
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
    """Write a Drive, its fields, or what an eye sees. Several schemes or settings make a sheet."""
    from fscview.jobs.render import Output, render

    source = context.get_parameter_source("at")
    if source and source.name != "COMMANDLINE" and output.lower().endswith(".mp4"):
        at = None  # a workspace's moment, where all of its video is wanted
    shown = str(view), str(backend), mark_gamut
    wanted = Output(output, *shown, seconds, at, accept_flicker, live_hz, monitor_response)
    with progress_bar() as show:
        render(picture, [display for _, display in displays], scheme, eye, wanted, show)
