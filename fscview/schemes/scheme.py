"""A row in the table of schemes."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

from fscview.drive import Drive
from fscview.schemes.recipe import Job
from fscview.schemes.settings import SETTINGS


@dataclass(frozen=True)
class Scheme:
    """`function` gives the distinct fields, which the cycle shows `repeats` times.

    letters: one for each distinct field. Empty for a user's scheme, whose fields are not known.
    fields_per_frame: where the picture advances sooner than the end of the cycle.
    zoned: whether the LEDs differ between zones, so that the zone count matters.
    exact: whether a still eye sees the target itself on the ideal panel.
    colour_filter: whether it drives red, green and blue sub-pixels.
    shares: the distinct fields' relative durations, where the scheme makes them unequal.
    """

    name: str
    function: Callable[[Job], Drive]
    letters: str
    summary: str
    _: KW_ONLY
    family: str
    repeats: int = 1
    fields_per_frame: int | None = None
    zoned: bool = False
    exact: bool = False
    colour_filter: bool = False
    shares: tuple[float, ...] | None = None

    @property
    def settings(self) -> tuple[str, ...]:
        """Those that apply to it, beyond those that apply to every scheme."""
        known_as = {self.family} if self.family == "user" else {self.family, self.name}
        return tuple(name for name, each in SETTINGS.items() if known_as & set(each.schemes))
