"""Figures for each of the Kodak photographs, on the ideal panel at the photograph's own size."""

from functools import cache

import numpy as np

from fscview import Panel, load_picture, solve
from fscview.compute.arrays import size_of
from fscview.metrics.summary import measure_against, reference_of
from fscview.panel.lsf import Gaussian


@cache
def photographs(data):
    targets = [load_picture(path) for path in sorted(data.glob("kodak/*.png"))]
    return [(target, reference_of(target)) for target in targets]


@cache
def measured(data, scheme, zones=(32, 24), sigma=0.7, **settings):
    """Each figure, as an array over the photographs. `scheme` is a name or a function."""
    found = []
    for target, reference in photographs(data):
        panel = Panel(size_of(target), zones, lsf=Gaussian(sigma))
        drive = (
            scheme(target, panel) if callable(scheme) else solve(target, panel, scheme, **settings)
        )
        found.append(vars(measure_against(reference, drive, panel)))
    return {name: np.array([each[name] for each in found]) for name in found[0]}


def mean(data, figure, *setup, **settings):
    return measured(data, *setup, **settings)[figure].mean()
