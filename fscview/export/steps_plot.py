"""A heat map of grey-to-grey times."""

from pathlib import Path

import numpy as np

from fscview.colour.grey_to_grey import GreyToGrey
from fscview.export.figures import plotted
from fscview.panel.steps import Steps

_MOST_LABELLED = 17


def save_steps_plot(path: Path, measured: Steps, table: GreyToGrey) -> None:
    """A time that was filled in is in brackets."""
    codes, missing = measured.codes, set(measured.missing)
    times_ms = np.where(np.eye(len(codes)), np.nan, table.times_ms)
    middle_ms = (np.nanmin(times_ms) + np.nanmax(times_ms)) / 2
    with plotted(path, (7, 5.8), [measured.name]) as figure:
        axes = figure.subplots()
        figure.colorbar(axes.imshow(times_ms, cmap="viridis"), label="10% to 90%, ms")
        ticks = range(0, len(codes), -(-len(codes) // _MOST_LABELLED))
        labels = [f"{codes[at] * measured.top:.4g}" for at in ticks]
        axes.set_xticks(ticks, labels)
        axes.set_yticks(ticks, labels)
        title = measured.name + ": brackets mark steps that were filled in" * bool(missing)
        axes.set(xlabel="End code", ylabel="Start code", title=title)
        for (row, column), ms in np.ndenumerate(times_ms):
            if row != column and len(codes) <= _MOST_LABELLED:
                text = f"({ms:.1f})" if (codes[row], codes[column]) in missing else f"{ms:.1f}"
                colour = "black" if ms > middle_ms else "white"
                size = min(10, 110 / len(codes))
                axes.text(column, row, text, ha="center", va="center", color=colour, size=size)
