"""An analysis as tables of text, for the terminal and the report alike."""

from collections.abc import Callable
from dataclasses import dataclass

from fscview.study.analysis import MEASURES, METRICS, Analysis, Mean, Section, Summary
from fscview.study.comparisons import Comparison
from fscview.study.observations import Setting

_NONE = "–"


@dataclass(frozen=True)
class TextTable:
    """The columns after the first `text_columns` hold numbers."""

    title: str
    headers: list[str]
    rows: list[list[str]]
    text_columns: int


def _quantity(value: float | None, unit: str) -> str:
    return "" if value is None else f"{value:.4g}{unit}"


def _luminance(setting: Setting) -> str:
    unit = " (relative)" if setting.relative_luminance else " cd/m²"
    return _quantity(setting.luminance_cd_per_m2, unit)


FACTORS: dict[str, Callable[[Setting], str]] = {
    "Scheme": lambda setting: setting.scheme + (", compensated" if setting.compensate else ""),
    "Target": lambda setting: setting.picture or setting.colour,
    "Size": lambda setting: _quantity(setting.size_deg, "°"),
    "Distance": lambda setting: _quantity(setting.distance_mm, " mm"),
    "Speed": lambda setting: _quantity(setting.speed_mm_per_s, " mm/s"),
    "Saccade": lambda setting: _quantity(setting.saccade_deg, "°"),
    "Path": lambda setting: setting.path,
    "Background": lambda setting: setting.background and f"over {setting.background}",
    "Luminance": _luminance,
    "Field rate": lambda setting: _quantity(setting.field_rate_hz, " Hz"),
    "Settings": lambda setting: setting.settings,
}


def tables_of(analysis: Analysis) -> list[TextTable]:
    return [
        *(make(each) for each in analysis.sections for make in (means_table, correlation_table)),
        *(table for each in analysis.comparisons for table in comparison_tables(each)),
        *catch_tables(analysis),
    ]


def catch_tables(analysis: Analysis) -> list[TextTable]:
    """One, or none where there were no catch trials."""
    rows = [[*who, f"{sum(each)} of {len(each)}"] for who, each in analysis.catches.items()]
    return [TextTable("Catch trials", ["Study", "Observer", "Passed"], rows, 2)] if rows else []


def factors_of(section: Section) -> list[str]:
    """The factors whose levels differ within the section, or else the scheme."""
    return [name for name in FACTORS if len(levels_of(section, name)) > 1] or ["Scheme"]


def levels_of(section: Section, factor: str) -> list[str]:
    return list(dict.fromkeys(FACTORS[factor](each.setting) for each in section.summaries))


def title_of(section: Section) -> str:
    first = section.first
    kind = ", ".join(filter(None, (first.method, first.stimulus)))
    return f"{first.study} ({kind})" if first.study else "Ratings"


def means_table(section: Section) -> TextTable:
    factors, first = factors_of(section), section.first
    has_marks = any(map(_marks, section.summaries))
    places = 1 if first.varied in ("speed", "distance", "field-rate") else 2
    headers = [*factors, *["Marks"] * has_marks, "Observers", "Answers", MEASURES[first.varied][1]]
    headers += ["Breakup angle (°)"] * bool(first.varied) + [
        METRICS[name] for name in section.metrics
    ]
    rows = [
        [
            *(FACTORS[name](each.setting) for name in factors),
            *[_marks(each)] * has_marks,
            str(len(each.by_observer)),
            str(each.answers),
            _interval(each.mean, places),
            *[_interval(each.breakup_angle_deg, 4)] * bool(first.varied),
            *(_decimal(each.metric(name), 3) for name in section.metrics),
        ]
        for each in section.summaries
    ]
    shared = filter(None, (FACTORS[name](first) for name in FACTORS if name not in factors))
    title = ": ".join(filter(None, (title_of(section), ", ".join(shared))))
    return TextTable(title, headers, rows, len(factors) + has_marks)


def _marks(summary: Summary) -> str:
    marks: list[str] = [summary.doubt]
    if summary.guesses and summary.doubt != "at chance":
        marks.append(f"{summary.guesses} at chance left out")
    if summary.bounds and not summary.doubt:
        marks.append(f"{summary.bounds} at a bound left out")
    return ", ".join(filter(None, marks))


def correlation_table(section: Section) -> TextTable:
    has_angles = bool(section.first.varied)
    parts = [
        ("", section),
        *(
            (f" at {_luminance(s.first) or 'no stated luminance'}", s)
            for s in section.by_luminance()
        ),
    ]
    rows = [
        [
            METRICS[name] + where,
            str(len(part.points(name))),
            _decimal(part.r(name), 3),
            *[_decimal(part.r(name, of_angle=True), 3)] * has_angles,
        ]
        for name in section.metrics
        for where, part in parts
    ]
    headers = ["Metric", "Conditions", "Pearson r", *["r with the breakup angle"] * has_angles]
    return TextTable("Correlation with the metrics", headers, rows, 1)


def comparison_tables(comparison: Comparison) -> list[TextTable]:
    """The scale and its pairs. A single target's has only the pairs."""
    scale, kind = (
        comparison.scale,
        ", ".join(filter(None, ("paired comparison", comparison.stimulus))),
    )
    title = f"{comparison.study} ({kind})" if comparison.study else "Paired comparison"
    has_groups = len({each.group for each in scale.scores}) > 1
    scores = [
        [*[str(each.group)] * has_groups, each.scheme, _interval(Mean(each.score, each.ci95), 2)]
        for each in scale.scores
    ]
    pairs = [
        [
            *(each.scheme, each.versus, "yes" if each.difference > each.ci95 else "no"),
            f"{each.wins} of {each.trials}",
            _interval(Mean(each.difference, each.ci95), 2),
        ]
        for each in scale.pairs
    ]
    headers = ["Scheme", "Versus", "Settled", "Preferred", "Difference"]
    if comparison.target is not None:
        return [TextTable(f"On {comparison.target or 'no stated target'}", headers, pairs, 3)]
    return [
        TextTable(title, [*["Group"] * has_groups, "Scheme", "Score"], scores, 1 + has_groups),
        TextTable("Each pair", headers, pairs, 3),
    ]


def observer_table(section: Section) -> TextTable:
    factors = factors_of(section)
    observers = sorted({observer for each in section.summaries for observer in each.by_observer})
    rows = [
        [FACTORS[name](each.setting) for name in factors]
        + [_decimal(each.by_observer.get(observer), 2) for observer in observers]
        for each in section.summaries
    ]
    return TextTable("Each observer's mean", [*factors, *observers], rows, len(factors))


def _decimal(value: float | None, places: int) -> str:
    return _NONE if value is None else f"{value:.{places}f}"


def _interval(mean: Mean | None, places: int) -> str:
    if mean is None:
        return _NONE
    spread = "" if mean.ci95 is None else f" ± {mean.ci95:.{places}f}"
    return f"{mean.value:.{places}f}{spread}"
