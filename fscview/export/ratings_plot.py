"""The chart of the predicted rating against the field rate."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from fscview.export.figures import marker_of, plotted
from fscview.metrics.prediction import Prediction
from fscview.metrics.rating import Curve

_TICKS_HZ = [15 * 2**octave for octave in range(-3, 13)]


def save_ratings_plot(
    path: Path, curves: Mapping[str, Curve], rows: Sequence[Prediction], goal: float
) -> None:
    """A line for each scheme's curve, on which its rows are marked with their errors."""
    asked_hz = [row.field_rate_hz for row in rows]
    rates_hz = np.union1d(np.geomspace(min(90, *asked_hz), max(1920, *asked_hz), 120), asked_hz)
    with plotted(path, (9, 5.5), curves) as figure:
        axes = figure.subplots()
        for index, (scheme, curve) in enumerate(curves.items()):
            x, y, errors = np.transpose(
                [(r.field_rate_hz, r.rating, r.rating_error) for r in rows if r.scheme == scheme]
            )
            ratings = [curve.at(rate_hz) for rate_hz in rates_hz]
            marked = np.searchsorted(rates_hz, x).tolist()
            [line] = axes.plot(rates_hz, ratings, marker=marker_of(index), markevery=marked)
            axes.errorbar(x, y, errors, fmt="none", color=line.get_color(), elinewidth=0.7)
        axes.axhline(goal, color="grey", linestyle="--")
        axes.set(xscale="log", xlabel="Field rate (Hz)", ylim=(0.9, 5))
        axes.set(ylabel="Expected rating: 1 is none seen, 5 the worst", yticks=range(1, 6))
        ticks = [tick for tick in _TICKS_HZ if rates_hz[0] <= tick <= rates_hz[-1] + 1e-6]
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.minorticks_off()
        axes.set_title(f"Colour breakup at {rows[0].speed_deg_per_s:.3g}°/s")
        axes.grid(alpha=0.3)
        labels = [*curves, f"goal: {goal:g}"]
        figure.legend(axes.lines, labels, loc="outside right upper", frameon=False)
