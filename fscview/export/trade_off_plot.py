"""The plot of breakup against flicker."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from fscview.drive import FRAME_RATE_HZ
from fscview.export.figures import marker_of, plotted
from fscview.metrics.declared import METRICS
from fscview.metrics.trade_off import Point


def save_trade_off_plot(path: Path, points: Sequence[Point]) -> None:
    """A curve passes through a scheme's flicker limits, and its marker is the scheme with none."""
    with plotted(path, (9, 6), (point.scheme for point in points)) as figure:
        axes, labels = figure.subplots(), []
        for index, (scheme, own) in enumerate(groupby(points, lambda point: point.scheme)):
            found = [point.found for point in own]
            x = [100 * each.local_flicker for each in found]
            y = [100 * (each.relative_cbu or 0) for each in found]
            style = "-" if len(found) > 1 else ""
            axes.plot(x, y, marker_of(index) + style, markevery=[-1], ms=8, clip_on=False)
            rate_hz = found[-1].flicker_hz
            labels.append(scheme if rate_hz == FRAME_RATE_HZ else f"{scheme}, at {rate_hz:.4g} Hz")
        axes.set(xlim=(0, None), xlabel=f"{METRICS['local_flicker'].axis}, at 60 Hz unless stated")
        axes.set(ylim=(0, None), ylabel=METRICS["relative_cbu"].axis)
        axes.grid(alpha=0.3)
        columns = 1 + len(labels) // 28
        figure.legend(axes.lines, labels, loc="outside right upper", frameon=False, ncols=columns)
