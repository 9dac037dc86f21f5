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
    from fscview.jobs.connect import connect
    from fscview.jobs.play_function import play
    from fscview.jobs.predict import predict
    from fscview.metrics.summary import measure
    from fscview.panel.file import load_panel
    from fscview.panel.model import Panel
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
    "load_panel",
    "load_picture",
    "measure",
    "play",
    "predict",
    "register_scheme",
    "solve",
]

# Loaded on first use, so that `fscview --help` does not wait for numba.
_HOMES = {
    "Drive": "drive",
    "FlickerRefused": "errors",
    "HardwareError": "errors",
    "InputError": "errors",
    "Panel": "panel.model",
    "connect": "jobs.connect",
    "load_panel": "panel.file",
    "load_picture": "stimuli.source",
    "measure": "metrics.summary",
    "play": "jobs.play_function",
    "predict": "jobs.predict",
    "register_scheme": "schemes.user",
    "solve": "schemes.solver",
}


def __getattr__(name: str) -> "Any":
    if name not in _HOMES:
        raise AttributeError(f"module 'fscview' has no attribute {name!r}")
    return getattr(import_module(f"fscview.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
