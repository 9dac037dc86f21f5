import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fscview.cli.options import JsonFlag, display_options
from fscview.cli.output import print_json, print_table
from fscview.jobs.options import DisplayOptions

if TYPE_CHECKING:
    from fscview.panel.timing import Budget

_PARTS = {
    "field_ms": "Field",
    "scan_ms": "Row scan",
    "lc_ms": "LC wait",
    "led_ms": "LED flash",
    "blank_ms": "Blank",
    "slack_ms": "Slack",
}


@display_options(
    only=(
        *("scheme", "panel", "size", "zones", "dimming", "field_rate_hz", "field_shares"),
        *("flash_row", "spoke_ms", "plugin"),
    )
)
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
    from fscview.panel.cycle import budgets_of
    from fscview.panel.model import budget_of, highest_field_rate_hz
    from fscview.schemes.solver import Solver

    panel = panel_from(display)
    solver = Solver(panel, recipe_from(replace(display, scheme=display.scheme or panel.scheme)))
    cycle = solver.cycle(np.zeros((*panel.size[::-1], 3), np.float32))
    rate_hz, shares = cycle.field_rate_hz, cycle.distinct_shares
    budgets, budget = budgets_of(panel, rate_hz, shares), budget_of(panel, rate_hz, shares)
    highest_hz = highest_field_rate_hz(panel, shares)
    letters = (solver.scheme.letters or "?" * cycle.period) * (len(budgets) // cycle.period or 1)
    warn_of_negative_slack(panel, rate_hz, shares)
    if output:
        save_timing_diagram(output, panel, rate_hz, letters, shares)
    if as_json:
        finite_hz = None if highest_hz == math.inf else round(highest_hz or 0, 4)
        rates = {"field_rate_hz": rate_hz, "max_field_rate_hz": finite_hz}
        each = {"fields": list(map(_figures, budgets))} if shares else {}
        print_json({"panel": panel.name, **rates, **_figures(budget), **each})
        return
    print(f"{panel.name}: {panel.size[1]} rows at {rate_hz:g} Hz\n")
    rows = [(name, *(f"{getattr(b, key):z.2f}" for b in budgets)) for key, name in _PARTS.items()]
    print_table(["ms", *letters] if shares else ["", "ms"], rows, 1)
    if shares:
        print("\nThe field rate is the mean. The shortest field:")
    print(f"\n{text_diagram(panel, rate_hz, shares)}\n")
    if budget.blocks > 1:
        print(f"Each of {budget.blocks} backlight blocks waits for its own share of the scan.")
    if duty := sum((b.led_duty or 0) * b.field_ms for b in budgets) * rate_hz / 1000 / len(budgets):
        print(
            f"The LEDs are lit for {duty:.1%} of the time, "
            f"so the flash costs {1 - duty:z.1%} of the brightness."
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


def _figures(budget: "Budget") -> dict[str, Any]:
    figures = {key: getattr(budget, key) for key in (*_PARTS, "blocks", "led_duty")}
    return figures | {"flash_start_ms": budget.flash_ms()[0]}
