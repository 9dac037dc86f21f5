"""When each row is written and lit, as text and as a figure."""

from pathlib import Path

import numpy as np

from fscview.export.figures import plotted
from fscview.panel.cycle import budgets_of, flashes_ms
from fscview.panel.model import Panel, budget_of
from fscview.panel.timing import Shares

_TEXT_ROWS, _TEXT_COLUMNS = 6, 64
_FLASH_COLOURS = {
    "R": "#d62728",
    "G": "#2ca02c",
    "B": "#1f5fd0",
    "C": "#17becf",
    "M": "#c63fc6",
    "Y": "#dcc000",
    "K": "#000000",
}
_OTHER_FLASH, _SETTLING = "#c9a66b", "#9a9a9a"


def text_diagram(panel: Panel, field_rate_hz: float, shares: Shares = None) -> str:
    """The shortest field from left to right, for a few rows from top to bottom."""
    budget, height = budget_of(panel, field_rate_hz, shares), panel.size[1]
    step_ms = budget.field_ms / _TEXT_COLUMNS
    times_ms = (np.arange(_TEXT_COLUMNS) + 0.5) * step_ms
    lines = [f"{'':10}0{f'{budget.field_ms:.2f} ms':>{_TEXT_COLUMNS - 1}}"]
    for row in np.unique(np.linspace(0, height - 1, _TEXT_ROWS).astype(int)):
        written_ms = budget.scanned_ms * row / (height + panel.timing.extra_rows)
        on_ms, off_ms = budget.flash_ms(row * budget.blocks // height)
        since_ms = (times_ms - written_ms) % budget.field_ms
        lit = (off_ms - times_ms) % budget.field_ms < max(off_ms - on_ms, step_ms)
        settling = since_ms < budget.lc_ms
        marks = np.select([lit & settling, lit, since_ms < step_ms, settling], list("!#|~"), ".")
        lines.append(f"row {row:<6}{''.join(marks)}")
    return "\n".join([*lines, f"{'':10}| written   ~ settling   # lit   ! lit while settling"])


def save_timing_diagram(
    path: Path, panel: Panel, field_rate_hz: float, letters: str = "RGB", shares: Shares = None
) -> None:
    """One cycle of the fields named by `letters`: time across, and rows down."""
    from matplotlib.patches import Patch

    budget, height, count = budget_of(panel, field_rate_hz, shares), panel.size[1], len(letters)
    parts_ms = [(b.field_ms, b.black_ms) for b in budgets_of(panel, field_rate_hz, shares)]
    lengths_ms, black_ms = np.resize(parts_ms, (count, 2)).T
    cycle_ms, block_rows = lengths_ms.sum(), height / budget.blocks
    scan_ms = np.array([0, budget.scanned_ms * height / (height + panel.timing.extra_rows)])
    colours = [_FLASH_COLOURS.get(letter, _OTHER_FLASH) for letter in letters]
    with plotted(path, (8, 3.2), [panel.name]) as figure:
        axes, black = figure.subplots(), []
        # The cycle before is drawn too, since a scan or a late flash runs on into this one.
        for earlier_ms in (cycle_ms, 0):
            for start_ms in lengths_ms.cumsum() - lengths_ms - earlier_ms:
                written_ms = start_ms + scan_ms
                (scan,) = axes.plot(written_ms, [0, height], color="black", label="Row written")
                span_ms = written_ms, written_ms + budget.lc_ms
                axes.fill_betweenx([0, height], *span_ms, color=_SETTLING, alpha=0.4, lw=0)
            for start_ms in (lengths_ms.cumsum() - black_ms - earlier_ms)[black_ms > 0]:
                black = axes.plot(start_ms + scan_ms, [0, height], "k:", label="Black written")
            for block in range(budget.blocks):
                on_ms, off_ms = flashes_ms(panel, field_rate_hz, shares, count, block).T
                lit_ms = np.maximum(off_ms - on_ms, cycle_ms / count / 50)
                bars = list(zip(off_ms - lit_ms - earlier_ms, lit_ms, strict=True))
                rows = block * block_rows, block_rows
                axes.broken_barh(bars, rows, facecolors=colours, alpha=0.8)
        axes.set(xlim=(0, cycle_ms), ylim=(height, 0), xlabel="ms", ylabel="Row")
        axes.set_title(f"{panel.name} at {field_rate_hz:g} Hz: slack {budget.slack_ms:+z.2f} ms")
        waiting = Patch(color=_SETTLING, alpha=0.4, label="LC settling")
        handles = [scan, waiting, Patch(color=colours[0], label="LEDs lit"), *black]
        figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
