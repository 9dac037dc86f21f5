"""What LEDs would do, given a simulator's trace of a board's pins."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np


@dataclass
class Flash:
    """`on_s` is each channel's time alight. `refresh` is the last to have started."""

    start_s: float
    refresh: int
    on_s: np.ndarray


def events(trace, tick_s):
    """Since the board last restarted."""
    lines = trace.read_text().rpartition("RESET 1\n")[2].split("\n")[:-1]
    return [(int(at) * tick_s, name, value) for at, name, value in map(str.split, lines)]


def rgb_flashes(trace, tick_s=1 / 16e6, pins=("9", "10", "11")):
    """Pulses that start within 100 µs of each other are one flash. The last may not be whole."""
    found, rose, refresh = [], {}, 0
    for at_s, name, value in events(trace, tick_s):
        if name == "SYNC":
            refresh = int(value)
        elif name in pins and value == "1":
            if not found or at_s > found[-1].start_s + 100e-6:
                found.append(Flash(at_s, refresh, np.zeros(3)))
            rose[name] = at_s, found[-1]
        elif name in rose:
            since_s, flash = rose.pop(name)
            flash.on_s[pins.index(name)] = at_s - since_s
    return found[:-1]


def tlc_flashes(trace, tick_s, blocks, chips):
    """For each block of (XLAT, BLANK) pins, its flashes, by the TLC5940's datasheet."""
    register, refresh, clock_s = "", 0, None
    latched, lit, found = {}, {}, [[] for _ in blocks]
    xlats, blanks = ([str(pin) for pin in pins] for pins in zip(*blocks, strict=True))
    for at_s, name, value in events(trace, tick_s):
        if name == "bits":
            register = (register + value)[-192 * chips :]
        elif name == "SYNC":
            refresh = int(value)
        elif name == "GSCLK_NS":
            clock_s = int(value) * 1e-9
        elif name in xlats and value == "1":
            assert xlats.index(name) not in lit, "latched while the outputs were on"
            words = pairwise(range(0, len(register) + 1, 12))
            latched[xlats.index(name)] = np.array([int(register[a:b], 2) for a, b in words][::-1])
        elif name in blanks and (block := blanks.index(name)) in latched:
            if value == "0":
                lit[block] = Flash(at_s, refresh, latched[block] * clock_s)
            elif flash := lit.pop(block, None):
                flash.on_s = np.minimum(flash.on_s, at_s - flash.start_s)
                found[block].append(flash)
    return found
