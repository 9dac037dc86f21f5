"""What was published of the dimming rules."""

import numpy as np
from photographs import mean

from fscview import Panel, solve
from fscview.colour.spaces import decode_srgb

ZONES = (8, 8)


def rows(data):
    # Of 8 bins counted from 1, this picture's mean of the largest channel is in bin 6.
    codes = np.array([[[255.0, 40, 140], [80, 40, 80]]])
    settings = {"dca_rule": "average", "dca_bins": 8, "dca_slack": 2, "zone_code": "direct"}
    panel = Panel.ideal((2, 1), (1, 1))
    led = (
        255 * solve(decode_srgb(codes / 255), panel, "colour-filter", dimming="dca", **settings).led
    )
    lowered = ", ".join(f"{each:.0f}" for each in led.max() - led.ravel())
    yield "Codes that `dca` takes off R, G and B, at M = 8 and N = 2", "0, 64, 0", lowered, ""

    def pdr(sigma=0.7, **settings):
        return mean(data, "pdr", "colour-filter", ZONES, sigma, **settings)

    yield (
        "Detail under `imf`³",
        "Close to the target",
        f"PDR {pdr(dimming='imf'):.1%}",
        "How a zone's code drives its LEDs: `--zone-code direct` gives "
        f"{pdr(dimming='imf', zone_code='direct'):.1%}.",
    )

    def both(**settings):
        return f"{pdr(blur_mask=True, **settings):.2%} against {pdr(**settings):.2%}"

    yield (
        "Detail with the blur mask, against the true spread³",
        "More",
        f"Less: PDR {both()}",
        f"The mask is narrower than our spread: one of 0.5 pitch gives {both(sigma=0.5)}. "
        f"And the reading of a zone's code: `--zone-code direct` gives {both(zone_code='direct')}.",
    )
