"""`fscview demo`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from fscview.cli.live_options import RefreshHz
from fscview.cli.monitor_options import MonitorResponse
from fscview.cli.observing import MonitorFile, Plugins, ScreenNumber, load_plugins, tell
from fscview.errors import InputError
from fscview.system.interrupts import exit_on_interrupt, leave


def command(
    tour: Annotated[
        Path | None, typer.Argument(metavar="[TOUR.toml]", help="Default: the shipped tour.")
    ] = None,
    screen: ScreenNumber = 0,
    refresh_hz: RefreshHz = None,
    auto: Annotated[
        bool, typer.Option("--auto", help="Move on by the clock, once through.")
    ] = False,
    loop: Annotated[bool, typer.Option("--loop", help="Move on by the clock, for ever.")] = False,
    step_seconds: Annotated[
        float | None, typer.Option(metavar="S", help="Give every step this long. Implies --auto.")
    ] = None,
    simulated: Annotated[
        bool, typer.Option("--simulated", help="Never flash fields, whatever the monitor.")
    ] = False,
    copy_to: Annotated[
        Path | None,
        typer.Option(metavar="FILE.toml", help="Only write the tour to a file, to edit."),
    ] = None,
    monitor: MonitorFile = None,
    monitor_response: MonitorResponse = None,
    plugin: Plugins = None,
) -> None:
    """A full-screen tour of colour breakup and its remedies. Space moves on; Escape ends it."""
    from fscview.live.run import ClosedByUser
    from fscview.study.tour import SHIPPED_TOUR, SHORTEST_STEP_S, read_tour
    from fscview.study.values import copy_to_edit

    if copy_to is not None:
        copy_to_edit(tour or SHIPPED_TOUR, copy_to)
        print(f"Wrote {copy_to}")
        return
    if step_seconds is not None and not SHORTEST_STEP_S <= step_seconds <= 3600:
        raise InputError(
            f"--step-seconds must be {SHORTEST_STEP_S:g} to 3600, not {step_seconds:g}."
        )
    load_plugins(plugin)
    steps = read_tour(tour or SHIPPED_TOUR)

    exit_on_interrupt()  # a KeyboardInterrupt while Qt is being imported would abort the process
    from fscview.observer.tour import Autoplay, Guide
    from fscview.observer.window import Window
    from fscview.panel.monitor_file import load_monitor

    autoplay = Autoplay(auto or loop or step_seconds is not None, loop, step_seconds)
    glass = load_monitor(monitor, monitor_response)
    with Window(screen, glass, refresh_hz) as window, suppress(ClosedByUser):
        Guide(window, steps, autoplay, not simulated, tell).run()
    if window.left_work:
        leave(status=0)
