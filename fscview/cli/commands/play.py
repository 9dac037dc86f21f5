"""`fscview play`."""

from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fscview.cli.eye_options import Compensate, Direction
from fscview.cli.live_options import Pack, RefreshHz
from fscview.cli.options import AcceptFlicker, PictureArgument, Seconds, display_options
from fscview.jobs.options import DisplayOptions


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
    pack: Pack = None,
    accept_flicker: AcceptFlicker = False,
) -> None:
    """Show the fields live, full screen. Escape ends it."""
    from fscview.cli.reports import play as says
    from fscview.jobs.play import PlayOptions, live_show
    from fscview.system.signals import on_stop

    options = PlayOptions(
        *(screen, refresh_hz, seconds, report, speed, direction, compensate, mark.value, patch),
        *(monitor, mark_gamut, view.value, backlight_screen, pack, accept_flicker),
    )
    with ExitStack() as stack:
        with says.preparation() as progress:
            show = stack.enter_context(live_show(picture, display, options, progress))
        # Ctrl-C and SIGTERM bring the end on, so that the report is still written.
        with on_stop(show.stop):
            says.announce(show)
            says.summarise(show.wait())
