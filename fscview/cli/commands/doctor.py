"""`fscview doctor`."""

from fscview.cli.options import JsonFlag


def command(as_json: JsonFlag = False) -> None:
    """Test the monitors, OpenGL and serial ports, and say what will run.

    Each screen goes black for a moment while it is measured. Nothing flashes.
    """
    from fscview.cli.output import print_json
    from fscview.jobs.doctor import describe, examine

    findings = examine()
    if as_json:
        print_json(findings)
    else:
        print("\n".join(describe(findings)))
