"""`fscview tether`."""

import re
from dataclasses import fields
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from fscview.cli.eye_options import scene_options
from fscview.cli.live_options import RefreshHz
from fscview.cli.options import PICTURE_HELP, AcceptFlicker, JsonFlag, Seconds, display_options
from fscview.errors import InputError
from fscview.jobs.options import DisplayOptions, check_positive

if TYPE_CHECKING:
    from fscview.jobs.scene import SceneOptions


class ModeChoice(StrEnum):
    stored = "stored"
    video = "video"


class LockChoice(StrEnum):
    sync = "sync"
    marker = "marker"


@display_options()
@scene_options("compensate")
def command(
    display: DisplayOptions,
    scene: "SceneOptions",  # noqa: UP037 (its signature is read)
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
    refresh_hz: RefreshHz = None,
    lock: Annotated[
        LockChoice | None,
        typer.Option(
            help="--mode video: time the LEDs by the sync wire, or by the marker alone. Default: "
            "sync, where that will do.",
            show_default=False,
        ),
    ] = None,
    monitor_delay_ms: Annotated[
        float | None,
        typer.Option(
            metavar="MS",
            help="--lock marker: from the marker's rise to the start of its refresh on the panel.",
        ),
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
        typer.Option(metavar="N", help="Hold this field, from 1, steadily."),
    ] = None,
    zone: Annotated[
        str | None, typer.Option(metavar="COLUMN,ROW", help="Light this zone alone, from 1,1.")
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
    """Drive a prototype panel over serial. Ctrl-C ends it, and blanks the LEDs.

    Targets and motion need --mode video. A whole picture is still unless it is given a --speed.
    """
    from fscview.cli.reports.tether import Reporter, print_ports
    from fscview.jobs.tether import run_tether
    from fscview.jobs.tether_request import Request, Video
    from fscview.tether.bench import Bench
    from fscview.tether.protocols import find_protocol
    from fscview.tether.settings import Settings

    if list_ports:
        print_ports(as_json)
        return
    if picture is None or port is None:
        raise InputError("tether needs a PICTURE and a --port. `--list` shows the ports.")
    check_positive(seconds, "--seconds")
    settings = Settings(
        protocol.lower(), baud, max_led, accept_flicker, max_upload, reconnect, serpentine
    )
    bench, by_video = Bench(field, _zone(zone), flash_ms), mode == ModeChoice.video
    find_protocol(settings.protocol, video=by_video, flash_ms=flash_ms)
    for_video = {
        "--screen": screen,
        "--refresh-hz": refresh_hz,
        **{
            f"--{each.name.replace('_', '-')}": getattr(scene, each.name) or None
            for each in fields(scene)
            if getattr(scene, each.name) != each.default
        },
        "--lock": lock,
        "--monitor-delay-ms": monitor_delay_ms,
    }
    if not by_video and (given := [flag for flag, it in for_video.items() if it is not None]):
        raise InputError(f"{given[0]} is for --mode video.")
    video = Video(screen or 0, refresh_hz, lock, monitor_delay_ms)
    request = Request(
        picture, display, seconds, video if by_video else None, skip_frames, dry_run, bench, scene
    )
    run_tether(request, port, settings, Reporter(port, as_json))


def _zone(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"\s*(\d{1,6})\s*[,x×]\s*(\d{1,6})\s*", text)):
        raise InputError(f"--zone is a column and a row, such as 3,2, not {text!r}.")
    return int(found[1]), int(found[2])
