"""The report's plots, as SVG that goes straight into the page."""

import io
import math
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fscview.study.analysis import MEASURES, METRICS, Section, Summary
from fscview.study.scaling import Scale
from fscview.study.tables import FACTORS, factors_of, levels_of

# Text stays text, for the browser's fonts to draw, and a $ in a name starts no formula.
_STYLE: dict[Any, object] = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "svg.hashsalt": "fscview",
}
_MARKERS = "osD^vP*X"
_MOST_IN_LEGEND = 12
_LABEL_CHARACTERS = 32


def means_plot(section: Section) -> str:
    """The factor with the most levels runs along the axis, and the others make the series."""
    factors = factors_of(section)
    along = max(factors, key=lambda name: len(levels_of(section, name)))
    levels = levels_of(section, along)
    series = defaultdict(list)
    for each in section.summaries:
        name = ", ".join(FACTORS[factor](each.setting) for factor in factors if factor != along)
        series[name].append(each)

    def draw(figure: Figure) -> None:
        axes = _axes(figure, section, 1, 1)
        handles = []
        for index, summaries in enumerate(series.values()):
            nudge = 0.4 * ((index + 0.5) / len(series) - 0.5)
            xs = [levels.index(FACTORS[along](each.setting)) + nudge for each in summaries]
            line = "" if along in ("Scheme", "Target") else "-"
            handles.append(_points(axes, xs, summaries, _MARKERS[index % len(_MARKERS)] + line))
            predicted = [each.prediction.predicted_rating or math.nan for each in summaries]
            ink = handles[-1].lines[0].get_color()
            axes.plot(xs, predicted, "_" + line.replace("-", ":"), color=ink, markersize=11)
            for x, each in zip(xs, summaries, strict=True):
                if each.doubt:
                    place = x, each.mean.value
                    axes.annotate(each.doubt, place, (5, 5), textcoords="offset points", color=ink)
        if section.points("predicted_rating"):
            axes.set_title("Dots: the ratings. Dashes: the prediction.", loc="left", size="medium")
        crowded = sum(map(len, levels)) > 60
        slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if crowded else {}
        axes.set_xticks(range(len(levels)), [_short(level) for level in levels], **slant)
        axes.set(xlabel=along, xlim=(-0.5, len(levels) - 0.5))
        if 1 < len(series) <= _MOST_IN_LEGEND:
            figure.legend(handles, map(_short, series), loc="outside right upper", frameon=False)

    return _svg(draw)


def metrics_plot(section: Section) -> str | None:
    """None where no metric has a value."""
    metrics = [name for name in METRICS if section.points(name)]

    def draw(figure: Figure) -> None:
        for place, name in enumerate(metrics, 1):
            axes = _axes(figure, section, len(metrics), place)
            xs, summaries = zip(*section.points(name), strict=True)
            _points(axes, xs, summaries, "o")
            r = section.r(name)
            axes.set(xlabel=METRICS[name], xlim=(-0.03, max(1, *xs) * 1.08))
            if name == "predicted_rating":
                axes.set(xlim=axes.get_ylim(), xticks=range(1, 6))
                axes.axline((1, 1), slope=1, color="grey", linewidth=0.7)
            axes.set_title("no correlation can be found" if r is None else f"r = {r:.3f}")

    return _svg(draw) if metrics else None


def scale_plot(scale: Scale) -> str:
    def draw(figure: Figure) -> None:
        axes, scores = figure.add_subplot(), scale.scores
        for row, each in enumerate(scores):
            axes.errorbar(each.score, row, None, each.ci95, "o", c=f"C{each.group - 1}", capsize=2)
        axes.set_yticks(range(len(scores)), [_short(each.scheme) for each in scores])
        axes.set(xlabel="Score, in log odds of being preferred", ylim=(len(scores) - 0.5, -0.5))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="x", alpha=0.3)

    return _svg(draw)


def _axes(figure: Figure, section: Section, count: int, place: int) -> Axes:
    axes = figure.add_subplot(1, count, place)
    axes.set_ylabel(MEASURES[section.first.varied][1])
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", alpha=0.3)
    if section.first.varied:
        top = max(each.mean.value + (each.mean.ci95 or 0) for each in section.summaries)
        axes.set_ylim(0, 1.1 * top or 1)
    else:
        axes.set(ylim=(0.7, 5.3), yticks=range(1, 6))
    return axes


def _points(axes: Axes, xs: Sequence[float], summaries: Sequence[Summary], style: str) -> Any:
    ys = [each.mean.value for each in summaries]
    spreads = [each.mean.ci95 or 0 for each in summaries]
    return axes.errorbar(xs, ys, spreads, fmt=style, capsize=2, markersize=5, linewidth=1)


def _short(label: str) -> str:
    return label if len(label) <= _LABEL_CHARACTERS else label[: _LABEL_CHARACTERS - 1] + "…"


def _svg(draw: Callable[[Figure], None]) -> str:
    out = io.StringIO()
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure((8.5, 3.8), layout="constrained")
        draw(figure)
        metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(out, format="svg", metadata=metadata)
    tag, _, rest = out.getvalue().partition("<svg")[2].partition(">")
    return "<svg" + re.sub(r' xmlns\S*="[^"]*"', "", tag) + ">" + rest
