"""Plots of `measure`'s rows: curves along one key, or heat maps over two."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fscview.errors import InputError
from fscview.export.figures import marker_of, plotted
from fscview.metrics.declared import METRICS, Row
from fscview.metrics.grid import Grid, Requirement, grids_of, position_of
from fscview.panel.keys import KEYS, as_text
from fscview.schemes.settings import DECLARED
from fscview.version import VERSION

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FOR_ZONES = "mean_de00", "pdr", "relative_cbu", "relative_power"
_FOR_FRAMES = "mean_de00", "worst_de00", "worst_shimmer", "relative_cbu"
_FOR_CURVES = "mean_de00", "relative_cbu", "worst_de00", "gamut_ntsc"
_GREY, _MET = "0.82", "tab:red"
_RING: dict[str, Any] = {"ls": "", "marker": "o", "ms": 12, "mfc": "none", "mec": _MET}
_MOST_MAPS, _MOST_TICKS = 60, 12


def save_sweep_plot(
    path: Path,
    rows: Sequence[Row],
    metrics: Sequence[str] | None = None,
    require: Sequence[str | Requirement] = (),
) -> None:
    """A pane for each metric: by default the required ones, and then the usual ones."""
    varied = rows[0].get("varied", {})
    wanted = [r if isinstance(r, Requirement) else Requirement.parse(r, varied) for r in require]
    first = grids_of(rows, "mean_de00")
    keys = first[0].keys
    usual = {"zones": _FOR_ZONES, "time_s": _FOR_FRAMES}.get(" ".join(keys), _FOR_CURVES)
    required = [each.key for each in wanted if each.key in METRICS]
    chosen = list(dict.fromkeys([*required, *usual]))[: max(len(required), 4 // len(keys))]
    panes = {key: grids_of(rows, key) for key in metrics or chosen}
    if len(keys) == 2 and len(panes) * len(first) > _MOST_MAPS:
        raise InputError(f"That is over {_MOST_MAPS} heat maps. Plot fewer schemes, or fewer keys.")
    across = min(len(panes), 2) if len(keys) == 1 else len(panes)
    down = math.ceil(len(panes) / across) if len(keys) == 1 else len(first)
    names = [as_text([grid.label, *grid.axes]) for grid in first]
    with plotted(path, (4.8 * across + 0.6, 3.4 * down + 0.8), names) as figure:
        (_curves if len(keys) == 1 else _maps)(figure, (down, across), panes, wanted)
        figure.suptitle(_title(rows), fontsize=9, color="0.35")


def axis_label(key: str) -> str:
    if declared := KEYS.get(key) or DECLARED.get(key):
        return f"{declared.label} ({declared.unit.strip()})" if declared.unit else declared.label
    return "Time (s)" if key == "time_s" else key


def _title(rows: Sequence[Row]) -> str:
    pictures, panels = ({row[key] for row in rows} for key in ("picture", "panel"))
    of = Path(*pictures).name if len(pictures) == 1 else f"Means of {len(pictures)} pictures"
    return f"{of} on {', '.join(sorted(panels))}, by fscview {VERSION}"


def _curves(
    figure: Figure,
    shape: tuple[int, int],
    panes: dict[str, list[Grid]],
    wanted: Sequence[Requirement],
) -> None:
    from matplotlib.lines import Line2D

    for number, (key, grids) in enumerate(panes.items(), 1):
        axes, metric = figure.add_subplot(*shape, number), METRICS[key]
        scale, xs = 100 if metric.is_share else 1, _along(axes, grids[0])
        lines = []
        for index, grid in enumerate(grids):
            ys, marker = scale * grid.values, marker_of(index)
            style: dict[str, Any] = {"marker": marker if len(xs) <= 40 else "."}
            lines += axes.plot(xs, np.where(grid.fits, ys, np.nan), color=f"C{index}", **style)
            axes.plot(xs, ys, color=_GREY, zorder=1.9, mec=f"C{index}", **style)
            if grid.meets.any():
                axes.plot(xs[grid.meets], ys[grid.meets], **_RING)
        for each in (each for each in wanted if each.key == key):
            axes.axhline(scale * each.limit, color=_MET, linestyle="--", linewidth=1)
        axes.set(xlabel=axis_label(grids[0].keys[0]), ylabel=metric.axis)
        if all(np.isnan(grid.values).all() for grid in grids):
            axes.text(0.5, 0.5, "No value here", ha="center", transform=axes.transAxes)
        elif not any((grid.values < 0).any() for grid in grids):
            top = max(1.05 * axes.get_ylim()[1], 0.1)
            axes.set_ylim(-0.04 * top, top)
        axes.grid(alpha=0.3)
    legend = {grid.label: line for grid, line in zip(grids, lines, strict=True)}
    if not all(grid.fits.all() for grid in grids):
        legend["The timing does not fit"] = Line2D([], [], color=_GREY, marker="o")
    if wanted:
        legend[_meets(wanted)] = Line2D([], [], **_RING)
    columns = max(1, min(4, 45 * shape[1] // max(map(len, legend))))
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=columns, frameon=False)


def _along(axes: Axes, grid: Grid) -> np.ndarray[Any, Any]:
    """Each value's place on the x axis, which is set up for them."""
    values = grid.axes[0]
    positions = [position_of(value) for value in values]
    xs = np.arange(len(values)) if None in positions else np.array(positions)
    if None in positions or isinstance(values[0], str):
        axes.set_xscale("linear" if None in positions else "log")
        axes.set_xticks(xs, _ticks(values), rotation=45 if len(values) > 5 else 0)
        axes.minorticks_off()
    return xs


