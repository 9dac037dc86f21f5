"""A Bradley–Terry scale of schemes, from choices between pairs of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components
from scipy.special import expit, ndtri, stdtrit

_LOGIT_FLATTENING = (16 * 3**0.5 / (15 * np.pi)) ** 2


class Choice(NamedTuple):
    observer: str
    preferred: str
    other: str


@dataclass(frozen=True)
class Score:
    """In log odds, about the mean of its `group`: the schemes that comparisons connect it to."""

    scheme: str
    score: float
    ci95: float
    group: int


@dataclass(frozen=True)
class Pair:
    """`difference` is the scheme's score less that of `versus`. `wins` are the scheme's."""

    scheme: str
    versus: str
    wins: int
    trials: int
    difference: float
    ci95: float


@dataclass(frozen=True)
class Scale:
    observers: int
    scores: list[Score]
    pairs: list[Pair]
    notes: list[str]


def scale_of(choices: Sequence[Choice]) -> Scale:
    names = sorted({name for each in choices for name in (each.preferred, each.other)})
    observers = sorted({each.observer for each in choices})
    wins = np.zeros((len(observers), len(names), len(names)))
    for (observer, preferred, other), count in Counter(choices).items():
        wins[observers.index(observer), names.index(preferred), names.index(other)] = count
    count, groups = connected_components(wins.sum(axis=0), directed=False)
    scores, pairs, notes = list[Score](), list[Pair](), []
    for group in range(count):
        members = np.flatnonzero(groups == group)
        found = _group([names[i] for i in members], wins[:, members][:, :, members], group + 1)
        scores, pairs = scores + found[0], pairs + found[1]
    if count > 1:
        listed = "; ".join(
            ", ".join(each.scheme for each in scores if each.group == group + 1)
            for group in range(count)
        )
        notes.append(f"No comparison links these groups, so each has a scale of its own: {listed}.")
    for pair in pairs:
        if pair.trials and pair.wins in (0, pair.trials):
            winner, loser = (pair.scheme, pair.versus)[:: 1 if pair.wins else -1]
            notes.append(
                f"{winner} was preferred to {loser} every time ({pair.trials}), so the true "
                "distance between them may be larger than the scale shows."
            )
    if len(observers) == 1:
        notes.append("With one observer, the scale's intervals speak for that observer alone.")
    return Scale(len(observers), scores, pairs, notes)


def _group(
    names: list[str], wins: NDArray[np.float64], group: int
) -> tuple[list[Score], list[Pair]]:
    """`wins` is (observer, preferred, other)."""
    from choix import ilsr_pairwise_dense

    wins = wins[wins.any(axis=(1, 2))]
    total, each_met = wins.sum(axis=0), wins + wins.transpose(0, 2, 1)
    met = each_met.sum(axis=0)
    # Firth's correction, spread evenly: it keeps a unanimous pair finite, and takes out the bias.
    padded = total + (met > 0) * (len(names) - 1) / (met > 0).sum()
    scores = ilsr_pairwise_dense(padded, max_iter=1000)
    chance = expit(scores[:, None] - scores)
    weights = met * chance * (1 - chance)
    by_trial = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True, rtol=1e-10)
    pulls = (wins - each_met * chance).sum(axis=2) @ by_trial
    # Pooling observers who differ flattens the scale, by a share that their variance gives.
    excess = len(wins) * (len(wins) * np.var(pulls, axis=0).sum() - np.trace(by_trial))
    flattening = np.sqrt(1 + 2 * _LOGIT_FLATTENING * max(excess, 0) / (len(names) - 1)) - 1

    def ci95(contrast: NDArray[np.float64]) -> float:
        """Observers differ, so their scatter counts where it is wider than chance alone."""
        width = ndtri(0.975) * np.sqrt(contrast @ by_trial @ contrast)
        if (count := len(wins)) > 1:
            scatter = np.sqrt(count) * np.std(pulls @ contrast, ddof=1)
            width = max(width, stdtrit(count - 1, 0.975) * scatter)
        return float(width + flattening * abs(contrast @ scores))

    unit, best_first = np.eye(len(names)), np.argsort(-scores, kind="stable")
    return (
        [Score(names[i], float(scores[i]), ci95(unit[i]), group) for i in best_first],
        [
            Pair(
                *(names[i], names[j]),
                *(int(total[i, j]), int(met[i, j])),
                *(float(scores[i] - scores[j]), ci95(unit[i] - unit[j])),
            )
            for i, j in combinations(best_first, 2)
        ],
    )
