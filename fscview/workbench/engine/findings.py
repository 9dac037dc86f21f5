"""Comparing a pane's Drive with a saved one, and a photodiode's recording with its run."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from fscview.workbench.engine.studio import Studio
from fscview.workbench.model.events import Findings
from fscview.workbench.model.requests import Compare, Verify
from fscview.workbench.model.state import PANE_LETTERS


def compared(request: Compare) -> Findings:
    from fscview.jobs.diff import diff

    workspace = request.workspace
    with closing(Studio.of(workspace)) as studio, _picture() as picture:
        shown = studio.simulate(workspace.setup).moving(workspace.setup, workspace.viewing)
        found = diff(shown.drive, request.path, panel=shown.panel, output=picture)
        pane, mean = PANE_LETTERS[workspace.selected], found["mean_de00"]
        lines = [
            f"A is the Drive of pane {pane}, and B is {request.path.name}.",
            *(found["differences"] or ["They agree within one step."]),
            *([] if mean is None else [f"Their fused light is {mean:.2f} ΔE00 apart on average."]),
        ]
        return Findings("Difference", tuple(lines), picture.read_bytes())


def verified(request: Verify) -> Findings:
    from fscview.jobs.verify import verify

    with _picture() as picture:
        verdict = verify(request.recording, request.report, plot=picture)
        return Findings("Recording", tuple(verdict.lines()), picture.read_bytes())


@contextmanager
def _picture() -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        yield Path(folder) / "findings.png"
