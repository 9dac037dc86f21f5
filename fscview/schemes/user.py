"""A user's own schemes.

Only `load_plugin` and `scheme_name` run a file, and they are for what a user types. Names from
stored files go to `find_scheme`, which only looks them up.
"""

import hashlib
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.metadata import EntryPoint, entry_points
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType

import numpy as np

from fscview.compute.arrays import Picture, as_picture
from fscview.drive import Drive, check_values
from fscview.errors import InputError, unknown_name
from fscview.optics.model import check_fit
from fscview.panel.model import Panel
from fscview.schemes.built_in import BUILT_IN
from fscview.schemes.recipe import Job
from fscview.schemes.scheme import Scheme

ENTRY_POINT_GROUP = "fscview.schemes"

SchemeFunction = Callable[[Picture, Panel], Drive]

_REGISTERED: dict[str, SchemeFunction] = {}
_INSTALLED: list[dict[str, Scheme]] = []
_TYPED: dict[str, None] = {}


def register_scheme(name: str, function: SchemeFunction) -> None:
    """Offer `function(target, panel) -> Drive` under `name`, wherever a scheme can be chosen.

    `target` is (height, width, 3), in linear amounts of the panel's own primaries. Registering a
    name again replaces its function. A built-in scheme cannot be replaced.
    """
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.+-]*", name):
        raise InputError(f"A scheme's name is letters, digits and . + - _, so {name!r} cannot be.")
    if _is_built_in(name):
        raise InputError(f"{name!r} is a built-in scheme. Give yours another name.")
    if not callable(function):
        raise InputError(f"The scheme {name!r} must be a function of (target, panel).")
    _REGISTERED[name] = function


def user_schemes() -> dict[str, Scheme]:
    """Those of installed packages, which are imported only when used, then registered ones."""
    if not _INSTALLED:
        points = entry_points(group=ENTRY_POINT_GROUP)
        _INSTALLED.append({p.name: _installed(p) for p in points if not _is_built_in(p.name)})
    registered = {name: _row(name, each, _summary(each)) for name, each in _REGISTERED.items()}
    return _INSTALLED[0] | registered


def load_plugin(file_or_module: str) -> ModuleType:
    """Run a Python file or import a module, once, so that it can register its schemes."""
    is_file = file_or_module.lower().endswith(".py") or bool(re.search(r"[/\\]", file_or_module))
    if is_file:
        path = Path(file_or_module).expanduser().resolve()
        if not path.is_file():
            raise InputError(f"{file_or_module}: there is no such file.")
    with _reported(f"Cannot load {file_or_module}"):
        module = _run_file(path) if is_file else import_module(file_or_module)
    _TYPED[str(path) if is_file else file_or_module] = None
    return module


def scheme_name(spec: str) -> str:
    """Register `FILE.py:FUNCTION` or `package.module:FUNCTION`. A plain name is unchanged."""
    where, _, attribute = spec.rpartition(":")
    # A digit after the colon makes it a colour sequence, such as "R:90 G:100 B:110".
    if not where or re.match(r"\s*[-+.]?\d", attribute):
        if spec.lower().endswith(".py"):
            raise InputError(f"Name the function too, as in --scheme {spec}:FUNCTION.")
        return spec
    module = load_plugin(where)
    function = getattr(module, attribute, None)
    if not callable(function):
        own = [n for n, v in vars(module).items() if getattr(v, "__module__", 0) == module.__name__]
        if not own:
            raise InputError(f"{where} has no function {attribute!r}.")
        raise InputError(f"{where}: {unknown_name('function', attribute, own)}")
    _TYPED[f"{module.__file__ if where.lower().endswith('.py') else where}:{attribute}"] = None
    for name, known in _REGISTERED.items():
        if known is function:
            return name
    name, number = attribute, 1
    while name in user_schemes() or _is_built_in(name):
        number += 1
        name = f"{attribute}-{number}"
    register_scheme(name, function)
    return name


def loaded_plugins() -> tuple[str, ...]:
    """What this process has loaded, for `reload_plugins` in a process that it starts."""
    return tuple(_TYPED)


def reload_plugins(loaded: tuple[str, ...]) -> None:
    for spec in loaded:
        (scheme_name if re.search(r":\w+$", spec) else load_plugin)(spec)


def _is_built_in(name: str) -> bool:
    # On the command line, `all` stands for every scheme.
    return name in BUILT_IN or name == "all"


def _run_file(path: Path) -> ModuleType:
    name = f"fscview_plugin_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    if name not in sys.modules:
        # As for a script: the file may import its neighbours, and leaves no bytecode beside it.
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))
        spec = ModuleSpec(name, SourceFileLoader(name, str(path)), origin=str(path))
        module = sys.modules[name] = module_from_spec(spec)
        module.__file__ = str(path)
        try:
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _installed(point: EntryPoint) -> Scheme:
    return _row(point.name, lambda *given: point.load()(*given), f"From {point.module}.")


def _summary(function: SchemeFunction) -> str:
    text = "" if isinstance(function, partial) else (function.__doc__ or "").strip()
    return text.splitlines()[0] if text else "Your own scheme."


def _row(name: str, function: SchemeFunction, summary: str) -> Scheme:
    call = partial(_call, name, function)
    return Scheme(name, call, "", summary, title=name, family="user", zoned=True)


def _call(name: str, function: SchemeFunction, job: Job) -> Drive:
    # A copy, which the function is free to change.
    target = np.clip(as_picture(job.planes), 0, 1)
    with _reported(f"The scheme {name!r} failed"):
        drive = function(target, job.panel)
        if not isinstance(drive, Drive):
            raise InputError(f"it must return a fscview.Drive, not {type(drive).__name__}.")
        check_fit(drive, job.panel)
        check_values(drive)
    return drive


@contextmanager
def _reported(what: str) -> Iterator[None]:
    """Turn a failure in the user's code into one line that says where it happened."""
    try:
        yield
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        machinery = Path(__file__).parents[1], Path(traceback.__file__).parent / "importlib"
        frames = traceback.extract_tb(error.__traceback__)
        theirs = [
            frame
            for frame in frames
            if not frame.filename.startswith("<")
            and not any(map(Path(frame.filename).is_relative_to, machinery))
        ]
        # The deepest line of the file that was entered first: theirs, and not NumPy's.
        lines = [frame for frame in theirs if frame.filename == theirs[0].filename]
        place = f" at {Path(lines[-1].filename).name}, line {lines[-1].lineno}" if lines else ""
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(" ".join(f"{what}{place}: {kind}{error}".split())) from error
