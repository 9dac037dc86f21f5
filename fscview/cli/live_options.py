"""Options of every command that shows fields live."""

from typing import Annotated

import typer

RefreshHz = Annotated[
    float | None,
    typer.Option(
        metavar="HZ",
        help="The monitor's true rate, where the system misreports it.",
        show_default=False,
    ),
]
Pack = Annotated[
    str | None,
    typer.Option(
        metavar="quad4x",
        help="Four fields in each refresh, for a PROPixx projector that is in its QUAD4X mode.",
        show_default=False,
    ),
]
