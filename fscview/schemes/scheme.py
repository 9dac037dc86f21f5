"""A row in the table of schemes, which declares all that other code may know of it."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

from fscview.compute.arrays import Floats
from fscview.drive import Drive
from fscview.panel.model import Panel
from fscview.panel.timing import Shares
from fscview.schemes.lc_rule import LcRule
from fscview.schemes.recipe import Job, Recipe
from fscview.schemes.settings import SETTINGS

FAMILIES = {
    "uniform": "One backlight colour a field",
    "zoned": "Zoned colour backlight",
    "fitted": "Fitted to the picture",
    "filter": "With a colour filter",
    "user": "Your own",
}
"""The headings of a list of schemes."""


@dataclass(frozen=True)
class Scheme:
    """`function` gives the distinct fields, which the cycle shows `repeats` times.

    letters: one for each distinct field. Empty for a user's scheme, whose fields are not known.
    title: a name for visitors.
    fields_per_frame: where the picture advances sooner than the end of the cycle.
    zoned: whether the LEDs differ between zones, so that the zone count matters.
    exact: whether a still eye sees the target itself on the ideal panel.
    colour_filter: whether it drives red, green and blue sub-pixels.
    filters: what each sub-pixel passes, if it has any.
    shares: the distinct fields' relative durations, where the scheme makes them unequal.
    exposure: its Drive's, given the fields' shares.
    fixed_leds: whether the LEDs are the same for every picture.
    leds: chooses the LEDs, which `function` then finds in `job.led`.
    lc_rule: how a shader can find the LC from the LEDs, if it can.
    closes_loop: whether its LEDs depend on the frames before, and it heeds `job.toward`.
    """

    name: str
    function: Callable[[Job], Drive]
    letters: str
    summary: str
    _: KW_ONLY
    title: str
    family: str
    repeats: int = 1
    fields_per_frame: int | None = None
    zoned: bool = False
    exact: bool = False
    colour_filter: bool = False
    filters: tuple[tuple[int, int, int], ...] | None = None
    shares: tuple[float, ...] | None = None
    exposure: Callable[[Shares], float] = lambda shares: 1.0
    fixed_leds: bool = False
    leds: Callable[[Job], Floats] | None = None
    lc_rule: Callable[[Panel, Recipe], LcRule | None] = lambda panel, recipe: None
    closes_loop: bool = False

    @property
    def built_in(self) -> bool:
        return self.family != "user"

    @property
    def pointwise(self) -> bool:
        """Whether `function` needs only a pixel's own colour and light, so it can solve a crop."""
        return self.fixed_leds or self.leds is not None

    @property
    def labels(self) -> str:
        """`letters`, with ? for those that only number the fields."""
        return "?" * len(self.letters) if self.letters.startswith("A") else self.letters

    @property
    def settings(self) -> tuple[str, ...]:
        """Those that apply to it, beyond those that apply to every scheme."""
        known_as = {self.family, self.name} if self.built_in else {self.family}
        return tuple(name for name, each in SETTINGS.items() if known_as & set(each.schemes))
