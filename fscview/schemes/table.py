"""Every scheme on offer, by name."""

from fscview.errors import unknown_name
from fscview.schemes.built_in import BUILT_IN
from fscview.schemes.families.sequence import sequence_scheme
from fscview.schemes.scheme import Scheme
from fscview.schemes.user import user_schemes

BASELINE = "rgb"
"""What breakup and power are measured against."""
ORDINARY_LCD = "colour-filter"
REMEDIES = ("fitted-2", "fitted-3", "stencil-180", "rgbw-min", "stencil-240")
"""Those worth trying against breakup."""
RATED = ("rgb", "rygb", "rgbcy", "rgbw-min")
"""Those that observers have rated."""


def all_schemes() -> dict[str, Scheme]:
    """The built-in schemes, then the user's own."""
    return BUILT_IN | user_schemes()


def find_scheme(name: str) -> Scheme:
    """Look a name up, or read a sequence of colours.

    This never imports a file, so names from stored files are safe here.
    """
    schemes = BUILT_IN if name in BUILT_IN else all_schemes()
    if found := schemes.get(name) or sequence_scheme(name):
        return found
    raise unknown_name("scheme", name, schemes)
