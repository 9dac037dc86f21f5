import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fscview.cli.options import JsonFlag, display_options
from fscview.cli.output import print_json, print_table
from fscview.errors import InputError
from fscview.jobs.options import DisplayOptions
from fscview.panel.keys import as_text
from fscview.version import VERSION

if TYPE_CHECKING:
    from fscview.colour.grey_to_grey import GreyToGrey
    from fscview.panel.model import Panel
    from fscview.panel.timing import Budget, Shares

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
    ),
    rows=True,
)
def command(
    displays: list[tuple[dict[str, Any], DisplayOptions]],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Draw it as .png, .svg or .pdf."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show the time budget of one field, and the highest field rate that fits."""
    from fscview.export.timing_diagram import save_timing_diagram, text_diagram
    from fscview.panel.cycle import budgets_of
    from fscview.panel.model import budget_of, highest_field_rate_hz

    if len(displays) > 1:
        if output:
            raise InputError("A timing diagram is of one case. Leave out -o, or give one of each.")
        _print_rows([{"varied": v} | _json(*_case(each)[:3]) for v, each in displays], as_json)
        return
    panel, rate_hz, shares, letters = _case(displays[0][1])
    budgets, budget = budgets_of(panel, rate_hz, shares), budget_of(panel, rate_hz, shares)
    highest_hz = highest_field_rate_hz(panel, shares)
    if output:
        save_timing_diagram(output, panel, rate_hz, letters, shares)
    if as_json:
        print_json(_json(panel, rate_hz, shares))
        return
    print(f"{panel.name}: {panel.size[1]} rows at {rate_hz:g} Hz\n")
    rows = [(name, *(f"{getattr(b, key):z.2f}" for b in budgets)) for key, name in _PARTS.items()]
    print_table(["ms", *letters] if shares else ["", "ms"], rows, 1)
    if shares:
        print("\nThe field rate is the mean. The shortest field:")
    print(f"\n{text_diagram(panel, rate_hz, shares)}\n")
    if table := panel.liquid_crystal.table:
        steps_ms = table.steps_ms
        print(
            f"The measured steps take {steps_ms.min():.3g} to {steps_ms.max():.3g} ms, and "
            f"{_settled_share(table, budget):.0%} of them fit in the wait and the slack."
        )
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


def _case(display: DisplayOptions) -> tuple[Panel, float, Shares, str]:
    """The panel, the field rate, the fields' shares and their letters."""
    import numpy as np

    from fscview.jobs.panel import panel_from
    from fscview.jobs.subject import recipe_from, warn_of_negative_slack
    from fscview.schemes.solver import Solver

    panel = panel_from(display)
    solver = Solver(panel, recipe_from(replace(display, scheme=display.scheme or panel.scheme)))
    cycle = solver.cycle(np.zeros((*panel.size[::-1], 3), np.float32))
    rate_hz, shares = cycle.field_rate_hz, cycle.distinct_shares
    warn_of_negative_slack(panel, rate_hz, shares)
    repeats = len(shares or ()) // cycle.period or 1
    return panel, rate_hz, shares, (solver.scheme.letters or "?" * cycle.period) * repeats


def _json(panel: Panel, rate_hz: float, shares: Shares) -> dict[str, Any]:
    from fscview.panel.cycle import budgets_of
    from fscview.panel.model import budget_of, highest_field_rate_hz

    budget, table = budget_of(panel, rate_hz, shares), panel.liquid_crystal.table
    highest_hz = highest_field_rate_hz(panel, shares)
    return {
        "panel": panel.name,
        "field_rate_hz": rate_hz,
        "max_field_rate_hz": None if highest_hz == math.inf else round(highest_hz or 0, 4),
        **_figures(budget),
        **({"fields": [*map(_figures, budgets_of(panel, rate_hz, shares))]} if shares else {}),
        **({"settled_share": _settled_share(table, budget)} if table else {}),
        "fscview_version": VERSION,
    }


def _print_rows(rows: list[dict[str, Any]], as_json: bool) -> None:
    if as_json:
        print_json(rows)
        return
    varied = list(rows[0]["varied"])
    cells = [
        [
            *(as_text(row["varied"][key]) for key in varied),
            *(f"{row[key]:z.2f}" for key in _PARTS),
            "any" if row["max_field_rate_hz"] is None else f"{row['max_field_rate_hz']:.1f}",
        ]
        for row in rows
    ]
    print_table(
        [*varied, *(f"{name}, ms" for name in _PARTS.values()), "Most Hz"], cells, len(varied)
    )


def _settled_share(table: GreyToGrey, budget: Budget) -> float:
    """Of the measured steps, those that are over in the last row before its flash."""
    return float((table.steps_ms <= budget.lc_ms + budget.slack_ms + 1e-9).mean())


def _figures(budget: Budget) -> dict[str, Any]:
    figures = {key: getattr(budget, key) for key in (*_PARTS, "blocks", "led_duty")}
    return figures | {"flash_start_ms": budget.flash_ms()[0]}
