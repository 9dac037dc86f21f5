"""Telling the user of a setting that has no effect on this scheme or panel."""

from typing import Protocol

from fscview.drive import Drive
from fscview.optics.response import response_of
from fscview.panel.model import Panel
from fscview.panel.timing import Shares
from fscview.schemes.recipe import Recipe
from fscview.schemes.settings import SETTINGS, flag_of
from fscview.schemes.table import find_scheme

_MOST_FLICKER = 2


class Timed(Protocol):
    @property
    def field_rate_hz(self) -> float: ...
    @property
    def field_shares(self) -> Shares: ...


def idle_notes(panel: Panel, recipe: Recipe, drive: Timed) -> list[str]:
    """A sentence for each. `drive` is a Drive or a Cycle of this recipe on this panel."""
    scheme, notes = find_scheme(recipe.scheme), []
    for name, value in recipe.settings().items():
        if SETTINGS[name].schemes and name not in scheme.settings:
            why = f"on {scheme.name}"
        elif name == "allow_for_lc" and isinstance(drive, Drive) and drive.filters is not None:
            why = f"on {scheme.name}, which has colour filters"
        elif name == "allow_for_lc" and not response_of(
            panel, drive.field_rate_hz, drive.field_shares
        ):
            why = f"on the panel {panel.name}, whose LC has settled before its LEDs are lit"
        elif name == "flicker_limit" and value >= _MOST_FLICKER:
            why = f"at {_MOST_FLICKER}, which no flicker exceeds"
        else:
            continue
        notes.append(f"{flag_of(name)} has no effect {why}.")
    return notes
