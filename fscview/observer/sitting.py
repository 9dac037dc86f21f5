"""Starting or resuming a study: everything is checked before the screen is taken over."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fscview.colour.monitor import Monitor
from fscview.errors import InputError
from fscview.live.run import ClosedByUser
from fscview.observer.rig import set_up
from fscview.observer.session import sit
from fscview.observer.trials import Booth
from fscview.observer.window import Window
from fscview.schemes.table import find_scheme
from fscview.stimuli.source import open_source
from fscview.study.conditions import everything_shown, pairs_of
from fscview.study.file import SHIPPED, Study, Viewing, read_study
from fscview.study.run import Run, was_begun_with
from fscview.study.values import picture_in


def open_study(path: Path, stimulus: str | None, viewing: dict[str, Any]) -> Study:
    """The file's study, with what the options change. Its schemes and pictures all exist."""
    study = read_study(path)
    given = {key: value for key, value in viewing.items() if value is not None}
    try:
        changed = Viewing.model_validate(study.viewing.model_dump() | given)
    except ValidationError as failure:
        error = failure.errors()[0]
        option = "--" + str(error["loc"][0]).replace("_", "-")
        raise InputError(f"{option}{error['msg'].removeprefix('Input')}.") from None
    study = study.model_copy(update={"viewing": changed, "stimulus": stimulus or study.stimulus})
    try:
        shown = everything_shown(study)
        if study.method == "paired-comparison":
            pairs_of(study)
        for scheme in {condition.scheme for condition in shown}:
            find_scheme(scheme)
        for picture in {condition.picture for condition in shown} - {""}:
            open_source(picture_in(path.parent, picture)).close()
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return study


def run_study(
    path: Path,
    observer: str,
    results: Path | None,
    stimulus: str | None,
    viewing: dict[str, Any],
    open_window: Callable[[Monitor | None], Window],
    monitor_path: Path | None,
    tell: Callable[[str], None],
) -> None:
    study = open_study(path, stimulus, viewing)
    is_shipped = path.resolve().parent == SHIPPED.resolve()
    folder = (results or (Path() if is_shipped else path.parent) / "results").absolute()
    begun = SHIPPED / "begun" / path.name
    if is_shipped and begun.is_file():
        earlier = open_study(begun, stimulus, viewing)
        study = earlier if was_begun_with(earlier, path.stem, observer, folder) else study
    if monitor_path is None and study.viewing.monitor:
        monitor_path = path.parent / study.viewing.monitor
    monitor = None
    if monitor_path is not None:
        from fscview.panel.monitor_file import load_monitor

        monitor = load_monitor(monitor_path)
    run = Run(study, path.stem, observer, folder)
    if run.plan.next_trial() is None:
        tell(f"{run.observer} has already finished this study. The results are in {run.path}")
        return
    tell(f"Results: {run.path}")
    with suppress(ClosedByUser):
        _sit(run, path.parent, open_window, monitor, tell)
    if run.plan.next_trial() is None:
        tell(f"Finished all {run.plan.total} trials.")
    else:
        tell(
            f"Stopped after {run.plan.finished} of {run.plan.total} trials. Run it again to resume."
        )


def _sit(
    run: Run,
    folder: Path,
    open_window: Callable[[Monitor | None], Window],
    monitor: Monitor | None,
    tell: Callable[[str], None],
) -> None:
    study = run.study
    if study.stimulus == "auto" and run.earlier_stimulus:
        study = study.model_copy(update={"stimulus": run.earlier_stimulus})
    with open_window(monitor) as window:
        rig = set_up(study, folder, window.screen, monitor)
        run.check_same_equipment(rig.stimulus, rig.calibrated)
        for note in rig.notes:
            tell(note)
        sit(run, Booth(window, study, rig), tell)
