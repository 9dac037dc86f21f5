"""`fscview doctor`."""

from fscview.cli.live_options import RefreshHz
from fscview.cli.monitor_options import MonitorResponse
from fscview.cli.options import JsonFlag


def command(
    as_json: JsonFlag = False,
    refresh_hz: RefreshHz = None,
    monitor_response: MonitorResponse = None,
) -> None:
    """Test the monitors, OpenGL and serial ports, and say what will run.

    Each screen goes black for a moment while it is measured. Nothing flashes.
    """
    from fscview.cli.output import print_json
    from fscview.cli.reports.doctor import describe
    from fscview.jobs.doctor import examine

    findings = examine(refresh_hz, monitor_response)
    if as_json:
        print_json(findings)
    else:
        print("\n".join(describe(findings)))
