from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fscview.cli.options import JsonFlag, display_options
from fscview.cli.output import print_json, print_table
from fscview.errors import InputError
from fscview.jobs.options import DisplayOptions, parse_pair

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
    as_json: JsonFlag = False,
) -> None:
    """List the panels, describe one, or write one out to edit."""
    from fscview.panel.file import load_panel, preset_names

    name = name or (str(display.panel) if display.panel else None)
    size, zones = parse_pair(display.size, "--size"), parse_pair(display.zones, "--zones")
    if name is None:
        if output:
            raise InputError(f"Name the panel to write, as in: fscview panels ocb-5.6 -o {output}")
        _list([load_panel(each, size=size, zones=zones) for each in preset_names()], as_json)
        return
    panel = load_panel(name, size=size, zones=zones)
    if output:
        from fscview.panel.writing import save_panel

        if output.is_file() and output.stat().st_size:
            raise InputError(f"{output} already exists, and may hold edits. Choose another name.")
        save_panel(panel, output)
    if output and not as_json:
        print(f"Wrote {output}. Edit it, then use it with --panel {output}")
    else:
        _describe(panel, as_json)


def _list(panels: list["Panel"], as_json: bool) -> None:
    if as_json:
        print_json([_facts(panel) for panel in panels])
        return
    print_table(
        ["Panel", "Size", "Zones", "Field rate", "Description"],
        [(panel.name, *_cells(panel), panel.description) for panel in panels],
    )
    print("\n`fscview panels NAME` describes one; add `-o FILE.toml` to write it out.")


def _describe(panel: "Panel", as_json: bool) -> None:
    from fscview.panel.lsf_report import ACCEPTED_CORRELATION, lsf_report

    report = asdict(lsf_report(panel))
    if as_json:
        print_json(_facts(panel) | report)
        return
    crystal = panel.liquid_crystal
    rows = list(zip(["Size", "Zones", "Field rate"], _cells(panel), strict=True))
    rows.append(("LC rise, fall", f"{crystal.rise_ms:g} ms, {crystal.fall_ms:g} ms"))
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


def _cells(panel: "Panel") -> tuple[str, str, str]:
    rate = f"{panel.field_rate_hz:g} Hz" if panel.field_rate_hz else "the scheme's"
    return "{}x{}".format(*panel.size), "{}x{}".format(*panel.zones), rate


def _facts(panel: "Panel") -> dict[str, Any]:
    keys = "name", "description", "size", "zones", "field_rate_hz", "scheme", "field_of_view_deg"
    return {key: getattr(panel, key) for key in keys} | {
        "colour_filter": panel.colour.subpixels == 3
    }
