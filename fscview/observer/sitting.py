"""Starting or resuming a study: everything is checked before the screen is taken over."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fscview.errors import InputError
from fscview.files.text import read_text
from fscview.jobs.options import assigned
from fscview.live.packing import pictures_per_refresh
from fscview.live.run import ClosedByUser
from fscview.observer.keys import key_names
from fscview.observer.markers import opener
from fscview.observer.prototype import PrototypeBooth, set_up_prototype
from fscview.observer.rig import Rig
from fscview.observer.session import sit
from fscview.observer.set_up import set_up
from fscview.observer.trials import Booth
from fscview.observer.window import Window
from fscview.panel.monitor_file import load_monitor
from fscview.schemes.table import find_scheme
from fscview.stimuli.source import open_source
from fscview.study.conditions import everything_shown, pairs_of
from fscview.study.file import SHIPPED, Study, Viewing, read_study
from fscview.study.record import hashed
from fscview.study.run import Run, was_begun_with
from fscview.study.values import picture_in
from fscview.system.interrupts import undone_if_forced
from fscview.tether.session import Tether
from fscview.tether.settings import Settings

_BLANK_S = 0.5


@dataclass(frozen=True)
class Equipment:
    """The options of `fscview study run` that are no part of the study file."""

    screen: int = 0
    refresh_hz: float | None = None
    pack: str | None = None
    markers: str | None = None
    allow_change: bool = False
    port: str | None = None
    panel: str | None = None
    baud: int = Settings.baud
    max_led: float = Settings.max_led
    set: tuple[str, ...] = ()


def open_study(path: Path, stimulus: str | None, viewing: dict[str, Any]) -> Study:
    """The file's study, with what the options change. All that it names exists."""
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
        for picture in {name for each in shown for name in (each.picture, each.background)}:
            if picture and not picture.startswith("#"):
                open_source(picture_in(path.parent, picture)).close()
        _check_keys(study)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return study


def _check_keys(study: Study) -> None:
    keys = study.keys
    key_names(keys.next)
    for uses in ([[each] for each in study.answers], [keys.weaker, keys.stronger, keys.accept]):
        names = [name for use in uses for name in key_names(use)]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise InputError(f"[keys] gives {twice} two meanings at once.")


def run_study(
    path: Path,
    observer: str,
    results: Path | None,
    stimulus: str | None,
    viewing: dict[str, Any],
    equipment: Equipment,
    tell: Callable[[str], None],
) -> bool:
    """Whether work was left running. Paths in `viewing` start from the study file's folder."""
    study, source = open_study(path, stimulus, viewing), path
    is_shipped = path.resolve().parent == SHIPPED.resolve()
    folder = (results or (Path() if is_shipped else path.parent) / "results").absolute()
    begun = SHIPPED / "begun" / path.name
    if is_shipped and begun.is_file():
        earlier = open_study(begun, stimulus, viewing)
        if was_begun_with(earlier, path.stem, observer, folder):
            study, source = earlier, begun
    _check_prototype(study, equipment)
    keys = assigned(equipment.set, "--set")
    packed = pictures_per_refresh(equipment.pack) > 1
    monitor = load_monitor(
        study.viewing.monitor, study.viewing.monitor_response, packed, path.parent
    )
    run = Run(study, path.stem, observer, folder)
    if run.plan.due is None:
        tell(f"{run.observer} has already finished this study. The results are in {run.path}")
        return False
    if study.stimulus == "auto" and run.earlier_stimulus in ("live", "synthesised"):
        study = study.model_copy(update={"stimulus": run.earlier_stimulus})
    tell(f"Results: {run.path}")
    port, markers, tether = equipment.port, equipment.markers, None
    with ExitStack() as stack, suppress(ClosedByUser):
        if port is not None:
            settings = Settings(baud=equipment.baud, max_led=equipment.max_led)
            tether = stack.enter_context(Tether(port, settings))
            stack.enter_context(undone_if_forced(partial(_put_out, tether)))
        screen = equipment.screen, monitor, equipment.refresh_hz, equipment.pack
        window = stack.enter_context(Window(*screen, None if tether else markers))
        if tether:
            send = None if markers is None else opener(markers)()
            setting_up = partial(
                set_up_prototype, study, path.parent, window.screen, tether, equipment.panel, keys
            )
            booth: Booth = PrototypeBooth(window, window.meanwhile(setting_up), tether, send)
        else:
            setting_up = partial(set_up, study, path.parent, window.screen, monitor, run.scrolls)
            booth = Booth(window, window.meanwhile(setting_up))
        run.begin(_facts(booth.rig, source, equipment, tether), equipment.allow_change)
        for note in booth.rig.notes:
            tell(note)
        sit(run, booth, tell)
    if run.plan.due is None:
        tell(f"Finished all {run.plan.total} trials.")
    else:
        tell(
            f"Stopped after {run.plan.finished} of {run.plan.total} trials. Run it again to resume."
        )
    return window.left_work


def _put_out(tether: Tether) -> None:
    tether.show(None)
    tether.wait(lambda _: tether.is_up_to_date, _BLANK_S)


def _check_prototype(study: Study, equipment: Equipment) -> None:
    if equipment.port is None:
        for name in ("panel", "set", "baud", "max_led"):
            if getattr(equipment, name) != getattr(Equipment, name):
                raise InputError(
                    f"--{name.replace('_', '-')} is for a prototype, so it needs --port."
                )
        return
    viewing = study.viewing
    unsuited = {
        "a synthesised stimulus: give --stimulus live": study.stimulus == "synthesised",
        "the method adjustment": study.method == "adjustment",
        "--pack": equipment.pack,
        "a monitor's calibration, response or patch": (
            viewing.monitor or viewing.monitor_response is not None or viewing.patch
        ),
    }
    if what := next((what for what, is_asked in unsuited.items() if is_asked), None):
        raise InputError(f"--port shows the stimuli on a prototype, which cannot go with {what}.")


def _facts(rig: Rig, source: Path, equipment: Equipment, tether: Tether | None) -> dict[str, Any]:
    """What the sitting's record says of its equipment and its study."""
    study, screen, geometry = rig.study, rig.screen, rig.geometry
    viewing, response = study.viewing, None
    if rig.monitor.response:
        file = rig.folder / str(viewing.monitor_response)
        response = {"given": rig.monitor.response.name, "sha256": None}
        response |= hashed(file) if file.exists() else {}
    device = tether and tether.status.device
    return {
        "stimulus": rig.stimulus,
        "renderer": screen.renderer,
        "monitor": {
            "name": screen.name,
            "resolution": list(geometry.size),
            "width_mm": geometry.size[0] / geometry.pixels_per_mm,
            "pixels_per_mm": geometry.pixels_per_mm,
            "refresh_hz": screen.refresh.hz,
            "reported_hz": screen.refresh.claimed_hz * screen.refresh.packed,
            "vsync": screen.refresh.vsync,
            "white_cd_per_m2": rig.light.steady_cd_per_m2,
        },
        "calibration": hashed(rig.folder / viewing.monitor) if viewing.monitor else None,
        "response": response,
        "fidelity": rig.statements,
        "prototype": device and {"port": equipment.port, "device": device.describe()},
        "markers": equipment.markers,
        "patch": viewing.patch,
        "field_rates_hz": rig.rates_hz,
        "notes": [*rig.notes, *filter(None, [rig.flashing])],
        "study": {
            "name": source.stem,
            **hashed(source),
            "text": read_text(source),
            "settings": study.model_dump(mode="json"),
        },
    }
