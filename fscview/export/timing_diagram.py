"""When each row is written and lit, as text and as a figure."""

import os
from pathlib import Path

import numpy as np

from fscview.errors import InputError
from fscview.files.atomic import replacing
from fscview.panel.model import Panel, budget_of

_TEXT_ROWS, _TEXT_COLUMNS = 6, 64
_SUFFIXES = (".png", ".svg", ".pdf")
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


def text_diagram(panel: Panel, field_rate_hz: float) -> str:
    """One field from left to right, for a few rows from top to bottom."""
    budget, height = budget_of(panel, field_rate_hz), panel.size[1]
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
    path: str | os.PathLike[str], panel: Panel, field_rate_hz: float, letters: str = "RGB"
) -> None:
    """One cycle of the fields named by `letters`: time across, and rows down."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"Cannot draw {path}: its name must end in {', '.join(_SUFFIXES)}.")
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

    budget, height = budget_of(panel, field_rate_hz), panel.size[1]
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    axes = figure.subplots()
    scan_ms = np.array([0, budget.scanned_ms * height / (height + panel.timing.extra_rows)])
    block_rows = height / budget.blocks
    # The last field comes first too, since a scanning backlight runs on into the next cycle.
    for field in range(-1, len(letters)):
        written_ms = field * budget.field_ms + scan_ms
        (scan,) = axes.plot(written_ms, [0, height], color="black", label="Row written")
        settled_ms = written_ms + budget.lc_ms
        axes.fill_betweenx([0, height], written_ms, settled_ms, color=_SETTLING, alpha=0.4, lw=0)
        for block in range(budget.blocks):
            on_ms, off_ms = budget.flash_ms(block)
            lit_ms = max(off_ms - on_ms, budget.field_ms / 50)
            axes.broken_barh(
                [(field * budget.field_ms + off_ms - lit_ms, lit_ms)],
                (block * block_rows, block_rows),
                facecolor=_FLASH_COLOURS.get(letters[field], _OTHER_FLASH),
                alpha=0.8,
            )
    axes.set(xlim=(0, len(letters) * budget.field_ms), ylim=(height, 0), xlabel="ms", ylabel="Row")
    title = f"{panel.name} at {field_rate_hz:g} Hz: slack {budget.slack_ms:+.2f} ms"
    axes.set_title(title, parse_math=False)
    waiting = Patch(color=_SETTLING, alpha=0.4, label="LC settling")
    lit = Patch(color=_FLASH_COLOURS.get(letters[0], _OTHER_FLASH), label="LEDs lit")
    figure.legend(handles=[scan, waiting, lit], loc="outside lower center", ncols=3, frameon=False)
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=100)
