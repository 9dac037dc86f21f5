"""Fit `fscview predict` to the ratings in assets/ratings.toml, and test it on those left out.

It prints the numbers that fscview/metrics/rating.py holds, and the errors in docs/predict.md.
"""

import tomllib
from dataclasses import astuple, dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from fscview import Panel
from fscview.colour.spaces import linear_of_codes
from fscview.files.assets import ASSETS
from fscview.metrics.fringes import Target
from fscview.metrics.prediction import Predictor
from fscview.metrics.rating import Model, Noticing
from fscview.panel.timing import Timing
from fscview.schemes.recipe import Recipe

# The scatter of each set about the model. A set counts by the inverse of its own.
LIVE_SCATTER, STILLS_SCATTER = 0.05, 0.4


@dataclass(frozen=True)
class Rated:
    predictor: Predictor
    speed_deg_per_s: float
    field_rate_hz: float
    rating: float
    noticed_share: float | None = None

    @property
    def is_live(self) -> bool:
        return self.noticed_share is not None


def published() -> list[Rated]:
    sets = tomllib.loads((ASSETS / "ratings.toml").read_text(encoding="utf-8"))
    live, stills, panel = sets["live"], sets["stills"], Panel.ideal()
    white = Target(live["size_deg"], white_cd_per_m2=live["white_cd_per_m2"])
    rgb = Predictor(replace(panel, timing=Timing(led_duty=live["duty"])), Recipe(), white)
    rated = [
        Rated(rgb, speed["deg_per_s"], rate_hz, rating, noticed / live["observers"])
        for speed in live["speeds"]
        for rate_hz, rating, noticed in zip(
            live["field_rates_hz"], speed["ratings"], speed["noticed"], strict=True
        )
    ]
    for each in stills["colours"]:
        colour = linear_of_codes(each["codes"], "A colour")
        block = Target(stills["size_deg"], colour, white_cd_per_m2=stills["white_cd_per_m2"])
        for scheme, rating in zip(stills["schemes"], each["ratings"], strict=True):
            predictor = Predictor(panel, Recipe(scheme), block)
            rate_hz = predictor.predict().field_rate_hz
            rated.append(Rated(predictor, stills["deg_per_s"], rate_hz, rating))
    return rated


def predicted(model: Model, rated: list[Rated]) -> np.ndarray:
    keys = [(each.predictor, each.speed_deg_per_s) for each in rated]
    curves = {key: model.ratings(key[0].fringes, key[1]) for key in set(keys)}
    return np.array([curves[k].at(each.field_rate_hz) for k, each in zip(keys, rated, strict=True)])


def fit(rated: list[Rated], start: Model | None = None) -> Model:
    ratings = [each.rating for each in rated]
    scatter = [LIVE_SCATTER if each.is_live else STILLS_SCATTER for each in rated]

    def residuals(values: np.ndarray) -> np.ndarray:
        return (predicted(Model(*values.tolist()), rated) - ratings) / scatter

    first = astuple(start or Model(2, 1, 1, 1, 2))
    found = least_squares(residuals, first, bounds=(0.05, 20), diff_step=1e-3, ftol=1e-5)
    return Model(*found.x.round(3).tolist())


def fit_noticing(live: list[Rated]) -> Noticing:
    def residuals(values: np.ndarray) -> list[float]:
        return [Noticing(*values).share(each.rating) - each.noticed_share for each in live]

    return Noticing(*least_squares(residuals, (1.5, 2), bounds=(1.01, 9)).x.round(3).tolist())


def left_out(rated: list[Rated], groups: list[object], start: Model) -> np.ndarray:
    """Each rating, from a fit that never saw its group. Those of the group None are NaN."""
    found = np.full(len(rated), np.nan)
    for group in dict.fromkeys(group for group in groups if group is not None):
        out = np.array([each == group for each in groups])
        model = fit([each for each, is_out in zip(rated, out, strict=True) if not is_out], start)
        found[out] = predicted(model, rated)[out]
    return found


def groupings(rated: list[Rated]) -> dict[str, list[object]]:
    return {
        "speed": [each.speed_deg_per_s if each.is_live else None for each in rated],
        "colour": [None if each.is_live else each.predictor.target.colour for each in rated],
        "scheme": [None if each.is_live else each.predictor.recipe.scheme for each in rated],
    }


def main() -> None:
    rated = published()
    model, live = fit(rated), np.array([each.is_live for each in rated])
    noticing = fit_noticing([each for each in rated if each.is_live])
    ratings, fitted = np.array([each.rating for each in rated]), predicted(model, rated)
    rows = {
        "Live ratings, in the fit": np.where(live, fitted, np.nan),
        "Stills, in the fit": np.where(live, np.nan, fitted),
    }
    rows |= {f"Each {k} left out": left_out(rated, v, model) for k, v in groupings(rated).items()}
    print(model, noticing, "", sep="\n")
    print("| Test | RMS error | Worst | Pearson's r |\n| --- | --- | --- | --- |")
    for name, found in rows.items():
        known = ~np.isnan(found)
        errors, r = (found - ratings)[known], np.corrcoef(found[known], ratings[known])[0, 1]
        print(f"| {name} | {np.sqrt(np.mean(errors**2)):.2f} | {abs(errors).max():.2f} | {r:.3f} |")
    gaps = [
        noticing.share(rating) - each.noticed_share
        for rating, each in zip(rows["Each speed left out"], rated, strict=True)
        if each.is_live
    ]
    print(
        f"\nThe share who notice, from those left out: RMS {np.sqrt(np.mean(np.square(gaps))):.2f}"
    )


if __name__ == "__main__":
    main()
