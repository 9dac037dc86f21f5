"""`fscview virtual-panel`."""

from pathlib import Path
from typing import Annotated

import typer

from fscview.cli.options import Seconds, display_options
from fscview.jobs.options import DisplayOptions, check_positive


@display_options(only=("panel", "size", "zones"))
def command(
    display: DisplayOptions,
    record: Annotated[
        str | None,
        typer.Option(
            metavar="FILE.npz|FOLDER/", help="Save the last Drive on exit, or each as it comes."
        ),
    ] = None,
    seconds: Seconds = None,
    lc_bits: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=16, help="Default: 12. 0 is LEDs only.")
    ] = None,
    led_bits: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=16, help="Default: 12.")
    ] = None,
    memory: Annotated[
        int, typer.Option(metavar="BYTES", min=1, max=2**32 - 1, help="The size of each bank.")
    ] = 2**30,
    max_field_rate: Annotated[
        int, typer.Option(metavar="HZ", min=1, max=100_000, help="Its highest field rate.")
    ] = 10_000,
    baud: Annotated[
        int | None, typer.Option(metavar="N", help="Limit the line to this rate.")
    ] = None,
    latency_ms: Annotated[float, typer.Option(metavar="MS", help="Delay each direction.")] = 0.0,
    corrupt: Annotated[
        float, typer.Option(metavar="SHARE", help="Change a byte in this share of the packets.")
    ] = 0.0,
    drop: Annotated[
        float, typer.Option(metavar="SHARE", help="Lose a byte from this share of the packets.")
    ] = 0.0,
    seed: Annotated[int, typer.Option(metavar="N", help="For --corrupt and --drop.")] = 0,
    use_socket: Annotated[
        bool, typer.Option("--socket", help="Use a loopback socket, not a pseudo-terminal.")
    ] = False,
    link: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Make a symbolic link to the port, as a lasting name."),
    ] = None,
    window: Annotated[
        bool, typer.Option("--window/--no-window", help="Show a window, if there is a display.")
    ] = True,
) -> None:
    """A prototype in software, for `fscview tether`. The first line printed is its port.

    With a panel, a size or zones, it takes only that panel's size, zones, bits and LC curve.
    """
    from dataclasses import replace

    from fscview.cli.serving import serve
    from fscview.jobs.panel import panel_from
    from fscview.tether.virtual import ANY_PANEL, device_for
    from fscview.tether.wire import Line

    check_positive(seconds, "--seconds")
    line = Line(baud, latency_ms, corrupt, drop, seed)
    model, info = None, ANY_PANEL
    if display != DisplayOptions():
        model = panel_from(display)
        info = device_for(model)
    info = replace(
        info,
        subpixels=0 if lc_bits == 0 else info.subpixels,
        lc_bits=info.lc_bits if lc_bits is None else lc_bits,
        led_bits=led_bits or info.led_bits,
        bank_bytes=memory,
        max_field_rate_hz=max_field_rate,
    )
    serve(info, line, model, use_socket, link, window, seconds, record)
