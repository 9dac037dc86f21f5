"""Any sequence of colours as a scheme: `R G B G`, or with segment angles, `R100 G110 B90 W60`."""

import re
from functools import partial

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats
from fscview.drive import Drive, checked_shares
from fscview.errors import InputError, warn
from fscview.panel.timing import Shares
from fscview.schemes.families.uniform import COLOURS, fixed_colours, split, uniform_led
from fscview.schemes.for_panel import round_led
from fscview.schemes.recipe import Job
from fscview.schemes.scheme import Scheme

_FIELD = r"([A-Za-z])\s*[:=]?\s*([-+]?(?:\d+(?:\.\d*)?|\.\d+))?°?[\s,]*"
_CORNERS = "RGBYCMW"
# Of the mixes that give one colour, this picks the one with the least in it.
_TIE_BREAK = 1e-4


def sequence_scheme(text: str) -> Scheme | None:
    """None if `text` is no sequence at all. One with no spaces is in capitals, as no name is."""
    text = text.strip()
    if not _is_sequence(text):
        return None
    fields = re.findall(_FIELD, text.upper())
    letters = "".join(letter for letter, _ in fields)
    if len(letters) > limits.MAX_FIELDS:
        raise InputError(f"A sequence has at most {limits.MAX_FIELDS} fields, not {len(letters)}.")
    if strange := [letter for letter in letters if letter not in COLOURS]:
        raise InputError(f"{strange[0]} in {text!r} is not one of the colours {' '.join(COLOURS)}.")
    exact = set("RGB") <= set(letters)
    if not (exact or np.allclose(_white_mix(letters) @ _colours(letters), 1, atol=1e-3)):
        hint = ' Put spaces between colours, as in "R G B G".' if len(letters) == 1 else ""
        lacking = np.array(["red", "green", "blue"])[~_colours(letters).any(axis=0)]
        cause = f"it has no {' or '.join(lacking)}" if len(lacking) else "every mix is tinted"
        raise InputError(f"The sequence {text!r} cannot make white: {cause}.{hint}")
    shares = tuple(float(share) for _, share in fields if share)
    if 0 < len(shares) < len(letters):
        raise InputError(
            f"The sequence {text!r} has {len(letters)} fields, but gives a share to {len(shares)}. "
            "Give one to each, or to none."
        )
    return Scheme(
        " ".join(letter + share for letter, share in fields),
        partial(sequence, letters),
        letters,
        "A sequence of colours.",
        title=" ".join(letters),
        family="uniform",
        fixed_leds=True,
        exposure=lambda shares: float(_levels(letters, shares).max()),
        exact=exact,
        shares=shares if shares and checked_shares(shares, len(letters)) else None,
    )


def sequence(letters: str, job: Job) -> Drive:
    """Each colour's LC is found once. A repeated colour's fields divide its light by their time."""
    distinct = "".join(dict.fromkeys(letters))
    lc = fixed_colours(distinct, job).lc if set("RGB") <= set(letters) else _nearest(distinct, job)
    colour = np.array([distinct.index(letter) for letter in letters])
    level = _levels(letters, job.shares)
    exposure = float(level.max())
    level = round_led(level / exposure, job.panel)
    # LEDs round up, so the LC takes the excess away.
    lc /= np.maximum(np.bincount(colour, level) * exposure, 1).astype(np.float32)[:, None, None]
    led = uniform_led(letters, job) * level[:, None, None, None]
    return Drive(led, lc if distinct == letters else lc[colour], exposure=exposure)


def _levels(letters: str, shares: Shares) -> Floats:
    colour = np.array([letters.index(letter) for letter in letters])
    time = np.array(shares or [1.0] * len(letters)) * _colours(letters).any(axis=1)
    return time / np.maximum(np.bincount(colour, time)[colour], 1e-30)


def _is_sequence(text: str) -> bool:
    letters = re.findall(r"[A-Za-z]+", text)
    spaced = len(letters) > 1 and all(len(each) == 1 for each in letters)
    capitals = bool(letters) and set("".join(letters)) <= set(COLOURS)
    return (spaced or capitals) and not re.sub(_FIELD, "", text)


def _nearest(letters: str, job: Job) -> Floats:
    """With a primary missing, a colour out of reach gains white, and keeps its luminance."""
    if "gamut" not in job.memory:
        job.memory["gamut"] = True
        missing = " or ".join(primary for primary in "RGB" if primary not in letters)
        warn(f"the sequence has no {missing} field, so saturated colours come out paler.")
    corners = split(job, _CORNERS, 1.0).lc
    mixes, white = _hue_mixes(letters)
    lc = np.tensordot(mixes.T, corners, 1)
    lc += _white_mix(letters)[:, None, None] * np.maximum(np.tensordot(white, corners, 1), 0)
    luminance = job.panel.colour.primaries_xyz[:, 1]
    wanted = np.tensordot(_colours(_CORNERS) @ luminance, corners, 1)
    shown = np.tensordot(_colours(letters) @ luminance, lc, 1)
    return np.minimum(lc * (wanted / np.maximum(shown, 1e-30)), 1, dtype=np.float32)


def _hue_mixes(letters: str) -> tuple[Floats, Floats]:
    """Each corner of the colour cube as a mix of the fields, plus white that may be negative."""
    colours, corners, no_white = _colours(letters), _colours(_CORNERS), np.eye(3) - 1 / 3
    mixes = np.array([_mix(colours @ no_white, corner @ no_white) for corner in corners])
    return mixes, (corners - mixes @ colours).mean(axis=1)


def _white_mix(letters: str) -> Floats:
    return _mix(_colours(letters), np.ones(3))


def _mix(colours: Floats, wanted: Floats) -> Floats:
    from scipy.optimize import nnls

    matrix = np.vstack([colours.T, np.full(len(colours), _TIE_BREAK)])
    return np.asarray(nnls(matrix, [*wanted, 0])[0], np.float32)


def _colours(letters: str) -> Floats:
    return np.array([COLOURS[letter] for letter in letters], np.float32)
