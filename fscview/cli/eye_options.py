"""Options that `measure`, `render` and `play` share."""

from enum import StrEnum
from typing import Annotated

import typer


class LockChoice(StrEnum):
    world = "world"
    display = "display"


Schemes = Annotated[
    list[str] | None,
    typer.Option(
        "--scheme",
        metavar="NAME",
        help="See `fscview schemes`; or FILE.py:FUNCTION, or all. Repeat it to compare.",
        show_default=False,
    ),
]
Speed = Annotated[
    float | None,
    typer.Option(
        metavar="PX_PER_S",
        help="The speed of the picture that the eye follows. Default: 1/32 of the width in 1/60 s.",
        show_default=False,
    ),
]
SpeedInDegrees = Annotated[
    float | None,
    typer.Option(
        "--speed-deg-per-s", metavar="DEG_PER_S", help="The same speed, in degrees a second."
    ),
]
FieldOfView = Annotated[
    float | None,
    typer.Option(
        "--field-of-view",
        "--fov",
        metavar="DEGREES",
        help="The angle across the panel's width, in place of --distance.",
    ),
]
Direction = Annotated[float, typer.Option(metavar="DEGREES", help="0 is right, and 90 is up.")]
Compensate = Annotated[
    bool,
    typer.Option("--compensate", help="Move the picture, or a video's objects, with each field."),
]
Distance = Annotated[
    float | None,
    typer.Option(
        metavar="DIAGONALS",
        help="The viewing distance, in panel diagonals. Default: from its field of view, or 1.",
        show_default=False,
    ),
]
HeadTurnSpeed = Annotated[
    float | None,
    typer.Option(
        metavar="DEG_PER_S", help="A headset turns this fast, and the eyes hold the world."
    ),
]
Locked = Annotated[
    LockChoice | None,
    typer.Option(help="What the picture is fixed to in a head turn. Default: world."),
]
SpeedError = Annotated[
    float | None,
    typer.Option(
        metavar="SHARE", help="--compensate overestimates the head's speed by this, such as 0.1."
    ),
]
