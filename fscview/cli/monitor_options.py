"""Options that describe the user's own monitor."""

from typing import Annotated

import typer

MonitorResponse = Annotated[
    str | None,
    typer.Option(
        metavar="FILE|MS|RISE,FALL",
        help="How fast your monitor is: its measured grey-to-grey steps, or 10-90% times in ms. "
        "Without it, an instant monitor is assumed.",
        show_default=False,
    ),
]
LiveHz = Annotated[
    float | None,
    typer.Option(
        metavar="HZ",
        help="Simulate live output on a monitor of this refresh rate and --monitor-response.",
        show_default=False,
    ),
]
