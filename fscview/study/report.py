"""An analysis as one web page, which needs no other file and runs no script."""

from collections.abc import Sequence
from html import escape

from fscview.study.analysis import Analysis, Section
from fscview.study.plots import means_plot, metrics_plot, scale_plot
from fscview.study.tables import (
    TextTable,
    catch_tables,
    comparison_tables,
    correlation_table,
    means_table,
    observer_table,
)
from fscview.version import VERSION

_HEAD = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Study report</title>
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
  max-width: 58rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 2.5rem; }
svg { max-width: 100%; height: auto; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; margin: 1rem 0; }
th, td { padding: 0.2rem 0.7rem; border-bottom: 1px solid #ddd; text-align: left; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
td.number { white-space: nowrap; }
</style>
</head>
<body>
<h1>Study report</h1>"""

_METHOD = """<h2>How it was analysed</h2>
<p>Each observer's answers to a condition are averaged first. The figure given is the mean of those
means, ± the half-width of its 95% Student's t interval across observers. Ratings run from 1
(imperceptible) to 5 (very annoying). A forced-choice threshold is the level at which 75% of answers
are right. Practice and catch trials are left out. So are staircases that were answered at chance,
and thresholds that are only bounds. A condition with too few others is marked, and is in no
correlation.</p>
<p>RCS and relative CBU are computed for each condition's scheme, target, angular speed and field
rate, or for 800 mm/s at 488 mm where it has no speed. Neither depends on luminance. Relative CBU is
relative to <code>rgb</code> at the same speed, so it does not follow speed as RCS does. The
predicted rating is that of <code>fscview predict</code>, which was fitted to other studies.</p>
<p>Paired comparisons are scaled by the Bradley–Terry model. A scheme that scores 1.1 more than
another is preferred 3 times in 4. A pair is settled where the 95% interval of its difference leaves
out 0.</p>
</body>
</html>
"""


def report_html(analysis: Analysis) -> str:
    observers = ", ".join(f"<bdi>{escape(observer)}</bdi>" for observer in analysis.observers)
    parts = [_HEAD, f"<p>fscview {VERSION}</p>"]
    parts += [f"<p>Observers ({len(analysis.observers)}): {observers}</p>"]
    if analysis.notes:
        parts += ["<ul>", *(f"<li>{escape(note)}</li>" for note in analysis.notes), "</ul>"]
    for section in analysis.sections:
        parts += _section(section)
    for comparison in analysis.comparisons:
        *scale, pairs = comparison_tables(comparison)
        for table in scale:
            parts += [
                f"<h2>{escape(table.title)}</h2>",
                scale_plot(comparison.scale),
                _table(table),
            ]
        parts += [f"<h3>{escape(pairs.title)}</h3>", _table(pairs)]
    for table in catch_tables(analysis):
        parts += [f"<h2>{table.title}</h2>", _table(table)]
    for study, text in analysis.methods.items():
        parts += [f"<h2>Methods of {escape(study)}: a draft</h2>", f"<p>{escape(text)}</p>"]
    return "\n".join([*parts, _METHOD])


def _section(section: Section) -> list[str]:
    means, correlations = means_table(section), correlation_table(section)
    observers = observer_table(section)
    return [
        f"<h2>{escape(means.title)}</h2>",
        means_plot(section),
        _table(means),
        f"<h3>{correlations.title}</h3>",
        metrics_plot(section) or "",
        _table(correlations),
        f"<h3>{observers.title}</h3>",
        _table(observers),
    ]


def _table(table: TextTable) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        kinds = [""] * table.text_columns + [' class="number"'] * len(cells)
        marked = (
            f"<{tag}{k}>{escape(cell)}</{tag}>" for cell, k in zip(cells, kinds, strict=False)
        )
        return f"<tr>{''.join(marked)}</tr>"

    rows = [row(table.headers, "th"), *(row(cells, "td") for cells in table.rows)]
    return "\n".join(['<div class="scroll"><table>', *rows, "</table></div>"])
