"""Reusing the memory of one large array for the next.

Above 32 MiB the C library hands freed memory back to the system, which must clear it again for the
next frame. That takes as long as a simple scheme takes to fill it.
"""

import math
import weakref
from collections import deque
from contextlib import suppress

import numpy as np

from fscview.compute.arrays import Floats

_LARGE = 2**25 // 4
_spare: deque[Floats] = deque(maxlen=1)


def recycled(shape: tuple[int, ...]) -> Floats:
    """`np.empty` in float32. The memory is kept for reuse once its last view has gone."""
    count = math.prod(shape)
    if count < _LARGE:
        return np.empty(shape, np.float32)
    memory = None
    with suppress(IndexError):
        memory = _spare.pop()
    if memory is None or len(memory) != count:
        del memory
        memory = np.empty(count, np.float32)
    # Through a buffer, so that every view keeps `lent` alive and does not refer past it.
    lent = np.frombuffer(memory.data, np.float32)
    weakref.finalize(lent, _spare.append, memory)
    return lent.reshape(shape)


def release_spare() -> None:
    _spare.clear()
