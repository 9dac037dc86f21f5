"""A row in the table of schemes."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

from fscview.drive import Drive
from fscview.schemes.recipe import Job


@dataclass(frozen=True)
class Scheme:
    """`function` gives the distinct fields, which the cycle shows `repeats` times.

    letters: one for each distinct field. Empty for a user's scheme, whose fields are not known.
    fields_per_frame: where the picture advances sooner than the end of the cycle.
    settings: the Recipe settings that apply, beyond field rate, order and compensation.
    zoned: whether the LEDs differ between zones, so that the zone count matters.
    exact: whether a still eye sees the target itself on the ideal panel.
    colour_filter: whether it drives red, green and blue sub-pixels.
    """

    name: str
    function: Callable[[Job], Drive]
    letters: str
    summary: str
    _: KW_ONLY
    family: str
    repeats: int = 1
    fields_per_frame: int | None = None
    settings: tuple[str, ...] = ()
    zoned: bool = False
    exact: bool = False
    colour_filter: bool = False
