import math
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from fscview.cli.options import JsonFlag, display_options
from fscview.cli.output import print_json, print_table
from fscview.jobs.options import DisplayOptions

_PARTS = {
    "field_ms": "Field",
    "scan_ms": "Row scan",
    "lc_ms": "LC wait",
    "led_ms": "LED flash",
    "blank_ms": "Blank",
    "slack_ms": "Slack",
}


@display_options(only=("scheme", "panel", "size", "zones", "dimming", "field_rate_hz", "plugin"))
def command(
    display: DisplayOptions,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Draw it as .png, .svg or .pdf."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show the time budget of one field, and the highest field rate that fits."""
    import numpy as np

    from fscview.export.timing_diagram import save_timing_diagram, text_diagram
    from fscview.jobs.subject import panel_from, recipe_from, warn_of_negative_slack
    from fscview.panel.model import budget_of, highest_field_rate_hz
    from fscview.schemes.solver import Solver

    panel = panel_from(display)
    solver = Solver(panel, recipe_from(display))
    rate_hz = solver.cycle(np.zeros((*panel.size[::-1], 3), np.float32)).field_rate_hz
    budget, highest_hz = budget_of(panel, rate_hz), highest_field_rate_hz(panel)
    warn_of_negative_slack(panel, rate_hz)
    if output:
        save_timing_diagram(output, panel, rate_hz, solver.scheme.letters or "123")
    figures: dict[str, Any] = asdict(budget) | {"slack_ms": budget.slack_ms}
    if as_json:
        finite_hz = None if highest_hz == math.inf else round(highest_hz or 0, 4)
        rates = {"field_rate_hz": rate_hz, "max_field_rate_hz": finite_hz}
        print_json({"panel": panel.name, **rates, **figures, "led_duty": budget.led_duty})
        return
    print(f"{panel.name}: {panel.size[1]} rows at {rate_hz:g} Hz\n")
    print_table(["", "ms"], [(name, f"{figures[key]:.2f}") for key, name in _PARTS.items()], 1)
    print(f"\n{text_diagram(panel, rate_hz)}\n")
    if budget.blocks > 1:
        print(f"Each of {budget.blocks} backlight blocks waits for its own share of the scan.")
    if budget.led_duty is not None:
        print(
            f"The LEDs are lit for {budget.led_duty:.1%} of the time, "
            f"so the flash costs {1 - budget.led_duty:.1%} of the brightness."
        )
    if highest_hz is None:
        print("No field rate fits.")
    elif highest_hz == math.inf:
        print("Every field rate fits: this panel takes no time to scan or settle.")
    else:
        print(
            f"The highest field rate that fits is {math.floor(highest_hz * 10 + 1e-4) / 10:g} Hz."
        )
    if output:
        print(f"Wrote {output}.")
