"""`two-field`: each field carries one primary in full, and they share the third."""

from typing import Literal

import numpy as np

from fscview.compute.arrays import Floats, Ints, Planes
from fscview.compute.kernels import in_bands, kernel, unit
from fscview.drive import Drive
from fscview.optics.backlight_rows import Backlight, backlight_of, backlight_row, held_rows
from fscview.optics.spreading import Lattice
from fscview.schemes.for_panel import round_led
from fscview.schemes.maths.descent import Cells, cells_of, descend
from fscview.schemes.maths.dimming import dim
from fscview.schemes.maths.forward import blank_lc, passing
from fscview.schemes.maths.perceptual import lab_curve
from fscview.schemes.maths.triples import column, dot, minus, pixel, scaled
from fscview.schemes.maths.zones import fold_mean, zone_mean_and_peak
from fscview.schemes.recipe import Job

_BLUE = 2
# What each field carries in full, by the shared primary. Red and green keep to their own fields.
_OWN = np.array([[2, 0, 0], [1, 2, 1]])
_CELLS_A_ZONE = 2
_STEPS = 60
# Light below this is weighted as if it were this bright.
_FLOOR = np.float32(0.02)
# The shared primary takes the error, which shows least in blue. So a near tie goes to blue.
_BLUE_LEAD = 1.5
_MARGIN = 1.15


def two_field(choice: Literal["blue", "global", "local"], job: Job) -> Drive:
    """Each field's own primary by the forward path, then the shared one by the backward path.

    Both fields' shared LEDs are fitted at once. One after the other, the first takes nearly all.
    """
    shared = _shared_primary(choice, job)
    primaries = np.eye(3, dtype=np.float32)
    led, lc = dim(job) * primaries[_OWN[:, shared]], blank_lc(job, 2)
    # A measured spread differs by primary, so it is always given all three.
    fitted = np.flatnonzero(np.bincount(shared.ravel())) if job.spread.mix is None else np.arange(3)
    cells = cells_of(job, _CELLS_A_ZONE)
    sums = _forward(job, led, fitted, cells, lc)
    most = np.stack([primaries[shared][..., fitted]] * 2)
    led[..., fitted] += _backward(cells.lattice, sums, most)
    return Drive(round_led(led, job.panel), lc)


def _backward(lattice: Lattice, sums: Floats, most: Floats) -> Floats:
    """The LEDs from 0 to `most` that minimise Σ w·(T₁·B₁ + T₂·B₂ − residual)²."""

    def given(led: Floats) -> Floats:
        light = lattice.backlight(led)
        _through_both(sums, light)
        return lattice.gather(light, most)

    # The sums of the normal matrix's rows bound it, so they are safe steps.
    step = 1 / (given(most) + 1e-12)
    wanted = lattice.gather(sums[:, 3:].reshape(len(sums), -1, sums.shape[3]), most)
    return descend(lambda led: step * (wanted - given(led)), step * wanted, most, _STEPS)


def _shared_primary(choice: str, job: Job) -> Ints:
    zones = job.panel.zones
    if choice == "blue":
        return np.full(zones[::-1], _BLUE)
    strength = zone_mean_and_peak(job.planes, zones if choice == "local" else (1, 1))[0] + 1e-4
    strength[..., _BLUE] /= _BLUE_LEAD
    if "shared" in job.memory:
        # The last frame's choice stands until another is clearly weaker, or video would flutter.
        strength /= _MARGIN ** np.eye(3)[job.memory["shared"]]
    job.memory["shared"] = strength.argmin(axis=2)
    return np.broadcast_to(job.memory["shared"], zones[::-1])


def _forward(job: Job, led: Floats, fitted: Ints, cells: Cells, lc: Floats) -> Floats:
    """Fill the LC. Gives (rows, 5, fitted primaries, columns): the cells' weighted means of T₁²,
    T₁·T₂, T₂², T₁·residual and T₂·residual.
    """
    across, down = cells.across, cells.down
    sums = np.empty((len(down), 5, len(fitted), len(across)), np.float32)
    inputs = job.planes, backlight_of(led, job.spread), fitted, across, down
    in_bands(_forward_rows, len(down), job.planes[0].size // len(down), *inputs, lc, sums)
    return sums


@kernel
def _forward_rows(
    start: int,
    stop: int,
    target: Planes,
    backlight: Backlight,
    fitted: Ints,
    across: Ints,
    down: Ints,
    lc: Floats,
    cells: Floats,
) -> None:
    width = target.shape[2]
    held = held_rows(backlight)
    sums = np.empty((len(fitted), 5, width), np.float32)
    for cell_row in range(start, stop):
        sums.fill(0)
        for y in range(down[cell_row, 0], down[cell_row, 1]):
            light = backlight_row(backlight, y, held, y == down[start, 0])
            one, two = lc[0, y], lc[1, y]
            for x in range(width):
                wanted, first, second = (
                    pixel(target, y, x),
                    column(light, 0, x),
                    column(light, 3, x),
                )
                # Where zones with different primaries meet, this passes smoothly between them.
                passed = passing(dot(first, wanted), dot(first, first))
                rest = minus(wanted, scaled(first, passed))
                one[x], two[x] = passed, passing(dot(second, rest), dot(second, second))
            for index, primary in enumerate(fitted):
                _add_row(
                    target[primary, y], light[primary], light[3 + primary], one, two, sums[index]
                )
        for index in range(len(fitted)):
            for value in range(5):
                fold_mean(sums[index, value], across, 1, cells[cell_row, value, index])


@kernel
def _add_row(
    target: Floats, first: Floats, second: Floats, one: Floats, two: Floats, sums: Floats
) -> None:
    """The weight is the square of CIELAB's slope, so that an error counts as it is seen."""
    a, b, c, d, e = sums[0], sums[1], sums[2], sums[3], sums[4]
    for x in range(len(target)):
        wanted = unit(target[x])
        slope = lab_curve(wanted + _FLOOR)[1]
        residual = slope * (wanted - one[x] * first[x] - two[x] * second[x])
        early, late = slope * one[x], slope * two[x]
        a[x], b[x], c[x] = a[x] + early * early, b[x] + early * late, c[x] + late * late
        d[x], e[x] = d[x] + early * residual, e[x] + late * residual


@kernel
def _through_both(sums: Floats, light: Floats) -> None:
    """Multiply the two fields' backlights by each cell's 2×2 normal matrix, in place."""
    count = sums.shape[2]
    for y in range(len(light)):
        for index in range(count):
            first, second = light[y, index], light[y, count + index]
            a, b, c = sums[y, 0, index], sums[y, 1, index], sums[y, 2, index]
            for x in range(len(first)):
                early, late = first[x], second[x]
                first[x], second[x] = a[x] * early + b[x] * late, b[x] * early + c[x] * late
