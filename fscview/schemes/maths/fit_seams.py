"""Keeping seams out of a fit.

Two regions may give one colour to different fields. Where they meet neither field has that colour,
and no small step mends it. So the first steps blur the LEDs. With two fields a seam can still form
as the blur fades, so zones of like colour, near and far, are drawn together for longer.
"""

from collections.abc import Callable

import numpy as np

from fscview.compute.arrays import Floats
from fscview.schemes.maths.zones import neighbourhood

_BLURRED_STEPS, _TIED_STEPS = 60, 120
_REACHES = 1, 2, 4, 8
# In √chromaticity.
_ALIKE = 0.02


def seamless(mean: Floats, level: Floats, fields: int) -> Callable[[Floats, int], Floats]:
    """What to do to √led after each step, given each zone's mean colour and its usual √led."""
    colour = neighbourhood(mean) + 1e-5
    colour = np.sqrt(colour / colour.sum(axis=2, keepdims=True))
    ties = [(n, _likeness(colour, n), _likeness(colour.swapaxes(0, 1), n)) for n in _REACHES]

    def smooth(root: Floats, step: int) -> Floats:
        if step < _BLURRED_STEPS:
            root = root + (1 - step / _BLURRED_STEPS) * (neighbourhood(root) - root)
        if fields > 2 or step >= _TIED_STEPS:
            return root
        tint, (reach, down, across) = root / level, ties[step % len(ties)]
        for lines, tie in ((tint, down), (tint.swapaxes(1, 2), across)):
            pull = (1 - step / _TIED_STEPS) / 2 * tie * (lines[:, reach:] - lines[:, :-reach])
            lines[:, :-reach] += pull
            lines[:, reach:] -= pull
        return tint * level

    return smooth


def _likeness(colour: Floats, reach: int) -> Floats:
    gap = colour[reach:] - colour[:-reach]
    return np.exp(-(gap * gap).sum(axis=2, keepdims=True) / _ALIKE**2)
