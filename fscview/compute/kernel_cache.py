"""Machine code on disk. Whatever goes wrong with it costs a compilation, and nothing more."""

import hashlib
import pickle
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Raises RuntimeError where no folder can be written.

    numba's own is renewed only when the kernel's file changes. That misses a formula or a
    constant in another file, and an upgrade would then run the old code.
    """

    def __init__(self, function: Any, options: object) -> None:
        super().__init__(function)
        self._options = options

    @property
    def _files(self) -> _Files:
        function = self._py_func
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        sources = repr([self._options, _lanes_source(), *_sources(function, set())])
        stamp = hashlib.sha256(sources.encode()).digest()
        return _Files(self.cache_path, f"{name}.{sys.implementation.cache_tag}", stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        self._cache_file = self._files
        # Unpickling damaged bytes can raise anything.
        with suppress(Exception):
            return self._load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            self._save_overload(signature, compiled)


class _Files(IndexDataCacheFile):  # type: ignore[misc]
    """Code is stored with a checksum, and with its key: two processes may pick one file name."""

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):
            return dict(super()._load_index())
        return {}

    def save(self, key: Any, data: Any) -> None:
        payload = self._dump((key, data))
        super().save(key, (zlib.crc32(payload), payload))

    def load(self, key: Any) -> Any:
        checksum, payload = super().load(key) or (None, b"")
        if zlib.crc32(payload) != checksum:
            return None
        own_key, data = pickle.loads(payload)
        return data if own_key == key else None


@cache
def _lanes_source() -> int:
    """It gives operators their meaning, so no name in a kernel leads to it."""
    return zlib.crc32(Path(__file__).with_name("lanes.py").read_bytes())


def _sources(function: Callable[..., Any], seen: set[object]) -> Iterator[object]:
    """The bytecode and the constants that a kernel is compiled from, at any depth."""
    seen.add(function)
    yield function.__defaults__
    codes = [function.__code__]
    for code in codes:
        codes += [each for each in code.co_consts if isinstance(each, CodeType)]
        constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
        yield code.co_code, code.co_names, constants
        values = [function.__globals__.get(name) for name in code.co_names]
        for value in values:
            if isinstance(value, ModuleType):
                if value.__name__.startswith("fscview."):
                    values += [v for n in code.co_names if (v := vars(value).get(n)) is not value]
            elif isinstance(value, tuple):
                values += value
            elif isinstance(value, np.ndarray):
                yield value.dtype, value.shape, zlib.crc32(value.tobytes())
            elif isinstance(value, int | float | str | np.generic):
                yield value
            elif (called := getattr(value, "py_func", None)) and called not in seen:
                yield from _sources(called, seen)
