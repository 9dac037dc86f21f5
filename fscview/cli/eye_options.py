"""Options that `measure`, `render` and `play` share."""

from typing import Annotated

import typer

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
Direction = Annotated[float, typer.Option(metavar="DEGREES", help="0 is right, and 90 is up.")]
Compensate = Annotated[bool, typer.Option("--compensate", help="Move the picture with each field.")]
Distance = Annotated[
    float, typer.Option(metavar="DIAGONALS", help="The viewing distance, in panel diagonals.")
]
