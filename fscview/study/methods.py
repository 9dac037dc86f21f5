"""A draft of a paper's methods paragraph, from the records of a study's sittings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from fscview.study.conditions import VARIED

Record = Mapping[str, Any]

_SHOWN = {
    "live": "Fields were shown in turn, in step with the monitor's refreshes",
    "synthesised": "No fields were shown: each stimulus was a simulated retinal image",
    "prototype": "Stimuli were shown on the prototype, and instructions on a monitor",
}
_LEVELS = {
    "scheme": ("scheme", ""),
    "colour": ("colour", ""),
    "picture": ("picture", ""),
    "size_deg": ("target width", "°"),
    "background": ("background", ""),
    "luminance_cd_per_m2": ("luminance", " cd/m²"),
    "field_rate_hz": ("field rate", " Hz"),
}
_MOVEMENTS = {
    "speed_mm_per_s": "pursuit at {} mm/s",
    "speed_deg_per_s": "pursuit at {}°/s",
    "saccade_deg": "saccades of {}°",
}


def methods_of(records: Iterable[Record], notes: list[str]) -> dict[str, str]:
    """A paragraph for each study. Where sittings differ, it gives each way that they were."""
    by_study: dict[str, list[tuple[str, list[str]]]] = defaultdict(list)
    for record in records:
        try:
            sentences = [*_apparatus(record), *_procedure(record["study"]["settings"])]
            by_study[str(record["study"]["name"])].append((str(record["observer"]), sentences))
        except LookupError, TypeError, ValueError, AttributeError:
            notes.append(f"The record of the sitting {record.get('sitting')} is not whole.")
    return {name: _paragraph(sittings) for name, sittings in by_study.items()}


def _paragraph(sittings: Sequence[tuple[str, list[str]]]) -> str:
    observers = _count(len({observer for observer, _ in sittings}), "observer")
    parts = [f"{observers} took part, in {_count(len(sittings), 'sitting')}."]
    for place in zip(*(sentences for _, sentences in sittings), strict=True):
        for sentence in filter(None, dict.fromkeys(place)):
            count = place.count(sentence)
            share = f" (in {count} of the sittings)" * (count < len(sittings))
            parts.append(f"{sentence}{share}.")
    return " ".join(parts)


def _apparatus(record: Record) -> Iterator[str]:
    """Always as many sentences, of which some are empty."""
    monitor, live = record["monitor"], record["stimulus"] == "live"
    (width, height), white = monitor["resolution"], monitor["white_cd_per_m2"]
    # Beside a prototype, the monitor shows only words, and the size and white are the prototype's.
    display = "prototype" if record["prototype"] else "monitor"
    if record["prototype"]:
        name, drawn, rate = record["prototype"]["device"], "", ""
    else:
        name, drawn = monitor["name"] or "unnamed", f", and drawn by {record['renderer']}"
        rate = f" at {monitor['reported_hz']:.0f} Hz" if monitor["reported_hz"] else ""
    yield f"Stimuli were made by fscview {record['fscview_version']} on {record['system']}{drawn}"
    yield (
        f"The {display} ({name}) had {width} × {height} pixels{rate}, "
        f"and was {monitor['width_mm']:.0f} mm wide"
    )
    yield _SHOWN[record["stimulus"]]
    if record["calibration"]:
        yield (
            "The monitor was calibrated from a file"
            + f", and its white was {white or 0:.4g} cd/m²" * bool(white)
        )
    elif white:
        yield f"The {display} was not calibrated, and its white was stated to be {white:.4g} cd/m²"
    else:
        yield f"The {display} was not calibrated, so luminances are relative"
    response = record["response"]
    allowed = f"given as {response['given']}" if response else "assumed to be instant"
    yield f"The monitor's response was {allowed}" * live
    yield " ".join(record.get("fidelity", ())).removesuffix(".")
    rates = (
        f"{_listed([round(each) for each in rates_hz])} Hz for {scheme}"
        for scheme, rates_hz in record["field_rates_hz"].items()
    )
    yield f"The field rates were {said}" if (said := "; ".join(rates)) else ""
    yield "A marker was sent at each onset and cue" * bool(record["markers"])


def _procedure(study: Record) -> Iterator[str]:
    given, method = study["conditions"], study["method"]
    yield f"The viewing distance was {study['viewing']['distance_mm']:g} mm"
    levels = [
        f"{name} ({_listed(given[key])}{unit})"
        for key, (name, unit) in _LEVELS.items()
        if any(given.get(key) or ())
    ]
    moves = (text.format(_listed(given[key])) for key, text in _MOVEMENTS.items() if given[key])
    levels += [f"eye movement ({said})"] if (said := "; ".join(moves)) else []
    yield f"The conditions were every combination of {_listed(levels)}"
    timing = f"Each stimulus lasted {study['stimulus_s']:g} s, after {study['dark_s']:g} s"
    yield (timing + (" of fixation" if study["fixation"] else " of darkness")) * (
        method != "adjustment"
    )
    yield _task(study)
    repeats = "once" if study["repeats"] == 1 else f"{study['repeats']} times"
    yield f"Each condition was run {repeats}, in a random order (seed {study['seed']})"
    practice = study["practice_trials"]
    yield f"{_count(practice, 'practice trial')} came first" * bool(practice)
    yield f"{_count(study['catch_trials'], 'catch trial')} came among the others" * bool(
        study["catch_trials"]
    )
    yield f"A break came every {_count(study['break_every'], 'trial')}" * bool(study["break_every"])


def _task(study: Record) -> str:
    if study["method"] == "rating":
        return "Observers rated the breakup from 1 (imperceptible) to 5 (very annoying)"
    if study["method"] == "paired-comparison":
        return "Observers saw every two displays in turn, and chose one"
    if study["method"] == "adjustment":
        varied = VARIED[study["adjustment"]["vary"].removeprefix("walked-")].label
        return f"Observers adjusted the {varied} to their threshold for breakup"
    staircase = study["staircase"]
    rule = "QUEST+ staircase" if staircase["rule"] == "quest+" else "weighted up-down staircase"
    return (
        f"Observers chose which of two intervals had fringes. A {rule} of {staircase['trials']} "
        f"trials found the {_listed([VARIED[each].label for each in staircase['vary']], 'or')} "
        "at which 75% of answers were right"
    )


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _listed(values: Sequence[object], joined_by: str = "and") -> str:
    *most, last = (
        f"{each:g}" if isinstance(each, float) else str(each) or "black" for each in values
    )
    return f"{', '.join(most)} {joined_by} {last}" if most else last
