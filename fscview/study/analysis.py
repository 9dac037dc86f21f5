"""Means and 95% intervals across observers, and their correlation with the metrics."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from statistics import correlation, fmean, median, stdev

from scipy.special import stdtrit

from fscview.study.observations import Observation, Observations, Setting
from fscview.study.predictions import Prediction, predict

FORMAT_VERSION = 1
METRICS = {"rcs": "RCS", "relative_cbu": "Relative CBU"}

# The JSON key and the heading of the mean, by what was varied.
MEASURES = {
    "": ("mos", "Mean opinion score"),
    "speed": ("threshold_mm_per_s", "Threshold speed (mm/s)"),
    "distance": ("threshold_mm", "Threshold distance (mm)"),
}

_SAME_RATE = 1.1
_LEAST_SPREAD = 1e-3


@dataclass(frozen=True)
class Mean:
    """The mean of the observers' own means, and the half-width of its 95% t interval."""

    value: float
    ci95: float | None


@dataclass(frozen=True)
class Summary:
    """One setting's answers. `by_observer` holds each observer's mean."""

    setting: Setting
    by_observer: dict[str, float]
    answers: int
    mean: Mean
    breakup_angle_deg: Mean | None
    shown_field_rate_hz: float | None
    prediction: Prediction

    def metric(self, name: str) -> float | None:
        return self.prediction.rcs if name == "rcs" else self.prediction.relative_cbu

    def as_json(self) -> dict[str, object]:
        entry = {"scheme": self.setting.scheme, "n": len(self.by_observer)}
        entry |= {MEASURES[self.setting.varied][0]: self.mean.value, "ci95": self.mean.ci95}
        if angle := self.breakup_angle_deg:
            entry |= {"breakup_angle_deg": angle.value, "breakup_angle_ci95": angle.ci95}
        entry |= {name: self.metric(name) for name in METRICS}
        entry |= {"answers": self.answers, "shown_field_rate_hz": self.shown_field_rate_hz}
        return entry | {k: None if v == "" else v for k, v in asdict(self.setting).items()}


@dataclass(frozen=True)
class Section:
    """The settings of one study, method and kind of stimulus: those that may be correlated."""

    summaries: list[Summary]

    @property
    def first(self) -> Setting:
        return self.summaries[0].setting

    def points(self, metric: str) -> list[tuple[float, Summary]]:
        return [(x, each) for each in self.summaries if (x := each.metric(metric)) is not None]

    def r(self, metric: str) -> float | None:
        """Pearson's r. None with under three settings, or where either side is constant."""
        xs = [x for x, _ in self.points(metric)]
        ys = [summary.mean.value for _, summary in self.points(metric)]
        if len(xs) < 3 or any(max(each) - min(each) < _LEAST_SPREAD for each in (xs, ys)):
            return None
        return correlation(xs, ys)


@dataclass(frozen=True)
class Analysis:
    sections: list[Section]
    observers: list[str]
    notes: list[str]

    def as_json(self) -> dict[str, object]:
        summaries = [summary for section in self.sections for summary in section.summaries]
        return {
            "format_version": FORMAT_VERSION,
            "observers": self.observers,
            "conditions": [each.as_json() for each in summaries if not each.setting.varied],
            "thresholds": [each.as_json() for each in summaries if each.setting.varied],
            "correlations": [
                {
                    "study": section.first.study or None,
                    "method": section.first.method,
                    "stimulus": section.first.stimulus or None,
                    "of": MEASURES[section.first.varied][0],
                    "metric": metric,
                    "n": len(section.points(metric)),
                    "r": section.r(metric),
                }
                for section in self.sections
                for metric in METRICS
            ],
            "notes": self.notes,
        }


def analysis_of(observations: Observations) -> Analysis:
    by_setting: dict[Setting, list[Observation]] = defaultdict(list)
    for answer in observations.answers:
        by_setting[answer.setting].append(answer)
    notes = list(observations.notes)
    sections: dict[tuple[str, ...], list[Summary]] = defaultdict(list)
    for setting in sorted(by_setting, key=_order):
        summary = _summary(setting, by_setting[setting])
        sections[setting.study, setting.method, setting.varied, setting.stimulus].append(summary)
        notes += _notes(summary, by_setting[setting])
    observers = sorted({answer.observer for answer in observations.answers})
    return Analysis(list(map(Section, sections.values())), observers, list(dict.fromkeys(notes)))


def mean_across(values: Sequence[float]) -> Mean:
    count = len(values)
    if count < 2:
        return Mean(values[0], None)
    return Mean(fmean(values), float(stdtrit(count - 1, 0.975)) * stdev(values) / math.sqrt(count))


def _summary(setting: Setting, answers: Sequence[Observation]) -> Summary:
    means = _by_observer((each.observer, each.value) for each in answers)
    angles = _by_observer((each.observer, each.breakup_angle_deg) for each in answers)
    rates_hz = [each.shown_field_rate_hz for each in answers if each.shown_field_rate_hz]
    rate_hz = round(median(rates_hz), 1) if rates_hz else None
    return Summary(
        setting,
        means,
        len(answers),
        mean_across(list(means.values())),
        mean_across(list(angles.values())) if angles else None,
        rate_hz,
        predict(setting, rate_hz or setting.field_rate_hz, answers[0].folder),
    )


def _by_observer(values: Iterable[tuple[str, float | None]]) -> dict[str, float]:
    own = defaultdict(list)
    for observer, value in values:
        if value is not None:
            own[observer].append(value)
    return {observer: fmean(own[observer]) for observer in sorted(own)}


def _notes(summary: Summary, answers: Sequence[Observation]) -> list[str]:
    setting, notes = summary.setting, []
    if setting.relative_luminance:
        notes.append("The monitor was not calibrated, so luminance levels are relative.")
    if len(summary.by_observer) == 1:
        notes.append("A condition with one observer has no interval.")
    if not setting.colour and not setting.picture:
        notes.append("Where no colour is given, the metrics are those of a white block.")
    if summary.prediction.problem:
        notes.append(f"Some conditions have no RCS or relative CBU. {summary.prediction.problem}")
    rates_hz = [each.shown_field_rate_hz for each in answers if each.shown_field_rate_hz]
    if rates_hz and max(rates_hz) > _SAME_RATE * min(rates_hz):
        notes.append(
            f"Trials of {setting.scheme} ran at field rates over 10% apart, and are pooled."
        )
    return notes


def _order(setting: Setting) -> list[object]:
    return [-math.inf if value is None else value for value in vars(setting).values()]
