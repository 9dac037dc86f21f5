"""The plot of quality against the number of zones."""

import math
from collections.abc import Mapping
from pathlib import Path

from fscview.compute.arrays import Size
from fscview.errors import InputError
from fscview.files.atomic import check_writable, replacing
from fscview.metrics.summary import Measurement

_SUFFIXES = (".png", ".svg", ".pdf")
_PANES = (
    ("mean_de00", "Mean ΔE00", 1),
    ("pdr", "Pixels above 3 ΔE00 (%)", 100),
    ("relative_cbu", "Relative breakup (%)", 100),
    ("relative_power", "Relative power (%)", 100),
)
_MARKERS = "os^Dv"


def check_plot_path(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"The plot must be a {', '.join(_SUFFIXES)} file, not {path}.")
    check_writable(path)


def save_zones_plot(path: Path, curves: Mapping[str, Mapping[Size, Measurement]]) -> None:
    """`curves` holds each scheme's figures at each zone count."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 6), dpi=100, layout="constrained")
    every = sorted({zones for curve in curves.values() for zones in curve}, key=math.prod)
    for axes, (name, label, scale) in zip(figure.subplots(2, 2).flat, _PANES, strict=True):
        for index, curve in enumerate(curves.values()):
            known = [zones for zones in every if getattr(curve.get(zones), name, None) is not None]
            values = [scale * getattr(curve[zones], name) for zones in known]
            marker = _MARKERS[index // 10 % len(_MARKERS)]
            axes.plot([math.prod(zones) for zones in known], values, marker=marker, clip_on=False)
        axes.set(xscale="log", xlabel="Zones", ylabel=label, ylim=(0, None))
        axes.set_xticks([math.prod(z) for z in every], ["{}×{}".format(*z) for z in every])
        axes.tick_params(axis="x", labelrotation=45 if len(every) > 5 else 0)
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    legend = figure.legend(axes.lines, list(curves), loc="outside right upper", frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)
    with replacing(path) as temporary:
        figure.savefig(temporary)
