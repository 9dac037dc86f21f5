"""`fscview tether`."""

from enum import StrEnum
from typing import Annotated

import typer

from fscview.cli.options import PICTURE_HELP, AcceptFlicker, JsonFlag, Seconds, display_options
from fscview.errors import InputError
from fscview.jobs.options import DisplayOptions, check_positive


class ModeChoice(StrEnum):
    stored = "stored"
    video = "video"


@display_options()
def command(
    display: DisplayOptions,
    picture: Annotated[
        str | None, typer.Argument(metavar="PICTURE", help=PICTURE_HELP, show_default=False)
    ] = None,
    port: Annotated[
        str | None,
        typer.Option("--port", metavar="PORT", help="/dev/ttyACM0, COM3 or socket://HOST:PORT."),
    ] = None,
    list_ports: Annotated[bool, typer.Option("--list", help="List the serial ports.")] = False,
    protocol: Annotated[
        str, typer.Option(metavar="fsc|adalight|tpm2", help="What the device speaks.")
    ] = "fsc",
    baud: Annotated[int, typer.Option(metavar="N", help="The device's line rate.")] = 115_200,
    seconds: Seconds = None,
    mode: Annotated[
        ModeChoice,
        typer.Option(help="Store every field on the device, or send the LC fields as video."),
    ] = ModeChoice.stored,
    screen: Annotated[
        int | None, typer.Option(metavar="N", help="--mode video: the screen that feeds the panel.")
    ] = None,
    max_led: Annotated[
        float, typer.Option(metavar="SHARE", help="Scale the LEDs, so that none exceeds this.")
    ] = 1.0,
    flash_ms: Annotated[
        float | None, typer.Option(metavar="MS", help="The flash, in place of the panel's own.")
    ] = None,
    max_upload: Annotated[
        float, typer.Option(metavar="S", help="Refuse an upload that would take longer.")
    ] = 120.0,
    skip_frames: Annotated[
        bool, typer.Option("--skip-frames", help="Play a video that the link cannot keep up with.")
    ] = False,
    reconnect: Annotated[
        float, typer.Option(metavar="S", help="How long to wait for a device that is unplugged.")
    ] = 3.0,
    field: Annotated[
        int | None,
        typer.Option(metavar="N", help="Adalight and TPM2: this field, from 1, and not the mean."),
    ] = None,
    serpentine: Annotated[
        bool, typer.Option("--serpentine", help="Adalight and TPM2: every other row runs back.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say whether it would fit, and send nothing.")
    ] = False,
    accept_flicker: AcceptFlicker = False,
    as_json: JsonFlag = False,
) -> None:
    """Drive a prototype panel over serial. Ctrl-C ends it, and blanks the LEDs."""
    from fscview.cli.reports.tether import Reporter, print_ports
    from fscview.jobs.tether import Request, run_tether
    from fscview.tether.settings import Settings

    if list_ports:
        print_ports(as_json)
        return
    if picture is None or port is None:
        raise InputError("tether needs a PICTURE and a --port. `--list` shows the ports.")
    check_positive(seconds, "--seconds")
    settings = Settings(
        protocol.lower(),
        baud,
        max_led,
        accept_flicker,
        flash_ms,
        max_upload,
        reconnect,
        field,
        serpentine,
    )
    by_video = mode == ModeChoice.video
    if by_video and settings.protocol != "fsc":
        raise InputError(f"--mode video needs --protocol fsc: {protocol} has no sync input.")
    if screen is not None and not by_video:
        raise InputError("--screen is for --mode video.")
    video_screen = (screen or 0) if by_video else None
    request = Request(picture, display, seconds, video_screen, skip_frames, dry_run)
    run_tether(request, port, settings, Reporter(port, as_json))
