"""A scheme of one's own, measured beside two built-in ones.

Commands can use it too: fscview render sample:coffee --scheme own_scheme.py:half_white -o out.png
"""

import numpy as np

import fscview


def half_white(target, panel):
    """A white field carries half of what the channels share."""
    white = target.min(axis=2) / 2
    lc = np.stack([*(target[..., channel] - white for channel in range(3)), white])
    colours = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]])
    columns, rows = panel.zones
    return fscview.Drive(np.tile(colours[:, None, None], (1, rows, columns, 1)), lc)


if __name__ == "__main__":
    fscview.register_scheme("half-white", half_white)
    panel = fscview.Panel.ideal(size=(320, 240))
    target = fscview.load_picture("sample:coffee", panel)
    for scheme in ("rgb", "half-white", "rgbw-min"):
        found = fscview.measure(fscview.solve(target, panel, scheme), target, panel)
        print(f"{scheme}: breakup {found.relative_cbu:.0%}, colour error {found.mean_de00:.2f}")
