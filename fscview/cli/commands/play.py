"""`fscview play`."""

import sys
from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from fscview.cli.eye_options import scene_options
from fscview.cli.live_options import Pack, RefreshHz
from fscview.cli.monitor_options import MonitorResponse
from fscview.cli.options import AcceptFlicker, PictureArgument, Seconds, display_options
from fscview.jobs.options import DisplayOptions


class ViewChoice(StrEnum):
    light = "light"
    lc = "lc"
    backlight = "backlight"


@display_options()
@scene_options()
def command(
    picture: PictureArgument,
    display: DisplayOptions,
    scene: Any,
    screen: Annotated[
        int, typer.Option(metavar="N", help="The screen, from 0. `fscview doctor` lists them.")
    ] = 0,
    refresh_hz: RefreshHz = None,
    seconds: Seconds = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.json", help="Write the timing of every swap.")
    ] = None,
    patch: Annotated[
        bool, typer.Option("--patch", help="Flash a corner patch each cycle, for a photodiode.")
    ] = False,
    monitor: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Calibrate with an ICC profile, .ti3 or CSV."),
    ] = None,
    monitor_response: MonitorResponse = None,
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
    """Show the fields live, full screen. H lists the keys, and Escape ends it.

    With --scheme A,B, Tab goes from one to the next at matched luminance.
    """
    from fscview.cli.reports import play as says
    from fscview.jobs.play import PlayOptions, live_run
    from fscview.system.signals import on_stop

    options = PlayOptions(
        **vars(scene),
        screen=screen,
        refresh_hz=refresh_hz,
        seconds=seconds,
        report=report,
        patch=patch,
        monitor=monitor,
        monitor_response=monitor_response,
        mark_gamut=mark_gamut,
        view=view.value,
        backlight_screen=backlight_screen,
        pack=pack,
        accept_flicker=accept_flicker,
    )
    with ExitStack() as stack:
        with says.preparation() as progress:
            run = stack.enter_context(
                live_run(picture, display, options, progress, sys.stderr.isatty())
            )
        # Ctrl-C and SIGTERM bring the end on, so that the report is still written.
        with on_stop(run.stop):
            says.announce(run)
            says.summarise(run.wait(), run.said)
