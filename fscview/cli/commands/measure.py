"""`fscview measure`."""

import functools
import sys
from collections.abc import Callable
from contextlib import nullcontext, redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from fscview.cli.eye_options import Schemes, eye_options
from fscview.cli.monitor_options import LiveHz, MonitorResponse
from fscview.cli.options import JsonFlag, Vary, display_options, with_workspace
from fscview.cli.output import print_json
from fscview.cli.progress import progress_bar
from fscview.cli.reports.figures import Luminance
from fscview.errors import InputError
from fscview.jobs.options import DisplayOptions
from fscview.metrics.declared import METRICS, Row


def _with_a_worker_loading(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def started(**given: Any) -> None:
        from fscview.jobs.workers import starting_early

        with starting_early() if given["vary"] and not given["cluster"] else nullcontext():
            command(**given)

    return started


@display_options("scheme", "zones")
@_with_a_worker_loading
@eye_options("saccade", "gain", "exposure", "pan")
def command(
    context: typer.Context,
    pictures: Annotated[
        list[str],
        typer.Argument(
            metavar="PICTURE...",
            help="Pictures, videos, Drives, folders, workspaces, sample:NAME or pattern:NAME.",
        ),
    ],
    display: DisplayOptions,
    scheme: Schemes = None,
    zones: Annotated[
        list[str] | None,
        typer.Option(metavar="CxR", help="Backlight zones. Repeat it to compare."),
    ] = None,
    vary: Vary = None,
    require: Annotated[
        list[str] | None,
        typer.Option(
            metavar='"KEY<VALUE"', help="Mark the rows whose figure meets this. Repeat it for more."
        ),
    ] = None,
    *,
    eye: Any,
    saccade: Annotated[
        float | None,
        typer.Option(metavar="DEGREES", help="Add the breakup under a saccade of this size."),
    ] = None,
    target_width: Annotated[
        float, typer.Option(metavar="PX", help="The target's width, for the breakup angle.")
    ] = 0.0,
    luminance: Luminance = None,
    rcs: Annotated[
        str | None,
        typer.Option(metavar="R,G,B", help="Add RCS and fringe ΔE00, for these 8-bit sRGB codes."),
    ] = None,
    rcs_speed: Annotated[
        float, typer.Option(metavar="MM_PER_S", help="The speed of the block, for RCS.")
    ] = 800.0,
    frames: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Measure only N frames of a video or a motion."),
    ] = None,
    per_frame: Annotated[
        bool, typer.Option("--per-frame", help="Give a row for each frame.")
    ] = False,
    region: Annotated[
        str | None,
        typer.Option(metavar="X,Y,W,H", help="Limit the figures to this part, in pixels."),
    ] = None,
    live_hz: LiveHz = None,
    monitor_response: MonitorResponse = None,
    as_json: JsonFlag = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, and nothing else.")] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Also write a .csv or .json file."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Plot against what is varied, or time, or zones: .png, .svg or .pdf.",
        ),
    ] = None,
    plot_metric: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY", help="A figure to plot, such as worst_de00. Repeat it for more."
        ),
    ] = None,
    cluster: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run the cases on this Dask scheduler's workers."),
    ] = None,
) -> None:
    """Compare schemes on your pictures, or sweep any settings. With no --scheme, the main ones."""
    from fscview.cli.reports.measure import print_rows
    from fscview.jobs.measure import OPTIONS
    from fscview.jobs.rows_file import Csv
    from fscview.jobs.sweep import Listener, Request, Sweep

    if as_json and as_csv:
        raise InputError("--json and --csv both print. For both, write one with -o FILE.")
    for name in pictures if as_csv else ():
        if name.lower().endswith(".csv") and not Path(name).exists():
            raise InputError(f"--csv prints, and takes no file. Use -o {name} to write one.")
    if plot_metric and not plot:
        raise InputError("--plot-metric needs --plot FILE.")
    options = {name: value for name, value in context.params.items() if name in OPTIONS}
    requests = [
        Request(picture, own, {"pane": "ABCD"[pane]} if len(panes) > 1 else {})
        for typed in pictures
        for picture, panes, _ in [with_workspace(typed, options, context)]
        for pane, own in enumerate(panes)
    ]
    failures: set[str] = set()
    csv, stdout = Csv(), sys.stdout

    def failed(message: str) -> None:
        if message not in failures:
            say(message)
        failures.add(message)

    def say(message: str) -> None:
        print("fscview:", *message.split(), file=sys.stderr)

    def came(row: Row) -> None:
        if as_csv:
            print(csv.lines([row]).replace("\r\n", "\n"), end="", file=stdout, flush=True)

    bar = nullcontext(Listener().progress) if as_csv and stdout.isatty() else progress_bar()
    # A user's scheme may print, and stdout may be promised to JSON.
    with bar as show, redirect_stdout(sys.stderr):
        sweep = Sweep(requests, vary, require or (), Listener(show, came, failed, say))
        rows = sweep.run(output, plot, plot_metric or (), cluster)
    if rows and as_json:
        print_json(rows)
    elif rows and not as_csv:
        is_real = any(row["panel"] != "ideal" or "varied" in row for row in rows)
        required = [each.key for each in sweep.required if each.key in METRICS]
        print_rows(rows, is_real or bool(display.set), required)
    if failures:
        raise typer.Exit(2)
