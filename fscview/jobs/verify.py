"""`fscview verify`: what the glass did in a run."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fscview.export.figures import check_plot_path
from fscview.files.recording import read_recording
from fscview.photodiode.run import read_run
from fscview.photodiode.verdict import Verdict, compare

_Path = str | os.PathLike[str]


def verify(
    recording: _Path, report: _Path | Mapping[str, Any], *, plot: _Path | None = None
) -> Verdict:
    """Compare a photodiode's recording of the patch, as WAV or CSV, with its run's report.

    The result has the keys of `fscview verify --json` as attributes.
    """
    if plot is not None:
        check_plot_path(Path(plot))
    run = read_run(report)
    sample_s, channels = read_recording(recording)
    verdict = compare(channels, sample_s, run, os.fspath(recording))
    if plot is not None:
        from fscview.export.verify_plot import draw

        draw(verdict, Path(plot))
    return verdict
