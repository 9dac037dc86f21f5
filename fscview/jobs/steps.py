"""What `fscview characterise` does with grey-to-grey steps."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fscview.export.steps_plot import save_steps_plot
from fscview.files.table import write_table
from fscview.panel.file import with_keys
from fscview.panel.model import Panel
from fscview.panel.steps import left_out_errors, table_of
from fscview.panel.steps_file import read_steps
from fscview.panel.writing import save_panel

# The base panel's speeds would scale the table, and its wait was chosen for them.
_REPLACED = "name", *(f"liquid_crystal.{each}_ms" for each in ("response", "rise", "fall"))


def characterise_steps(
    file: Path,
    base: Panel,
    output: Path | None = None,
    plot: Path | None = None,
    csv: Path | None = None,
) -> dict[str, Any]:
    """`output` is `base` with this LC. Squares are [start][end]; errors are shares of the step."""
    measured = read_steps(file)
    table, errors = table_of(measured), left_out_errors(measured)
    codes = [float(f"{code * measured.top:.6g}") for code in measured.codes]
    times_ms = np.round(table.times_ms, 3).tolist()
    if plot:
        save_steps_plot(plot, measured, table)
    if csv:
        rows = ([f"{code:g}", *row] for code, row in zip(codes, times_ms, strict=True))
        write_table(csv, ["from/to (ms)", *(f"{code:g}" for code in codes)], rows)
    if output:
        keys: dict[str, Any] = dict.fromkeys([*_REPLACED, "timing.lc_ms"])
        keys |= {"description": f"With {table.name}", "liquid_crystal.measured": str(file)}
        save_panel(replace(with_keys(base, keys), name=base.name), output)
    return {
        "steps": len(measured.steps),
        "codes": codes,
        "times_ms": times_ms,
        "filled": [
            [codes[measured.codes.index(code)] for code in pair] for pair in measured.missing
        ],
        "fastest_ms": float(table.steps_ms.min()),
        "slowest_ms": float(table.steps_ms.max()),
        "left_out_rms": float(np.sqrt(np.mean(errors**2))) if len(errors) else None,
        "left_out_max": float(errors.max()) if len(errors) else None,
        "overdrive": np.round(table.boosts, 3).tolist() if table.boosts else None,
        "overdrive_ms": table.refresh_ms or None,
    }
