"""`fscview play`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fscview.cli.eye_options import Compensate, Direction
from fscview.cli.live_options import RefreshHz
from fscview.cli.options import AcceptFlicker, PictureArgument, Seconds, display_options
from fscview.jobs.options import DisplayOptions, check_positive


class MarkChoice(StrEnum):
    none = "none"
    follow = "follow"
    saccade = "saccade"


class ViewChoice(StrEnum):
    light = "light"
    lc = "lc"
    backlight = "backlight"


@display_options()
def command(
    picture: PictureArgument,
    display: DisplayOptions,
    screen: Annotated[
        int, typer.Option(metavar="N", help="The screen, from 0. `fscview doctor` lists them.")
    ] = 0,
    refresh_hz: RefreshHz = None,
    seconds: Seconds = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.json", help="Write the timing of every swap.")
    ] = None,
    speed: Annotated[
        float | None,
        typer.Option(
            metavar="PX_PER_S",
            help="0 is still. Default: half the width a second, or 0 for a video or a Drive.",
        ),
    ] = None,
    direction: Direction = 0.0,
    compensate: Compensate = False,
    mark: Annotated[
        MarkChoice, typer.Option(help="A mark to follow, or two that prompt saccades.")
    ] = MarkChoice.none,
    patch: Annotated[
        bool, typer.Option("--patch", help="Flash a corner patch each cycle, for a photodiode.")
    ] = False,
    monitor: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Calibrate with an ICC profile, .ti3 or CSV."),
    ] = None,
    mark_gamut: Annotated[
        bool, typer.Option("--mark-gamut", help="Stripe colours beyond the monitor's gamut.")
    ] = False,
    view: Annotated[
        ViewChoice, typer.Option(help="The light, the grey LC fields or the backlight alone.")
    ] = ViewChoice.light,
    backlight_screen: Annotated[
        int | None,
        typer.Option(metavar="N", help="Also show the backlight here, for two stacked LCDs."),
    ] = None,
    accept_flicker: AcceptFlicker = False,
) -> None:
    """Show the fields live, full screen. Escape ends it."""
    from fscview.jobs.play import Movement, play
    from fscview.live.messages import Style

    check_positive(seconds, "--seconds")
    calibration = None
    if monitor is not None:
        from fscview.panel.monitor_file import load_monitor

        calibration = load_monitor(monitor)
    style = Style(view.value, patch, seconds, accept_flicker, calibration, mark_gamut)
    movement = Movement(speed, direction, mark.value, compensate)
    play(picture, display, movement, style, (screen, backlight_screen), report, refresh_hz)
