"""Means and 95% intervals across observers, and their correlation with the metrics."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from statistics import correlation, fmean, median, stdev
from typing import Literal

from scipy.special import stdtrit

from fscview.study.comparisons import Comparison, comparisons_of
from fscview.study.methods import methods_of
from fscview.study.observations import Observation, Observations, Setting
from fscview.study.predictions import Prediction, predict
from fscview.version import VERSION

FORMAT_VERSION = 1
METRICS = {"rcs": "RCS", "relative_cbu": "Relative CBU", "predicted_rating": "Predicted rating"}

# The JSON key and the heading of the mean, by what was varied.
MEASURES = {
    "": ("mos", "Mean opinion score"),
    "speed": ("threshold_mm_per_s", "Threshold speed (mm/s)"),
    "distance": ("threshold_mm", "Threshold distance (mm)"),
    "field-rate": ("threshold_hz", "Threshold field rate (Hz)"),
    "luminance": ("threshold_cd_per_m2", "Threshold luminance (cd/m²)"),
    "saccade": ("threshold_deg", "Threshold saccade (°)"),
}

Doubt = Literal["", "at chance", "a bound"]

_SAME_RATE = 1.1
_LEAST_SPREAD = 1e-3


@dataclass(frozen=True)
class Mean:
    """The mean of the observers' own means, and the half-width of its 95% t interval."""

    value: float
    ci95: float | None


@dataclass(frozen=True)
class Summary:
    """One setting's answers. `by_observer` holds each observer's mean.

    answers: how many are in the mean.
    guesses, bounds: how many thresholds were at chance, and how many others are only bounds.
    doubt: what the mean is of, where too few thresholds were sound to leave those out.
    """

    setting: Setting
    by_observer: dict[str, float]
    answers: int
    mean: Mean
    breakup_angle_deg: Mean | None
    shown_field_rate_hz: float | None
    prediction: Prediction
    guesses: int
    bounds: int
    doubt: Doubt

    def metric(self, name: str) -> float | None:
        return getattr(self.prediction, name)

    def as_json(self) -> dict[str, object]:
        entry = {"scheme": self.setting.scheme, "n": len(self.by_observer)}
        entry |= {MEASURES[self.setting.varied][0]: self.mean.value, "ci95": self.mean.ci95}
        if angle := self.breakup_angle_deg:
            entry |= {"breakup_angle_deg": angle.value, "breakup_angle_ci95": angle.ci95}
        if self.setting.varied:
            entry |= {"at_chance": self.doubt == "at chance", "at_limit": self.doubt == "a bound"}
            entry |= {"answers_at_chance": self.guesses, "answers_at_limit": self.bounds}
        entry |= {name: self.metric(name) for name in METRICS}
        entry |= {"answers": self.answers, "shown_field_rate_hz": self.shown_field_rate_hz}
        return entry | {k: None if v == "" else v for k, v in asdict(self.setting).items()}


@dataclass(frozen=True)
class Section:
    """The settings of one study, method, stimulus and eye movement, which may be correlated."""

    summaries: list[Summary]

    @property
    def first(self) -> Setting:
        return self.summaries[0].setting

    def points(self, metric: str) -> list[tuple[float, Summary]]:
        sound = (each for each in self.summaries if not each.doubt)
        return [(x, each) for each in sound if (x := each.metric(metric)) is not None]

    @property
    def metrics(self) -> list[str]:
        return [name for name in METRICS if name != "predicted_rating" or not self.first.varied]

    def r(self, metric: str, of_angle: bool = False) -> float | None:
        """Pearson's r. None with under three settings, or where either side is constant."""
        means = ((x, s.breakup_angle_deg if of_angle else s.mean) for x, s in self.points(metric))
        points = [(x, mean.value) for x, mean in means if mean]
        sides = list(zip(*points, strict=True))
        if len(points) < 3 or any(max(each) - min(each) < _LEAST_SPREAD for each in sides):
            return None
        return correlation(sides[0], sides[1])

    def by_luminance(self) -> list[Section]:
        """No metric depends on luminance, so each level is also judged alone. Empty with one."""
        levels = defaultdict(list)
        for each in self.summaries:
            levels[each.setting.luminance_cd_per_m2].append(each)
        return [Section(each) for each in levels.values()] if len(levels) > 1 else []

    def correlations(self) -> list[dict[str, object]]:
        return [
            {
                "study": self.first.study or None,
                "method": self.first.method,
                "stimulus": self.first.stimulus or None,
                "eye": self.first.eye,
                "of": MEASURES[self.first.varied][0],
                "metric": metric,
                "n": len(self.points(metric)),
                "r": self.r(metric),
                "r_of_breakup_angle": self.r(metric, of_angle=True),
            }
            for metric in self.metrics
        ]


