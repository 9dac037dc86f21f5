from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fscview.cli.options import JsonFlag
from fscview.cli.output import print_json
from fscview.errors import InputError, warn
from fscview.version import VERSION

if TYPE_CHECKING:
    from fscview.panel.model import Panel

_POOR_FIT_DE00 = 3.0


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="Colours: a .ti3 file, or a CSV of R,G,B with XYZ or Yxy. Or grey-to-grey steps: "
            "a table, a list, OSRTT's traces, or a folder of an oscilloscope's captures.",
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PANEL.toml", help="Write the fitted panel here."),
    ] = None,
    panel: Annotated[
        str,
        typer.Option(metavar="PRESET|FILE.toml", help="The panel that gives everything else."),
    ] = "ideal",
    set_keys: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a key of that panel."),
    ] = None,
    colour_filter: Annotated[
        bool, typer.Option("--colour-filter", help="The panel has red, green and blue sub-pixels.")
    ] = False,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the steps' heat map as .png, .svg or .pdf."),
    ] = None,
    table: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write the steps' times as a table.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Fit a panel's colour model, or its liquid crystal's response, to measurements."""
    from fscview.files.atomic import check_writable
    from fscview.jobs.options import DisplayOptions
    from fscview.jobs.panel import panel_from
    from fscview.panel.steps_file import holds_steps

    for path in filter(None, (output, plot, table)):
        check_writable(path)
        if path.resolve() == file.resolve():
            raise InputError(f"Writing {path} would replace the measurements. Name another file.")
    base = panel_from(DisplayOptions(panel=panel, set=set_keys or ()))
    if not holds_steps(file):
        if plot or table:
            raise InputError(f"--plot and --table are for grey-to-grey steps, and {file} has none.")
        _colours(file, base, colour_filter, output, as_json)
        return
    if colour_filter:
        warn("--colour-filter has no effect on grey-to-grey steps.")
    # -o takes whichever of the three its suffix names.
    if output and output.suffix.lower() in (".png", ".svg", ".pdf"):
        plot, output = output, None
    elif output and output.suffix.lower() == ".csv":
        table, output = output, None
    _steps(file, base, output, plot, table, as_json)


def _steps(
    file: Path,
    base: Panel,
    output: Path | None,
    plot: Path | None,
    table: Path | None,
    as_json: bool,
) -> None:
    from fscview.cli.reports.steps import print_steps
    from fscview.jobs.steps import characterise_steps

    found = characterise_steps(file, base, output, plot, table)
    if as_json:
        print_json(found | {"fscview_version": VERSION})
        return
    print_steps(found)
    for path in filter(None, (table, plot, output)):
        print(f"Wrote {path}.")
    if not output:
        print("Give -o PANEL.toml to keep a panel with this LC.")


def _colours(
    file: Path, base: Panel, colour_filter: bool, output: Path | None, as_json: bool
) -> None:
    from fscview.panel.fitting import characterise
    from fscview.panel.patches import read_patches
    from fscview.panel.writing import write_characterised

    filtered = base.colour.subpixels == 3 or colour_filter
    patches = read_patches(file)
    found = characterise(patches, filtered)
    undimmed = None if patches.backlight is None else float(found.undimmed_de00.mean())
    errors = found.left_out_de00
    if errors.mean() > _POOR_FIT_DE00:
        warn(
            "the model fits these patches poorly. Check the columns, and give any dimming in a "
            "column named backlight."
        )
    if output:
        description = f"Fitted to {file.name}; mean ΔE00 {errors.mean():.2f} on patches left out"
        write_characterised(base, output, found.model, found.white_cd_per_m2, description)
    if as_json:
        print_json(
            {
                "patches": len(errors),
                "mean_de00": float(errors.mean()),
                "max_de00": float(errors.max()),
                "fitted_mean_de00": float(found.fitted_de00.mean()),
                "mean_de00_ignoring_backlight": undimmed,
                "white_cd_per_m2": found.white_cd_per_m2,
                "fscview_version": VERSION,
            }
        )
        return
    print(f"Fitted {len(errors)} patches, to a mean ΔE00 of {found.fitted_de00.mean():.2f}.")
    print(f"On patches left out of the fit: mean ΔE00 {errors.mean():.2f}, max {errors.max():.2f}.")
    if undimmed is not None:
        print(f"Ignoring the backlight's level, the mean would be {undimmed:.2f}.")
    print(f"Wrote {output}." if output else "Give -o PANEL.toml to keep the panel.")
