"""From a PICTURE and the display options to a Panel, a Recipe and a Drive."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from fscview.compute.arrays import Picture, Size
from fscview.drive import Drive, check_values, is_drive, load_panel_keys
from fscview.errors import InputError, warn
from fscview.files.drive_folder import PANEL
from fscview.jobs.options import DisplayOptions
from fscview.jobs.panel import panel_from
from fscview.jobs.scene import SceneOptions, held_source, open_background, open_scene, own_size
from fscview.optics.light import fused
from fscview.optics.model import check_fit
from fscview.panel.file import load_panel, preset_names
from fscview.panel.model import Panel, budget_of
from fscview.panel.timing import Shares
from fscview.schemes.notes import idle_notes
from fscview.schemes.recipe import Recipe
from fscview.schemes.settings import Settings, flag_of
from fscview.schemes.solver import Solver
from fscview.schemes.table import all_schemes, find_scheme
from fscview.schemes.user import load_plugin, scheme_name
from fscview.stimuli.scene import Scene
from fscview.stimuli.source import PATTERN_SIZE, Source, Still, open_source

_RETIMING = {"field_rate_hz", "field_shares"}


@dataclass(frozen=True)
class Subject:
    """What a command works on. `saved` is a Drive to use as it is, in place of solving."""

    source: Source
    panel: Panel
    recipe: Recipe
    saved: Drive | None
    options: SceneOptions = field(default_factory=SceneOptions)

    def scene(self, has_pointer: bool = False) -> Scene:
        return open_scene(self.source, self.panel, self.options, has_pointer=has_pointer)

    def close(self) -> None:
        self.source.close()
        if hasattr(self.options.background, "close"):
            self.options.background.close()

    def target(self) -> Picture:
        return self.source.picture(self.panel.size)

    def drive(self) -> Drive:
        """The Drive of the picture, or of a video's first frame."""
        drive = self.saved or Solver(self.panel, self.recipe).solve(self.target())
        warn_of_negative_slack(self.panel, drive.field_rate_hz, drive.field_shares)
        if self.saved is None:
            warn_of_idle_settings(self.panel, [(self.recipe, drive)])
        return drive


def open_subject(
    picture: str | os.PathLike[str] | Drive | Picture,
    display: DisplayOptions,
    screen: Size | None = None,
    scene: SceneOptions | None = None,
) -> Subject:
    """The ideal panel takes `--size`, or else `screen`, or else the scene's own size.

    A saved Drive is solved again, from its picture, only if `--scheme` is given.
    """
    recipe, scene = recipe_from(display), scene or SceneOptions()
    if isinstance(picture, Drive):
        if display.scheme is not None:
            raise InputError("A Drive is already solved, so it takes no scheme. Give its picture.")
        check_values(picture)
        ideal = Panel.ideal(picture.size, picture.zones)
        source: Source = Still("The Drive", picture.size, lambda _: fused(picture, ideal))
        return _as_saved(picture, None, source, display, recipe, scene)
    source = (
        open_source(picture) if isinstance(picture, str | os.PathLike) else held_source(picture)
    )
    if isinstance(picture, str | os.PathLike) and is_drive(picture) and display.scheme is None:
        return _as_saved(Drive.load(picture), Path(picture), source, display, recipe, scene)
    if scene.background is not None:
        scene = replace(scene, background=open_background(scene.background))
    panel = panel_from(display, screen or own_size(source, scene) or PATTERN_SIZE)
    recipe = recipe_from(replace(display, scheme=display.scheme or panel.scheme))
    return Subject(source, panel, recipe, None, scene)


def _as_saved(
    saved: Drive,
    path: Path | None,
    source: Source,
    display: DisplayOptions,
    recipe: Recipe,
    scene: SceneOptions,
) -> Subject:
    if scene.changes_picture:
        raise InputError(
            "A saved Drive cannot be moved or marked, nor change its size. "
            "Add --scheme to solve its picture anew."
        )
    check_fit(saved, panel := panel_of_saved(saved, path, display))
    for name in display.settings().keys() - _RETIMING:
        warn(f"{flag_of(name)} has no effect on a saved Drive. Add --scheme to solve it again.")
    return Subject(source, panel, recipe, retimed(saved, display), scene)


def panel_of_saved(saved: Drive, path: Path | None, display: DisplayOptions) -> Panel:
    """The panel that is named, or else the one that the Drive was solved for."""
    display = replace(display, size=display.size or saved.size, zones=display.zones or saved.zones)
    if display.panel is not None:
        return panel_from(display)
    own, name = saved.panel_name or "ideal", path.name if path else "The Drive"
    try:
        # The frames of a series share the panel that lies beside them.
        for folder in (path, path.resolve().parent) if path and path.is_dir() else ():
            if (folder / PANEL).is_file() and is_drive(folder):
                panel = replace(load_panel(folder / PANEL), name=own)
                return panel_from(replace(display, panel=panel))
        if own in preset_names() and path and (keys := load_panel_keys(path)):
            return panel_from(replace(display, panel=load_panel(own, set=keys)))
    except InputError as error:
        warn(f"the panel that {name} was solved for cannot be made again. {error}")
    if own not in preset_names():
        warn(f"{name} was solved for the panel {own!r}; with no --panel it is ideal.")
        own = "ideal"
    return panel_from(replace(display, panel=own))


def retimed(saved: Drive, settings: Settings) -> Drive:
    return replace(saved, **{k: v for k, v in settings.settings().items() if k in _RETIMING})


def recipe_from(display: DisplayOptions) -> Recipe:
    for plugin in display.plugin or ():
        load_plugin(plugin)
    return Recipe(find_scheme(scheme_name(display.scheme or "rgb")).name, **display.settings())


def warn_of_negative_slack(panel: Panel, field_rate_hz: float, shares: Shares = None) -> None:
    if message := budget_of(panel, field_rate_hz, shares).warning():
        warn(f"{panel.name}: {message}")


def warn_of_idle_settings(panel: Panel, solved: Iterable[tuple[Recipe, Drive]]) -> None:
    """In a comparison, a setting that only some of the schemes have is no mistake."""
    notes = [{note.split()[0]: note for note in idle_notes(panel, *each)} for each in solved]
    for flag, note in notes[0].items() if notes else ():
        if all(flag in each for each in notes):
            warn(note)


def scheme_specs(typed: list[str] | None) -> list[str]:
    """Split lists such as `rgb,cfa4`, and spell out `all`. Load any plugins first."""
    specs: list[str] = []
    for text in typed or ():
        for spec in [text] if ":" in text else map(str.strip, text.split(",")):
            specs += all_schemes() if spec == "all" else [spec]
    return list(dict.fromkeys(specs))
