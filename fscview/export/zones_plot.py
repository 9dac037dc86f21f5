"""The plot of quality against the number of zones."""

import math
from collections.abc import Mapping
from pathlib import Path

from fscview.compute.arrays import Size
from fscview.export.figures import plotted
from fscview.metrics.summary import Measurement

_PANES = (
    ("mean_de00", "Mean ΔE00", 1),
    ("pdr", "Pixels above 3 ΔE00 (%)", 100),
    ("relative_cbu", "Relative breakup (%)", 100),
    ("relative_power", "Relative power (%)", 100),
)
_MARKERS = "os^Dv"


def marker_of(index: int) -> str:
    """The shape changes where matplotlib's ten colours start again."""
    return _MARKERS[index // 10 % len(_MARKERS)]


def save_zones_plot(path: Path, curves: Mapping[str, Mapping[Size, Measurement]]) -> None:
    """`curves` holds each scheme's figures at each zone count."""
    with plotted(path, (9, 6), curves) as figure:
        every = sorted({zones for curve in curves.values() for zones in curve}, key=math.prod)
        for axes, (name, label, scale) in zip(figure.subplots(2, 2).flat, _PANES, strict=True):
            for index, curve in enumerate(curves.values()):
                known = [
                    zones for zones in every if getattr(curve.get(zones), name, None) is not None
                ]
                values = [scale * getattr(curve[zones], name) for zones in known]
                marker = marker_of(index)
                axes.plot(
                    [math.prod(zones) for zones in known], values, marker=marker, clip_on=False
                )
            axes.set(xscale="log", xlabel="Zones", ylabel=label, ylim=(0, None))
            axes.set_xticks([math.prod(z) for z in every], ["{}×{}".format(*z) for z in every])
            axes.tick_params(axis="x", labelrotation=45 if len(every) > 5 else 0)
            axes.minorticks_off()
            axes.grid(alpha=0.3)
        figure.legend(axes.lines, list(curves), loc="outside right upper", frameon=False)
