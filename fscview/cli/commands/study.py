"""`fscview study`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fscview.cli.live_options import Pack, RefreshHz
from fscview.cli.monitor_options import MonitorResponse
from fscview.cli.observing import MonitorFile, Plugins, ScreenNumber, load_plugins, tell
from fscview.cli.options import JsonFlag
from fscview.errors import InputError, warn
from fscview.files.assets import ASSETS
from fscview.live.packing import PACK_NOTICE, pictures_per_refresh
from fscview.system.interrupts import exit_on_interrupt, leave

_SHIPPED = "one of " + ", ".join(sorted(path.stem for path in ASSETS.glob("studies/*.toml")))
_DEFAULT_REPORT = Path("study-report.html")

command = typer.Typer(help="Run observer studies, and analyse their results.")


class StimulusChoice(StrEnum):
    auto = "auto"
    live = "live"
    synthesised = "synthesised"


@command.command()
def run(
    study: Annotated[str, typer.Argument(metavar="STUDY.toml", help=f"A file, or {_SHIPPED}.")],
    observer: Annotated[str, typer.Option(metavar="ID", help="The same ID resumes its run.")],
    results: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Default: results, beside the study file.")
    ] = None,
    screen: ScreenNumber = 0,
    refresh_hz: RefreshHz = None,
    pack: Pack = None,
    stimulus: Annotated[
        StimulusChoice | None, typer.Option(help="In place of the study file's own.")
    ] = None,
    distance_mm: Annotated[
        float | None, typer.Option(metavar="MM", help="From the eyes to the screen.")
    ] = None,
    screen_width_mm: Annotated[
        float | None, typer.Option(metavar="MM", help="Default: what the system reports.")
    ] = None,
    monitor: MonitorFile = None,
    monitor_response: MonitorResponse = None,
    patch: Annotated[
        bool,
        typer.Option("--patch", help="Show a corner square for a photodiode in each stimulus."),
    ] = False,
    markers: Annotated[
        str | None,
        typer.Option(metavar="PORT[@BAUD]|lsl", help="Send a marker at each onset and cue."),
    ] = None,
    allow_change: Annotated[
        bool, typer.Option("--allow-change", help="Resume although the equipment has changed.")
    ] = False,
    port: Annotated[
        str | None,
        typer.Option("--port", metavar="PORT", help="Show the stimuli on the prototype there."),
    ] = None,
    panel: Annotated[
        str | None, typer.Option(metavar="PRESET|FILE.toml", help="--port: the prototype's panel.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="--port: change one of its panel's keys."),
    ] = None,
    baud: Annotated[int, typer.Option(metavar="N", help="--port: its line rate.")] = 115_200,
    max_led: Annotated[
        float,
        typer.Option(metavar="SHARE", help="--port: scale the LEDs, so that none exceeds this."),
    ] = 1.0,
    plugin: Plugins = None,
) -> None:
    """Run a study full screen, or resume it. Escape stops it, and loses no finished trial."""
    exit_on_interrupt()  # a KeyboardInterrupt while Qt is being imported would abort the process
    from fscview.observer.sitting import Equipment, run_study
    from fscview.study.file import study_path

    if pictures_per_refresh(pack) > 1:
        warn(PACK_NOTICE)
    load_plugins(plugin)
    # Paths here start from the current folder, and those in the file from its own.
    if monitor_response and Path(monitor_response).exists():
        monitor_response = str(Path(monitor_response).absolute())
    viewing = {
        "distance_mm": distance_mm,
        "screen_width_mm": screen_width_mm,
        "monitor": monitor and str(monitor.absolute()),
        "monitor_response": monitor_response,
        "patch": patch or None,
    }
    equipment = Equipment(
        screen,
        refresh_hz,
        pack,
        markers,
        allow_change,
        port,
        panel,
        baud,
        max_led,
        tuple(changes or ()),
    )
    kind = stimulus.value if stimulus else None
    if run_study(study_path(study), observer, results, kind, viewing, equipment, tell):
        leave(status=0)


@command.command()
def analyse(
    results: Annotated[
        list[Path],
        typer.Argument(
            metavar="RESULTS...",
            help="Results files, folders of them, or a CSV of observer, scheme and rating.",
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE.html",
            help=f"The report. Default: {_DEFAULT_REPORT}, or none with --json.",
        ),
    ] = None,
    drop_marked: Annotated[
        bool,
        typer.Option("--drop-marked", help="Leave out trials that missed refreshes on every try."),
    ] = False,
    as_json: JsonFlag = False,
    plugin: Plugins = None,
) -> None:
    """Mean opinion scores and thresholds across observers, compared with the metrics."""
    from fscview.cli.output import print_json, print_table
    from fscview.files.atomic import check_writable, write_text
    from fscview.study.analysis import analysis_of
    from fscview.study.observations import read_observations
    from fscview.study.tables import tables_of

    output = output or (None if as_json else _DEFAULT_REPORT)
    if output is not None:
        # Which also means that a slip of the hand cannot put the report over a results file.
        if output.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"The report is a web page, so {output} must end in .html.")
        check_writable(output)
    load_plugins(plugin)
    analysis = analysis_of(read_observations(results, drop_marked))
    if output is not None:
        from fscview.study.report import report_html

        write_text(output, report_html(analysis))
    if as_json:
        print_json(analysis.as_json())
        return
    for table in tables_of(analysis):
        print(table.title)
        print_table(table.headers, table.rows, table.text_columns)
        print()
    for note in analysis.notes:
        warn(note)
    print(f"Wrote {output}")


@command.command()
def copy(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"The study: {_SHIPPED}.")],
    to: Annotated[Path, typer.Argument(metavar="FILE.toml", help="It must not exist yet.")],
) -> None:
    """Write a shipped study to a file, to edit."""
    from fscview.study.file import study_path
    from fscview.study.values import copy_to_edit

    copy_to_edit(study_path(name), to)
    print(f"Wrote {to}")
