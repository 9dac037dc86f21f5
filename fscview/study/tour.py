"""The tour file: its keys, and what each accepts."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fscview.errors import InputError
from fscview.files.assets import ASSETS
from fscview.files.toml import read_toml
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.schemes.settings import SETTINGS
from fscview.schemes.solver import Solver
from fscview.stimuli.source import open_source
from fscview.study.values import Folded, Several, Table, Zones, picture_in, settings_table

FORMAT_VERSION = 1
SHIPPED_TOUR = ASSETS / "tour.toml"
SHORTEST_STEP_S = 1.0
"""Steps that changed faster would be a way to flash the screen."""


class Exhibit(settings_table(several=False)):  # type: ignore[misc]
    """One of the displays that a step shows side by side. Every setting of a solve is a key."""

    scheme: str
    label: str | None = None
    compensate: bool = False
    eye_gain: Annotated[float, Field(ge=-2, le=2)] = 1
    speed_error: Annotated[float, Field(ge=-1, le=1)] = 0

    @property
    def recipe(self) -> Recipe:
        return Recipe(self.scheme, **self.model_dump(include=set(SETTINGS), exclude_none=True))


def _named(value: Any) -> Any:
    return {"scheme": value} if isinstance(value, str) else value


class Step(Table):
    """With no picture, it is a page of text."""

    title: Annotated[str, Field(max_length=200)]
    caption: Annotated[str, Field(max_length=2000)] = ""
    picture: str | None = None
    view: Annotated[Literal["fields", "still", "pursuit", "saccade", "head-turn"], Folded] = (
        "pursuit"
    )
    schemes: Several[Annotated[Exhibit, BeforeValidator(_named)]] = (Exhibit(scheme="rgb"),)
    speed_widths_per_s: Annotated[float, Field(gt=0, le=3)] = 1.5
    zones: Zones = (32, 24)
    costs: bool = False
    live: bool = True
    seconds: Annotated[float, Field(ge=SHORTEST_STEP_S, le=3600)] = 15

    @model_validator(mode="after")
    def _fits(self) -> Self:
        most = 1 if self.view == "fields" else 4
        if len(self.schemes) > most:
            raise ValueError(f"the view {self.view} has room for {most} of the schemes at most")
        if self.picture is None and {"view", "schemes", "costs"} & self.model_fields_set:
            raise ValueError("it needs a picture to show")
        return self


class Tour(Table):
    step: Several[Step]


def read_tour(path: Path) -> tuple[Step, ...]:
    """The steps, whose schemes and pictures all exist. Pictures' paths are ready to open."""
    steps = []
    for number, step in enumerate(read_toml(path, Tour, "tour file", FORMAT_VERSION).step, 1):
        if step.picture is not None:
            picture = picture_in(path.parent, step.picture)
            step = step.model_copy(update={"picture": picture})
            try:
                open_source(picture).close()
                for exhibit in step.schemes:
                    Solver(Panel.ideal(), exhibit.recipe)
            except InputError as error:
                raise InputError(f"{path}: step[{number}]: {error}") from error
        steps.append(step)
    return tuple(steps)
