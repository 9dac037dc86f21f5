from pathlib import Path
from typing import Annotated

import typer

from fscview.cli.options import JsonFlag
from fscview.cli.output import print_json
from fscview.errors import InputError, warn

_POOR_FIT_DE00 = 3.0


def command(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A .ti3 file, or a CSV of R,G,B with XYZ or Yxy."),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PANEL.toml", help="Write the fitted panel here."),
    ] = None,
    panel: Annotated[
        str,
        typer.Option(metavar="PRESET|FILE.toml", help="The panel that gives all but the colour."),
    ] = "ideal",
    colour_filter: Annotated[
        bool, typer.Option("--colour-filter", help="The panel has red, green and blue sub-pixels.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Fit a panel's colour model to measurements."""
    from fscview.files.atomic import check_writable
    from fscview.panel.file import load_panel
    from fscview.panel.fitting import characterise
    from fscview.panel.patches import read_patches
    from fscview.panel.writing import write_characterised

    if output:
        check_writable(output)
        if output.resolve() == file.resolve():
            raise InputError(f"Writing {output} would replace the measurements. Name a .toml file.")
    filtered = load_panel(panel).colour.subpixels == 3 or colour_filter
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
        write_characterised(panel, output, found.model, found.white_cd_per_m2, description)
    if as_json:
        print_json(
            {
                "patches": len(errors),
                "mean_de00": float(errors.mean()),
                "max_de00": float(errors.max()),
                "fitted_mean_de00": float(found.fitted_de00.mean()),
                "mean_de00_ignoring_backlight": undimmed,
                "white_cd_per_m2": found.white_cd_per_m2,
            }
        )
        return
    print(f"Fitted {len(errors)} patches, to a mean ΔE00 of {found.fitted_de00.mean():.2f}.")
    print(f"On patches left out of the fit: mean ΔE00 {errors.mean():.2f}, max {errors.max():.2f}.")
    if undimmed is not None:
        print(f"Ignoring the backlight's level, the mean would be {undimmed:.2f}.")
    print(f"Wrote {output}." if output else "Give -o PANEL.toml to keep the panel.")
