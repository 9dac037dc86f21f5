"""From a PICTURE and the display options to a Panel, a Recipe and a Drive."""

from dataclasses import dataclass, replace
from pathlib import Path

from fscview.compute.arrays import Picture, Size
from fscview.drive import Drive
from fscview.errors import warn
from fscview.jobs.options import DisplayOptions, parse_pair
from fscview.optics.model import check_fit
from fscview.panel.file import load_panel, preset_names
from fscview.panel.model import Panel, budget_of
from fscview.panel.timing import Shares
from fscview.schemes.recipe import Recipe
from fscview.schemes.settings import Settings, flag_of
from fscview.schemes.solver import Solver
from fscview.schemes.table import all_schemes, find_scheme
from fscview.schemes.user import load_plugin, scheme_name
from fscview.stimuli.source import PATTERN_SIZE, Source, open_source

_RETIMING = {"field_rate_hz", "field_shares"}


@dataclass(frozen=True)
class Subject:
    """What a command works on. `saved` is a Drive to use as it is, in place of solving."""

    source: Source
    panel: Panel
    recipe: Recipe
    saved: Drive | None

    def target(self) -> Picture:
        return self.source.picture(self.panel.size)

    def drive(self) -> Drive:
        """The Drive of the picture, or of a video's first frame."""
        drive = self.saved or Solver(self.panel, self.recipe).solve(self.target())
        warn_of_negative_slack(self.panel, drive.field_rate_hz, drive.field_shares)
        return drive


def open_subject(picture: str, display: DisplayOptions, screen: Size | None = None) -> Subject:
    """The ideal panel takes `--size`, or else `screen`, or else the picture's size.

    A saved Drive is solved again, from its picture, only if `--scheme` is given.
    """
    recipe = recipe_from(display)
    source = open_source(picture)
    if Path(picture).suffix.lower() != ".npz" or display.scheme is not None:
        panel = panel_from(display, screen or source.size or PATTERN_SIZE)
        recipe = recipe_from(replace(display, scheme=display.scheme or panel.scheme))
        return Subject(source, panel, recipe, None)
    saved = Drive.load(picture)
    name = display.panel or saved.panel_name or "ideal"
    if display.panel is None and name not in preset_names():
        warn(f"{picture} was solved for the panel {name!r}; without --panel it is on an ideal one.")
        name = "ideal"
    size = parse_pair(display.size, "--size") or saved.size
    zones = parse_pair(display.zones, "--zones") or saved.zones
    panel = load_panel(name, size=size, zones=zones, **display.timing())
    check_fit(saved, panel)
    for name in display.settings().keys() - _RETIMING:
        warn(f"{flag_of(name)} has no effect on a saved Drive. Add --scheme to solve it again.")
    return Subject(source, panel, recipe, retimed(saved, display))


def retimed(saved: Drive, settings: Settings) -> Drive:
    return replace(saved, **{k: v for k, v in settings.settings().items() if k in _RETIMING})


def panel_from(display: DisplayOptions, ideal_size: Size | None = None) -> Panel:
    name = display.panel or "ideal"
    size = parse_pair(display.size, "--size") or (ideal_size if name == "ideal" else None)
    return load_panel(
        name, size=size, zones=parse_pair(display.zones, "--zones"), **display.timing()
    )


def recipe_from(display: DisplayOptions) -> Recipe:
    for plugin in display.plugin or ():
        load_plugin(plugin)
    return Recipe(find_scheme(scheme_name(display.scheme or "rgb")).name, **display.settings())


def warn_of_negative_slack(panel: Panel, field_rate_hz: float, shares: Shares = None) -> None:
    if message := budget_of(panel, field_rate_hz, shares).warning():
        warn(f"{panel.name}: {message}")


def scheme_specs(typed: list[str] | None) -> list[str]:
    """Split lists such as `rgb,cfa4`, and spell out `all`. Load any plugins first."""
    specs: list[str] = []
    for text in typed or ():
        for spec in [text] if ":" in text else map(str.strip, text.split(",")):
            specs += all_schemes() if spec == "all" else [spec]
    return list(dict.fromkeys(specs))
