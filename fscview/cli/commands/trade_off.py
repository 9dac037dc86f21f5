"""`fscview trade-off`."""

import sys
from contextlib import redirect_stdout
from dataclasses import asdict

from fscview.cli.eye_options import Direction, Schemes, Speed
from fscview.cli.options import JsonFlag, PictureArgument, display_options
from fscview.cli.output import print_json
from fscview.cli.progress import progress_bar
from fscview.cli.reports.figures import PlotOutput, check_plot, columns_of, print_figures
from fscview.jobs.options import DisplayOptions
from fscview.version import VERSION

_COLUMNS = (
    ("flicker_limit", "Limit", ".0%"),
    *columns_of("local_flicker", "flicker_hz", "flicker_visibility", "relative_cbu", "mean_de00"),
)


@display_options("scheme")
def command(
    picture: PictureArgument,
    display: DisplayOptions,
    scheme: Schemes = None,
    speed: Speed = None,
    direction: Direction = 0.0,
    as_json: JsonFlag = False,
    output: PlotOutput = None,
) -> None:
    """Set breakup against flicker for one picture. With no --scheme, for every scheme."""
    from fscview.export.trade_off_plot import save_trade_off_plot
    from fscview.jobs.trade_off import trade_off_of

    check_plot(output, [picture])
    # A user's scheme may print, and stdout may be promised to JSON.
    with progress_bar() as show, redirect_stdout(sys.stderr):
        points = trade_off_of(picture, display, scheme, speed, direction, show)
    records = [
        {"scheme": point.scheme, "flicker_limit": point.flicker_limit, **asdict(point.found)}
        | {"fscview_version": VERSION}
        for point in points
    ]
    if as_json:
        print_json(records)
    else:
        print_figures(records, ["scheme"], _COLUMNS)
    if output is not None:
        save_trade_off_plot(output, points)
