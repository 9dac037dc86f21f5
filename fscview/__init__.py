"""An emulator of field-sequential-colour displays.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module

# Importing `typing` would lengthen the moment at the start in which Ctrl-C gives a traceback.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fscview.drive import Drive
    from fscview.errors import FlickerRefused, HardwareError, InputError
    from fscview.export.hardware import hand_off
    from fscview.jobs.connect import connect
    from fscview.jobs.diff import diff
    from fscview.jobs.measure import measure
    from fscview.jobs.play_function import play
    from fscview.jobs.predict import predict
    from fscview.jobs.seen import seen, solve_video
    from fscview.jobs.sweep import sweep
    from fscview.jobs.verify import verify
    from fscview.observer.screen import open_screen
    from fscview.panel.file import load_panel
    from fscview.panel.model import Panel
    from fscview.panel.writing import save_panel
    from fscview.schemes.solver import solve
    from fscview.schemes.user import register_scheme
    from fscview.stimuli.source import load_picture

__all__ = [
    "Drive",
    "FlickerRefused",
    "HardwareError",
    "InputError",
    "Panel",
    "connect",
    "diff",
    "hand_off",
    "load_panel",
    "load_picture",
    "measure",
    "open_screen",
    "play",
    "predict",
    "register_scheme",
    "save_panel",
    "seen",
    "solve",
    "solve_video",
    "sweep",
    "verify",
]

# Loaded on first use, so that `fscview --help` does not wait for numba.
_HOMES = {
    "Drive": "drive",
    "FlickerRefused": "errors",
    "HardwareError": "errors",
    "InputError": "errors",
    "Panel": "panel.model",
    "connect": "jobs.connect",
    "diff": "jobs.diff",
    "hand_off": "export.hardware",
    "load_panel": "panel.file",
    "load_picture": "stimuli.source",
    "measure": "jobs.measure",
    "open_screen": "observer.screen",
    "play": "jobs.play_function",
    "predict": "jobs.predict",
    "register_scheme": "schemes.user",
    "save_panel": "panel.writing",
    "seen": "jobs.seen",
    "solve": "schemes.solver",
    "solve_video": "jobs.seen",
    "sweep": "jobs.sweep",
    "verify": "jobs.verify",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fscview' has no attribute {name!r}")
    return getattr(import_module(f"fscview.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
