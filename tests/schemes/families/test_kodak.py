"""Means over the Kodak photographs, against an independent NumPy implementation's."""

import numpy as np
import pytest

from fscview import Panel, load_picture, solve
from fscview.compute.arrays import size_of
from fscview.metrics.summary import measure_against, reference_of


@pytest.fixture(scope="module")
def means(public_data):
    targets = [load_picture(path) for path in sorted((public_data / "kodak").glob("*.png"))]
    references = [reference_of(target) for target in targets]

    def over_all(scheme, zones=(32, 24), **settings):
        figures = []
        for target, reference in zip(targets, references, strict=True):
            panel = Panel.ideal(size_of(target), zones)
            found = measure_against(reference, solve(target, panel, scheme, **settings), panel)
            figures.append(
                (
                    found.mean_de00,
                    found.pdr,
                    found.relative_cbu,
                    found.mean_s_de00,
                    found.relative_power,
                )
            )
        return np.mean(figures, axis=0)

    return over_all


@pytest.mark.parametrize(
    ("scheme", "settings", "de00", "pdr", "cbu"),
    [
        ("rgb", {"field_rate_hz": 360}, 0, 0, 0.80),
        ("rgb", {"field_rate_hz": 540}, 0, 0, 0.64),
        ("rgbw-min", {}, 0, 0, 0.67),
        ("stencil-240", {}, 0.04, 0.004, 0.51),
        ("stencil-180", {}, 0.39, 0.033, 0.47),
        ("stencil-lpd", {}, 1.62, 0.15, 0.72),
        ("stencil-lpd", {"zones": (64, 36)}, 1.35, 0.11, 0.77),
    ],
)
def test_published_schemes_are_at_most_a_tenth_worse(means, scheme, settings, de00, pdr, cbu):
    assert (
        means(scheme, **settings)[:3] <= 1.1 * np.array([de00, pdr, cbu]) + (0.05, 0.005, 0)
    ).all()


@pytest.mark.parametrize(
    ("scheme", "bounds"),
    [("lpd", (1, 1, 1)), ("fitted-2", (1, 0.055, 0.52)), ("fitted-3", (0.2, 1, 0.32))],
)
def test_the_other_schemes_keep_their_bounds(means, scheme, bounds):
    assert (means(scheme)[:3] < bounds).all()


def test_two_field_reaches_its_published_figures(means):
    de00, pdr, cbu, s_de00, _ = means("two-field", (80, 45))
    assert (np.array([de00, pdr, cbu, s_de00]) < (3, 0.41, 0.9, 1)).all()


def test_fit_is_truer_than_max_for_a_little_more_power(means):
    ratios = means("stencil-240", dimming="fit") / means("stencil-240")
    assert ratios[0] < 1
    assert ratios[4] <= 1.15
