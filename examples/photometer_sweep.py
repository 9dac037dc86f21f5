"""Measure each primary of a prototype's backlight at several LED levels.

    python examples/photometer_sweep.py PORT [COLUMNSxROWS] > sweep.csv

It asks for each reading. Replace `read_photometer` with a call to your instrument.
"""

import sys

import numpy as np

import fscview


def read_photometer():
    print("Luminance in cd/m²? ", end="", file=sys.stderr, flush=True)
    return float(input())


def sweep(port, zones=(1, 1), size=(1, 1), read=read_photometer):
    """Yields (primary, level, reading). `size` matters only to a device that drives its own LC."""
    open_lc = np.ones((1, size[1], size[0]))
    with fscview.connect(port) as device:
        device.blank()
        yield "dark", 0.0, read()
        for primary, colour in zip(("red", "green", "blue"), np.eye(3), strict=True):
            for level in (0.25, 0.5, 0.75, 1.0):
                led = np.tile(level * colour, (1, zones[1], zones[0], 1))
                device.show(fscview.Drive(led, open_lc, field_rate_hz=240))
                yield primary, level, read()


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    zones = tuple(map(int, sys.argv[2].split("x"))) if len(sys.argv) > 2 else (1, 1)
    print("primary,level,luminance")
    for row in sweep(sys.argv[1], zones):
        print(*row, sep=",", flush=True)
