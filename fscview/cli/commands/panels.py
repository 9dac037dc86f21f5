import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fscview.cli.options import JsonFlag, display_options
from fscview.cli.output import print_json, print_table
from fscview.errors import InputError, warn
from fscview.jobs.options import DisplayOptions
from fscview.panel.keys import KEYS, as_text
from fscview.schemes.settings import DECLARED
from fscview.version import VERSION

if TYPE_CHECKING:
    from fscview.panel.model import Panel

_LSF_FIGURES = {
    "uniformity": ("Uniformity, 13 points", "{:.1%}"),
    "ripple": ("Grid ripple", "±{:.1%}"),
    "compensated_uniformity": ("Uniformity, LC compensating", "{:.1%}"),
    "compensated_ripple": ("Grid ripple, LC compensating", "±{:.1%}"),
    "local_contrast": ("Local contrast", "{:.1f}:1"),
    "correlation": ("Correlation with the design", "{:.1%}"),
}


@display_options(only=("panel", "size", "zones"))
def command(
    display: DisplayOptions,
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[PRESET|FILE.toml]", help="Describe this panel and its light spread."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.toml", help="Write the panel out, to edit."),
    ] = None,
    keys: Annotated[
        bool, typer.Option("--keys", help="List the keys of a panel file, --set and --vary.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """List the panels, describe one, or write one out with the keys that you set."""
    from fscview.jobs.panel import panel_from
    from fscview.panel.file import preset_names, with_keys

    named = name or display.panel or ("ideal" if display.set or display.settings() else None)
    if named is None and not keys:
        if output:
            raise InputError(f"Name the panel to write, as in: fscview panels ocb-5.6 -o {output}")
        _list([panel_from(replace(display, panel=each)) for each in preset_names()], as_json)
        return
    panel = panel_from(replace(display, panel=named))
    own = {key: value for key in ("field_rate_hz", "scheme") if (value := getattr(display, key))}
    panel = with_keys(panel, own)
    for setting in display.settings().keys() - own.keys():
        warn(f"{setting} is a setting of a solve, and no part of a panel.")
    if output:
        from fscview.panel.writing import save_panel

        if output.is_file() and output.stat().st_size:
            raise InputError(f"{output} already exists, and may hold edits. Choose another name.")
        save_panel(panel, output)
    if keys:
        _list_keys(panel, as_json)
    elif output and not as_json:
        print(f"Wrote {output}. Use it with --panel {output}")
    else:
        _describe(panel, as_json)


def _list_keys(panel: Panel, as_json: bool) -> None:
    from fscview.panel.file import values_of

    values = values_of(panel)
    if as_json:
        print_json({name: None if value == math.inf else value for name, value in values.items()})
        return
    rows = [(name, as_text(values[name])[:60], key.unit, key.hint) for name, key in KEYS.items()]
    print_table(["Key", panel.name, "Unit", "Meaning"], rows)
    print(f"\n--set and --vary also take the settings: {', '.join(DECLARED)}.")


def _list(panels: list[Panel], as_json: bool) -> None:
    if as_json:
        print_json([_facts(panel) for panel in panels])
        return
    print_table(
        ["Panel", "Size", "Zones", "Field rate", "Description"],
        [(panel.name, *_cells(panel), panel.description) for panel in panels],
    )
    print("\n`fscview panels NAME` describes one; add `-o FILE.toml` to write it out.")


def _describe(panel: Panel, as_json: bool) -> None:
    from fscview.panel.lsf_report import ACCEPTED_CORRELATION, lsf_report

    report = asdict(lsf_report(panel))
    if as_json:
        print_json(_facts(panel) | report)
        return
    crystal = panel.liquid_crystal
    rows = list(zip(["Size", "Zones", "Field rate"], _cells(panel), strict=True))
    slowest = "Slowest " if "liquid_crystal.measured" in panel.origin.keys else ""
    rows.append((f"{slowest}LC rise, fall", f"{crystal.rise_ms:g} ms, {crystal.fall_ms:g} ms"))
    primaries = zip("RGB", _facts(panel)["primaries_xy"], strict=True)
    rows.append(("Primaries, xy", "  ".join(f"{c} {x:.4f} {y:.4f}" for c, (x, y) in primaries)))
    rows += [
        (key.label, Path(panel.origin.keys[name]).name)
        for name, key in KEYS.items()
        if key.kind == "file" and name in panel.origin.keys
    ]
    rows.append(("Colour filter", "yes" if panel.colour.subpixels == 3 else "no"))
    if panel.scheme:
        rows.append(("Its own scheme", panel.scheme))
    if panel.field_of_view_deg:
        rows.append(("Field of view", f"{panel.field_of_view_deg:g}° across"))
    for key, (label, form) in _LSF_FIGURES.items():
        if report[key] is not None:
            rows.append((label, form.format(report[key])))
    if report["correlation"] is not None:
        accepted = report["correlation"] >= ACCEPTED_CORRELATION
        rows.append((f"Accepted at {ACCEPTED_CORRELATION:.0%}", "yes" if accepted else "no"))
    print_table([panel.name, panel.description], rows)


def _cells(panel: Panel) -> tuple[str, str, str]:
    rate = f"{panel.field_rate_hz:g} Hz" if panel.field_rate_hz else "the scheme's"
    return "{}x{}".format(*panel.size), "{}x{}".format(*panel.zones), rate


def _facts(panel: Panel) -> dict[str, Any]:
    from fscview.colour.spaces import xyz_to_xy

    keys = "name", "description", "size", "zones", "field_rate_hz", "scheme", "field_of_view_deg"
    return {key: getattr(panel, key) for key in keys} | {
        "colour_filter": panel.colour.subpixels == 3,
        "primaries_xy": xyz_to_xy(panel.colour.primaries_xyz).round(6).tolist(),
        "fscview_version": VERSION,
    }