@dataclass(frozen=True)
class Analysis:
    """catches: as in `Observations`. methods: a paragraph for each study that has records."""

    sections: list[Section]
    comparisons: list[Comparison]
    observers: list[str]
    notes: list[str]
    catches: dict[tuple[str, str], list[bool]]
    methods: dict[str, str]

    def as_json(self) -> dict[str, object]:
        summaries = [summary for section in self.sections for summary in section.summaries]
        return {
            "format_version": FORMAT_VERSION,
            "fscview_version": VERSION,
            "observers": self.observers,
            "conditions": [each.as_json() for each in summaries if not each.setting.varied],
            "thresholds": [each.as_json() for each in summaries if each.setting.varied],
            "correlations": [row for section in self.sections for row in section.correlations()],
            "correlations_by_luminance": [
                row | {"luminance_cd_per_m2": level.first.luminance_cd_per_m2}
                for section in self.sections
                for level in section.by_luminance()
                for row in level.correlations()
            ],
            "comparisons": [each.as_json() for each in self.comparisons],
            "catch_trials": [
                {"study": study, "observer": observer, "passed": sum(each), "trials": len(each)}
                for (study, observer), each in self.catches.items()
            ],
            "methods": [{"study": study, "text": text} for study, text in self.methods.items()],
            "notes": self.notes,
        }


def analysis_of(observations: Observations) -> Analysis:
    by_setting: dict[Setting, list[Observation]] = defaultdict(list)
    for answer in observations.answers:
        if not answer.setting.versus:
            by_setting[answer.setting].append(answer)
    comparisons = comparisons_of([each for each in observations.answers if each.setting.versus])
    notes = list(observations.notes)
    notes += [note for each in comparisons if each.target is None for note in each.scale.notes]
    sections: dict[tuple[str, ...], list[Summary]] = defaultdict(list)
    for setting in sorted(by_setting, key=_order):
        summary = _summary(setting, by_setting[setting])
        kind = setting.study, setting.method, setting.varied, setting.stimulus, setting.eye
        sections[kind].append(summary)
        notes += _notes(summary, by_setting[setting])
    observers = sorted({answer.observer for answer in observations.answers})
    found = list(map(Section, sections.values()))
    methods = methods_of(observations.records, notes)
    notes = list(dict.fromkeys(notes))
    return Analysis(found, comparisons, observers, notes, observations.catches, methods)


def mean_across(values: Sequence[float]) -> Mean:
    count = len(values)
    if count < 2:
        return Mean(values[0], None)
    return Mean(fmean(values), float(stdtrit(count - 1, 0.975)) * stdev(values) / math.sqrt(count))


def _summary(setting: Setting, given: Sequence[Observation]) -> Summary:
    seen = [each for each in given if not each.at_chance]
    sound = [each for each in seen if not each.at_limit]
    # Where most are bounds, the few that are not would give a mean that leans the other way.
    doubt: Doubt = "at chance" if not seen else "a bound" if 2 * len(sound) < len(seen) else ""
    answers = {"at chance": given, "a bound": seen, "": sound}[doubt]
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
        len(given) - len(seen),
        len(seen) - len(sound),
        doubt,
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
    notes += [
        f"{each.observer} answered at chance in some staircases, which give no threshold."
        for each in answers
        if each.at_chance
    ]
    if summary.bounds:
        notes.append("Some thresholds are only bounds, being unsettled or at a range's end.")
    if summary.doubt:
        notes.append("Conditions that are at chance or only a bound are in no correlation.")
    if setting.background or setting.eye == "saccade":
        notes.append("The metrics are those of pursuit over black, whatever a trial had.")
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
