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


def scheme_specs(typed: list[str] | None) -> list[str]:
    """Split lists such as `rgb,cfa4`, and spell out `all`. Load any plugins first."""
    from fscview.schemes.table import all_schemes

    specs: list[str] = []
    for text in typed or ():
        for spec in [text] if ":" in text else map(str.strip, text.split(",")):
            specs += all_schemes() if spec == "all" else [spec]
    return list(dict.fromkeys(specs))
