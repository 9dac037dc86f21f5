import numba
import numpy as np
import pytest

from fscview.compute.lanes import LANES, any_lane, clip, load, pick, store


@numba.njit
def sums(rows, out):
    found = False
    for x in range(0, rows.shape[1], LANES):
        a, b = load(rows, (0, x)), load(rows, (1, x))
        mixed = pick((a < b) & (b > 0.25), -a / (2 + abs(b)), np.sqrt(max(a, 0)) - 1)
        store(out, (0, x), mixed + clip(b * a))
        found |= any_lane(a > 9)
    return found


@pytest.mark.parametrize("width", [1, LANES - 1, LANES, 2 * LANES + 3])
def test_lanes_work_as_numpy_does_and_stay_inside_their_row(width):
    a, b = rows = np.random.default_rng(width).normal(size=(2, width)).astype(np.float32)
    rows[1, 0] = 10
    out = np.full((2, width), 7, np.float32)
    assert not sums(rows, out)
    mixed = np.where((a < b) & (b > 0.25), -a / (2 + abs(b)), np.sqrt(a.clip(0)) - 1)
    assert out[0] == pytest.approx(mixed + (a * b).clip(0, 1), abs=1e-5)
    assert (out[1] == 7).all()
    rows[0, -1] = 10
    assert sums(rows, out)
