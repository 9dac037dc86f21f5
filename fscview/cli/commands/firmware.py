"""`fscview firmware`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE.zip", help="The file to write.")
    ] = Path("fscview-arduino.zip"),
) -> None:
    """Write the Arduino library that makes a board into a backlight for `fscview tether`."""
    from fscview.jobs.firmware import write_library

    write_library(output)
    print(
        f"Wrote {output}. In the Arduino IDE choose Sketch > Include Library > Add .ZIP Library, "
        "and then File > Examples > fscview > RgbLed."
    )
