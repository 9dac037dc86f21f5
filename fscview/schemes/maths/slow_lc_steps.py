"""What a pixel's search for its LC goals aims at, and the steps that cannot raise its error.

`columns` hold each goal's weighted colour, with the inverse of its square.
"""

from typing import Any

from fscview.compute.kernels import formula
from fscview.compute.lanes import clip, lanes, pick
from fscview.schemes.maths.least_squares import unbounded
from fscview.schemes.maths.triples import Matrix, Triple, dot, each, minus, plus, scaled, times

DARK, _RIDGE = 1e-10, 1e-3
# The weights hold only for small errors. Between these, the aim goes over from the picture to the
# scheme's own colour.
_NEAR, _LOST = 5.0, 12.0


@formula
def aim_of(colour: Triple, own: Triple, weigh: Matrix) -> Triple:
    missed = minus(colour, own)
    size = times(weigh, missed)
    trust = clip((_LOST**2 - dot(size, size)) * (1 / (_LOST**2 - _NEAR**2)))
    return plus(own, scaled(missed, trust))


@formula
def sweep(columns: Any, goals: Any, at: int, fields: int, residual: Triple) -> Triple:
    """The best value for one goal at a time."""
    for place in range(at, at + fields):
        (column, inverse), goal = columns[place], goals[place]
        goals[place] = clip(goal + dot(column, residual) * inverse)
        residual = minus(residual, scaled(column, goals[place] - goal))
    return residual


@formula
def leap(columns: Any, goals: Any, at: int, fields: int, residual: Triple, moves: Any) -> Triple:
    """The least change of light that makes up the residual, as far as the first bound."""
    diagonal, cross = (lanes(_RIDGE), lanes(_RIDGE), lanes(_RIDGE)), (lanes(0), lanes(0), lanes(0))
    for field in range(fields):
        (column, inverse), goal = columns[at + field], goals[at + field]
        moves[field] = pick((goal > 0) & (goal < 1), inverse, 0)
        a, b, c = scaled(column, moves[field])
        diagonal = plus(diagonal, each((a, b, c), column))
        cross = plus(cross, (b * column[2], a * column[2], a * column[1]))
    pull, too_far = unbounded(diagonal, cross, residual), lanes(1)
    for field in range(fields):
        goal = goals[at + field]
        move = moves[field] = moves[field] * dot(columns[at + field][0], pull)
        too_far = max(too_far, abs(move) / (pick(move > 0, 1 - goal, goal) + DARK))
    # The overshoot lands the first to arrive exactly on its bound.
    reach = 1.0001 / too_far
    for field in range(fields):
        goal = goals[at + field]
        goals[at + field] = clip(goal + reach * moves[field])
        residual = minus(residual, scaled(columns[at + field][0], goals[at + field] - goal))
    return residual
