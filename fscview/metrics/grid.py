"""Rows of figures, judged against requirements and laid out along what was varied."""

import operator
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fscview.compute.arrays import Floats
from fscview.errors import InputError, unknown_name, warn
from fscview.metrics.declared import METRICS, Row
from fscview.panel.keys import as_text

_TESTS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


@dataclass(frozen=True)
class Requirement:
    key: str
    sign: str
    limit: float

    @staticmethod
    def parse(text: str, also: Iterable[str] = ()) -> Requirement:
        """KEY<VALUE, where KEY is a metric or one of `also`. A share may be in per cent."""
        plain = text.replace("≤", "<=").replace("≥", ">=")
        found = re.fullmatch(
            r"\s*([\w.]+)\s*([<>]=?)\s*([-+]?\d*\.?\d+(?:e-?\d+)?)\s*(%?)\s*", plain
        )
        if not found:
            raise InputError(
                f'--require takes a figure and its limit, in quotes, such as "mean_de00<1" or '
                f'"gamut_ntsc>=90%", not {text!r}.'
            )
        key, limit = found[1].lower(), float(found[3]) / (100 if found[4] else 1)
        if key not in (known := [*METRICS, "field_rate_hz", *also]):
            raise unknown_name("figure", key, known)
        if key in METRICS and METRICS[key].is_share and limit > 5 and not found[4]:
            warn(f"{key} is a share, so {limit:g} is {limit:.0%}. Write {limit:g}% for per cent.")
        return Requirement(key, found[2], limit)

    def is_met(self, row: Row) -> bool:
        """Not where the figure has no value."""
        value = row.get(self.key, row.get("varied", {}).get(self.key))
        return isinstance(value, int | float) and _TESTS[self.sign](value, self.limit)

    def __str__(self) -> str:
        if (metric := METRICS.get(self.key)) and metric.is_share:
            return f"{metric.label} {self.sign} {100 * self.limit:g}%"
        return f"{metric.label if metric else self.key} {self.sign} {self.limit:g}"


def conditions_of(row: Row) -> dict[str, Any]:
    """What a row is of, but for its picture."""
    when = {"time_s": row["time_s"]} if "time_s" in row else {}
    return {"scheme": row["scheme"], "zones": row["zones"], **row.get("varied", {}), **when}


def means_over_pictures(rows: Iterable[Row]) -> list[Row]:
    """A mean meets the requirements, or fits the timing, only if every picture does."""
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        groups[repr(conditions_of(row))].append(row)
    means = []
    for group in groups.values():
        mean = group[0] | {"picture": f"mean of {len(group)}"}
        for key in METRICS.keys() & mean.keys():
            values = [row[key] for row in group if row[key] is not None]
            mean[key] = fmean(values) if values else None
        means.append(mean | {k: all(r[k] for r in group) for k in ("fits", "meets") if k in mean})
    return means


@dataclass(frozen=True, eq=False)
class Grid:
    """One figure along one or two keys. The arrays have an axis for each key, in that order.

    label: what sets it apart from the other Grids, starting with the scheme.
    values: NaN where a case failed or has no such figure.
    """

    label: str
    keys: tuple[str, ...]
    axes: tuple[list[Any], ...]
    values: Floats
    fits: NDArray[np.bool_]
    meets: NDArray[np.bool_]


def grids_of(rows: Sequence[Row], metric: str) -> list[Grid]:
    """Along time for a series, or else the first two keys that were varied, or else the zones."""
    means = means_over_pictures(rows)
    places = [conditions_of(row) for row in means]
    every: dict[str, list[Any]] = {key: [] for place in places for key in place}
    for key, values in every.items():
        values += _in_order({as_text(place.get(key)): place.get(key) for place in places}.values())
    differing = [key for key, values in every.items() if len(values) > 1]
    varied = [key for key in rows[0].get("varied", {}) if key not in ("scheme", "pane")]
    along = [key for key in varied if key in differing][:2] or varied[:1] or ["zones"]
    along = ["time_s"] if "time_s" in every else along
    apart = [key for key in differing if key not in (*along, "scheme")]
    if "panel" in along:  # whose zones go with it
        apart = [key for key in apart if key != "zones"]
    axes, grids = tuple(every[key] for key in along), {}
    for row, place in zip(means, places, strict=True):
        label = ", ".join([place["scheme"], *(f"{k} {as_text(place.get(k))}" for k in apart)])
        if label not in grids:
            empty = np.full([len(axis) for axis in axes], np.nan)
            grids[label] = Grid(label, tuple(along), axes, empty, empty != 0, empty == 0)
        cell = tuple(axis.index(place[key]) for key, axis in zip(along, axes, strict=True))
        grid, value = grids[label], row.get(metric)
        grid.values[cell] = np.nan if value is None else value
        grid.fits[cell], grid.meets[cell] = row["fits"], row.get("meets", False)
    return list(grids.values())


def position_of(value: Any) -> float | None:
    """Where a value lies on an axis: a number as it is, and zones or a size by their count."""
    if isinstance(value, str) and (pair := re.fullmatch(r"(\d+)x(\d+)", value)):
        return int(pair[1]) * int(pair[2])
    return value if isinstance(value, int | float) and not isinstance(value, bool) else None


def _in_order(values: Iterable[Any]) -> list[Any]:
    places = [(position_of(value), value) for value in values]
    known = all(position is not None for position, _ in places)
    return [value for _, value in (sorted(places) if known else places)]
