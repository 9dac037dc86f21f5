"""The scales of a study's paired comparisons: over all of them, and on each target."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from fscview.study.observations import Observation
from fscview.study.scaling import Choice, Scale, scale_of


@dataclass(frozen=True)
class Comparison:
    """`target` is a picture or a colour, or None for all of them together."""

    study: str
    stimulus: str
    target: str | None
    scale: Scale

    def as_json(self) -> dict[str, object]:
        known = {"study": self.study or None, "stimulus": self.stimulus or None}
        return known | {"target": self.target} | asdict(self.scale)


def comparisons_of(answers: Sequence[Observation]) -> list[Comparison]:
    choices: dict[tuple[str, str], dict[str, list[Choice]]] = defaultdict(lambda: defaultdict(list))
    for answer in answers:
        setting = answer.setting
        order = (setting.scheme, setting.versus)[:: 1 if answer.value else -1]
        on_target = choices[setting.study, setting.stimulus][setting.picture or setting.colour]
        on_target.append(Choice(answer.observer, *order))
    found = []
    for section, by_target in sorted(choices.items()):
        pooled = [choice for each in by_target.values() for choice in each]
        found.append(Comparison(*section, None, scale_of(pooled)))
        if len(by_target) > 1:
            found += [
                Comparison(*section, name, scale_of(by_target[name])) for name in sorted(by_target)
            ]
    return found
