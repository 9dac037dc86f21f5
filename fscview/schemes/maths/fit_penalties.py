"""Penalties on the fields' luminance, which keep it centred in time and hold its flicker down.

An eye lines the picture up with the light's mean time, so a sharp main field lands true only while
that time is its own. A limit on flicker is held by an augmented Lagrangian.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fscview.compute.arrays import Floats, Ints
from fscview.optics.flicker import BLOCKS, phasors
from fscview.optics.response import response_of
from fscview.schemes.maths.fit_loss import POINTS, Loss, Sample, Terms, main_field, ridge_of
from fscview.schemes.maths.slow_lc_tables import passing_of
from fscview.schemes.recipe import Job

# What a doubled edge costs. Two fields have little say in it.
_LIGHTNESS = {2: 0.0, 3: 0.128}
# That adds to breakup, so three fields need less of the weight for the same colour error.
_WEIGHT_SHARE = {2: 1.0, 3: 0.83}
# Centring's penalty follows breakup's weight, but only so far: more would wash the colours out.
_CENTRING, _MOST_CENTRING, _CENTRED_FIELDS = {2: 0.65, 3: 0.35}, 0.35, 0.05
# A lower limit comes in over this many steps. At once, it leaves the fields all alike.
_EASED_STEPS = 150
# Two fields are centred on the first at this flicker, and share the light two to one at that.
_CENTRED_FLICKER, _SHARED_FLICKER = 1.5, 0.6
# Once they share it, breakup's weight is multiplied by this, but grows by no more than that.
_SHARED_GAIN, _SHARED_EXTRA = 2.2, 0.9
# Centring then keeps this share of its penalty, and more as flicker falls well short of its limit.
_SHARED_CENTRING, _UNUSED = 0.055, 3.0
# In ΔE for a flicker of 1: the charge on an excess, how fast it is learnt, and its most.
_STIFFNESS, _LEARNING, _DEAREST = 1.0, 0.1, 4.0
_URGENT, _MOST_EXCESS = 1.0, 0.15
# Modulations under about this are squared, so that a block can rest at none.
_SOFT = 0.02


@dataclass(frozen=True, eq=False)
class Penalties:
    """What one step's loss tells the next.

    terms: its `penalties` are (block rows, 3, block columns), or one block for the whole picture.
    shared: from 0 to 1, how far the limit makes two fields share the light.
    phasors: of the fields in the scheme's own order.
    multiplier: the limit's.
    surcharge: a further charge on flicker, for as long as it is over the limit.
    """

    terms: Terms
    fields: int
    limit: float | None
    shared: float
    phasors: NDArray[np.complex128]
    multiplier: float = 0.0
    surcharge: float = 0.0

    @staticmethod
    def of(job: Job, fields: int, limit: float | None, binding: bool = False) -> Penalties:
        weight, turns, shared = job.recipe.in_force("breakup_weight"), np.zeros(3, complex), 0.0
        if limit is not None:
            turns[list(job.order)] = phasors(job.panel, job.field_rate_hz, job.shown_shares, fields)
            if fields == 2 and binding:
                shared = float(np.interp(limit, (_SHARED_FLICKER, _CENTRED_FLICKER), (1, 0)))
        # The ridge would hand the light back to the main field.
        ridge = ridge_of(fields, weight * (1 - 0.9 * shared))
        weight += shared * min((_SHARED_GAIN - 1) * weight, _SHARED_EXTRA)
        weight *= _WEIGHT_SHARE[fields]
        terms = Terms(
            weight,
            ridge,
            np.zeros((1, 3, 1)),
            main_field(fields),
            _passing(job),
            _LIGHTNESS[fields],
        )
        return Penalties(terms, fields, limit, shared, turns)

    def pressed(self) -> Penalties:
        return replace(self, surcharge=min(max(3 * self.surcharge, _URGENT), _DEAREST))

    def terms_for(self, sample: Sample) -> Terms:
        penalties = self.terms.penalties
        if len(penalties) == 1:
            return self.terms
        penalties = (penalties if sample.vertical else penalties.T)[..., _blocks(len(sample.lines))]
        return replace(self.terms, penalties=penalties.astype(np.float32)[_blocks(POINTS)])

    def after(self, loss: Loss, sample: Sample, taken: int) -> Penalties:
        times, total, main = np.arange(3), loss.luminances.sum() + 1e-12, main_field(self.fields)
        centre = float(times @ loss.luminances / total)
        lean = min(max((centre - main) / _CENTRED_FIELDS, -1), 1)
        lean *= min(self.terms.weight * _CENTRING[self.fields], _MOST_CENTRING)
        penalties = (lean * loss.breakup * (times - centre) / total)[None, :, None]
        if self.limit is None:
            return replace(self, terms=replace(self.terms, penalties=penalties))
        flicker, slopes = self.flicker_of(loss, sample)
        # A dear limit is learnt in proportion, or a low one would take too many steps.
        limit = self.limit + max(_SHARED_FLICKER - self.limit, 0) * max(1 - taken / _EASED_STEPS, 0)
        excess = min(flicker - limit, _MOST_EXCESS) * (1 + self.multiplier)
        multiplier = min(max(self.multiplier + _LEARNING * excess, 0), _DEAREST)
        charge = max(multiplier + _STIFFNESS * excess, 0) + self.surcharge * (excess > 0)
        easing = (
            max(1 - _SHARED_CENTRING + _UNUSED * min(flicker - 0.7 * limit, 0), 0) * self.shared
        )
        penalties = (1 - easing) * penalties + charge / total * slopes
        terms = replace(self.terms, penalties=penalties, centre=centre if self.shared else main)
        return replace(self, terms=terms, multiplier=multiplier)

    def flicker_of(self, loss: Loss, sample: Sample) -> tuple[float, Floats]:
        """Local flicker, and its derivative by each block's share of each field's luminance."""
        bands = loss.parts.reshape(BLOCKS, -1, *loss.parts.shape[1:]).sum(axis=1)[:, 2:]
        blocks = bands @ np.eye(BLOCKS)[_blocks(len(sample.lines))]
        blocks = blocks if sample.vertical else blocks.T
        waves, means = self.phasors @ blocks, blocks.sum(axis=1) + 1e-12
        flicker = np.abs(waves).sum() / means.sum()
        directions = waves.conj() / np.hypot(np.abs(waves), _SOFT * means)
        return float(flicker), (directions[:, None] * self.phasors[:, None]).real - flicker


def _passing(job: Job) -> Floats | None:
    """`passing_of`, for three fields in the scheme's own order."""
    if not job.recipe.allow_for_lc:
        return None
    if (response := response_of(job.panel, job.field_rate_hz, job.shown_shares)) is None:
        return None
    passing, order = np.zeros((job.panel.size[1], 3, 3), np.float32), np.array(job.order)
    passing[:, order[:, None], order] = passing_of(response, len(order))
    return passing


def _blocks(count: int) -> Ints:
    """The block of each of `count` evenly spaced samples."""
    return (2 * np.arange(count) + 1) * BLOCKS // (2 * count)
