import numpy as np
import pytest

from fscview.optics.backlight_rows import backlight_of, backlight_row, held_rows
from fscview.optics.spreading import Lattice
from fscview.panel.lsf import Gaussian, SuperGaussian
from fscview.panel.spread import Mix, Spread
from fscview.schemes.maths.blur_mask import blur_mask_spread

SIZE, ZONES = (37, 30), (5, 14)
RNG = np.random.default_rng(0)
LED = RNG.random((2, 14, 5, 3), np.float32)
FINE = Gaussian().spread(SIZE, (9, 20))
MIX = Mix(RNG.integers(0, 70, (20, 9, 4), np.int32), RNG.random((20, 9, 4, 3), np.float32))
SPREADS = {
    "gaussian": Gaussian().spread(SIZE, ZONES),
    "wide": Gaussian(3, normalised=False).spread(SIZE, ZONES),
    "flat-topped": SuperGaussian().spread(SIZE, ZONES),
    "measured": Spread(FINE.across, FINE.down, MIX),
    "blur mask": blur_mask_spread(SIZE, ZONES),
}
pytestmark = pytest.mark.parametrize("spread", SPREADS.values(), ids=SPREADS)


def dense(spread, led):
    """(height, channels, width), by plain matrix products."""
    return np.concatenate([spread.backlight(field) for field in led], axis=2).swapaxes(1, 2)


@pytest.mark.parametrize("start", [0, 7])
def test_rows_match_the_matrix_product(spread, start):
    led = LED * np.float32([1, 0, 1])
    backlight, wanted = backlight_of(led, spread), dense(spread, led)
    held = held_rows(backlight)
    for y in range(start, SIZE[1]):
        assert np.allclose(backlight_row(backlight, y, held, y == start), wanted[y], atol=1e-5)


def test_a_lattice_samples_the_backlight_and_gather_is_its_transpose(spread):
    xs, ys = np.array([0, 3, 3, 20, 36]), np.array([1, 2, 17, 29])
    lattice = Lattice.at(spread, xs, ys)
    light = lattice.backlight(LED)
    assert np.allclose(light, dense(spread, LED)[ys][:, :, xs], atol=1e-5)
    other = np.random.default_rng(1).random(light.shape, np.float32)
    assert np.vdot(lattice.gather(other, LED), LED) == pytest.approx(np.vdot(other, light), 1e-5)