def _maps(
    figure: Figure,
    shape: tuple[int, int],
    panes: dict[str, list[Grid]],
    wanted: Sequence[Requirement],
) -> None:
    from matplotlib.patches import Patch

    every = figure.subplots(*shape, squeeze=False)
    for column, (key, grids) in zip(every.T, panes.items(), strict=True):
        metric = METRICS[key]
        scale = 100 if metric.is_share else 1
        values, fits = np.array([g.values for g in grids]), np.array([g.fits for g in grids])
        known = scale * values[fits & ~np.isnan(values)]
        low, high = (known.min(), max(known.max(), known.min() + 0.01)) if known.size else (0, 1)
        for axes, grid in zip(column, grids, strict=True):
            shown = np.ma.masked_where(~grid.fits | np.isnan(grid.values), scale * grid.values)
            edges = [np.arange(len(axis) + 1) - 0.5 for axis in grid.axes]
            axes.pcolormesh(
                *edges, np.where(grid.fits, 1.0, float(_GREY)).T, cmap="gray", vmin=0, vmax=1
            )
            mesh = axes.pcolormesh(*edges, shown.T, vmin=low, vmax=high)
            for (x, y), value in np.ndenumerate(grid.values if max(shown.shape) <= 9 else []):
                dark = grid.fits[x, y] and scale * value < (low + high) / 2
                text = metric.text(None if math.isnan(value) else float(value))
                ink = "white" if dark else "black" if grid.fits[x, y] else "0.45"
                axes.text(x, y, text, ha="center", va="center", fontsize=8, color=ink)
            _outline(axes, grid.meets & grid.fits)
            for axis, along, name in zip(
                (axes.xaxis, axes.yaxis), grid.axes, grid.keys, strict=True
            ):
                step = math.ceil(len(along) / _MOST_TICKS)
                axis.set_ticks(range(0, len(along), step), _ticks(along[::step]))
                axis.set_label_text(axis_label(name))
            axes.set_title(f"{grid.label}: {metric.label}", fontsize=10)
            figure.colorbar(mesh, ax=axes, label=metric.axis)
    legend = {} if fits.all() else {"The timing does not fit": Patch(color=_GREY)}
    if wanted:
        legend[_meets(wanted)] = Patch(facecolor="none", edgecolor=_MET, linewidth=2.5)
    if legend:
        figure.legend(
            legend.values(), legend, loc="outside lower center", ncols=shape[1], frameon=False
        )


def _outline(axes: Axes, inside: np.ndarray[Any, Any]) -> None:
    style: dict[str, Any] = {"colors": _MET, "linewidth": 2.5, "clip_on": False, "zorder": 3}
    padded = np.pad(inside, 1)
    x, y = np.nonzero(np.diff(padded, axis=0))
    axes.vlines(x - 0.5, y - 1.5, y - 0.5, capstyle="projecting", **style)
    x, y = np.nonzero(np.diff(padded, axis=1))
    axes.hlines(y - 0.5, x - 1.5, x - 0.5, capstyle="projecting", **style)


def _ticks(values: Sequence[Any]) -> list[str]:
    return [
        as_text(value).replace("x", "×") if position_of(value) else Path(as_text(value)).name
        for value in values
    ]


def _meets(wanted: Sequence[Requirement]) -> str:
    return "Meets " + ", ".join(map(str, wanted))
