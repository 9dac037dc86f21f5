import numpy as np

from fscview.compute.arrays import as_picture
from fscview.compute.recycling import recycled, release_spare

LARGE = (3, 2048, 2048)


def test_memory_is_reused_only_after_its_last_view_has_gone():
    first = recycled(LARGE)
    address, view = first.ctypes.data, as_picture(first)[5:9, :, 1]
    del first
    second = recycled(LARGE)
    assert not np.shares_memory(view, second)
    del view
    assert recycled(LARGE).ctypes.data == address
    assert recycled((4, 2048, 2048)).shape == (4, 2048, 2048)
    release_spare()
