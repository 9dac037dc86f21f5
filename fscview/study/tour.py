"""The tour file: its keys, and what each accepts."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from fscview.errors import InputError, unknown_name
from fscview.files.assets import ASSETS
from fscview.files.toml import read_toml
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.schemes.settings import SETTINGS
from fscview.schemes.solver import Solver
from fscview.schemes.table import find_scheme
from fscview.stimuli.paths import PATHS, SCROLL
from fscview.stimuli.source import open_source
from fscview.study.conditions import srgb_of
from fscview.study.values import Folded, Several, Table, Zones, picture_in, settings_table

FORMAT_VERSION = 1
SHIPPED_TOUR = ASSETS / "tour.toml"
SHORTEST_STEP_S = 1.0
"""Steps that changed faster would be a way to flash the screen."""
_NEED_A_PICTURE = {"view", "schemes", "costs", "background", "path"}


class Exhibit(settings_table(several=False)):  # type: ignore[misc]
    """One of the displays that a step shows side by side. Every setting of a solve is a key."""

    scheme: str
    label: str | None = None
    compensate: bool = False
    eye_gain: Annotated[float, Field(ge=-2, le=2)] = 1
    speed_error: Annotated[float, Field(ge=-1, le=1)] = 0

    @property
    def name(self) -> str:
        """As a visitor reads it."""
        title = find_scheme(self.scheme).title
        return self.label or (f"{title}, compensated" if self.compensate else title)

    @property
    def recipe(self) -> Recipe:
        return Recipe(self.scheme, **self.model_dump(include=set(SETTINGS), exclude_none=True))


def _named(value: Any) -> Any:
    return {"scheme": value} if isinstance(value, str) else value


class Change(Table):
    """A step's keys, for showing something else in its place."""

    title: Annotated[str, Field(max_length=200)] = ""
    caption: Annotated[str, Field(max_length=2000)] = ""
    picture: str | None = None
    view: Annotated[Literal["fields", "still", "pursuit", "saccade", "head-turn"], Folded] = (
        "pursuit"
    )
    schemes: Several[Annotated[Exhibit, BeforeValidator(_named)]] = (Exhibit(scheme="rgb"),)
    speed_widths_per_s: Annotated[float, Field(gt=0, le=3)] = 1.5
    zones: Zones = (32, 24)
    costs: bool = False
    background: str | None = None
    path: Annotated[str, Folded] = SCROLL
    width_px: Annotated[int, Field(ge=1)] | None = None
    size_deg: Annotated[float, Field(gt=0, le=45)] | None = None
    saccade: Annotated[float, Field(ge=0.1, le=45)] | None = None
    seconds: Annotated[float, Field(ge=SHORTEST_STEP_S, le=3600)] = 15


def _as_changes(value: Any) -> Any:
    return (
        [{}] * value if isinstance(value, bool) else [value] if isinstance(value, dict) else value
    )


class Step(Change):
    """With no picture, it is a page of text.

    live: what may be shown live, best first. `true` is the step as it stands.
    """

    title: Annotated[str, Field(max_length=200)]
    live: Annotated[tuple[Change, ...], BeforeValidator(_as_changes)] = (Change(),)

    @property
    def variants(self) -> list[Step]:
        """The step with each of `live`'s changes made."""
        own = {key: getattr(self, key) for key in self.model_fields_set - {"live"}}
        changes = ({key: getattr(each, key) for key in each.model_fields_set} for each in self.live)
        return [Step(**own | change, live=()) for change in changes]

    @model_validator(mode="after")
    def _fits(self) -> Self:
        most = 1 if self.view == "fields" else 4
        if len(self.schemes) > most:
            raise ValueError(f"the view {self.view} has room for {most} of the schemes at most")
        if self.picture is None and _NEED_A_PICTURE & self.model_fields_set:
            raise ValueError("it needs a picture to show")
        if self.path not in PATHS:
            raise unknown_name("path", self.path, PATHS)
        if self.width_px and self.size_deg:
            raise ValueError("give width_px or size_deg, not both")
        return self


class Tour(Table):
    step: Several[Step]


def read_tour(path: Path) -> tuple[Step, ...]:
    """The steps, whose schemes and pictures all exist. Pictures' paths are ready to open."""
    steps = []
    for number, step in enumerate(read_toml(path, Tour, "tour file", FORMAT_VERSION).step, 1):
        try:
            live = tuple(_located(each, path.parent) for each in step.live)
            step = _located(step, path.parent).model_copy(update={"live": live})
            for each in step, *step.variants:
                for exhibit in each.schemes:
                    Solver(Panel.ideal(), exhibit.recipe)
        except InputError as error:
            raise InputError(f"{path}: step[{number}]: {error}") from error
        except ValidationError as error:
            reason = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise InputError(f"{path}: step[{number}].live: {reason.rstrip('.')}.") from error
        steps.append(step)
    return tuple(steps)


def _located[Keys: Change](keys: Keys, folder: Path) -> Keys:
    pictures = {"picture": keys.picture}
    if keys.background and not srgb_of(keys.background):
        pictures["background"] = keys.background
    found = {key: picture_in(folder, name) for key, name in pictures.items() if name is not None}
    for picture in found.values():
        open_source(picture).close()
    return keys.model_copy(update=found)
