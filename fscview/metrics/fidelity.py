"""How far what a still eye sees is from the target."""

from fscview.colour.difference import delta_e00, picture_to_lab
from fscview.colour.opponent import as_resolved
from fscview.compute.arrays import Floats, Picture, size_of
from fscview.eye.movement import pixels_per_degree

DISTORTED_DE00 = 3.0
"""A pixel counts toward the pixel distortion ratio above this."""


def de00_map(seen: Picture, target: Picture) -> Floats:
    """CIEDE2000 at each pixel of two pictures in linear sRGB."""
    return delta_e00(picture_to_lab(seen), picture_to_lab(target))


def distorted_share(de00: Floats) -> float:
    return float((de00 > DISTORTED_DE00).mean())


def resolved_lab(picture: Picture, distance_diagonals: float) -> Picture:
    """Lab after the eye's spatial filtering: CIEDE2000 between two of these is S-ΔE00."""
    degree_px = pixels_per_degree(size_of(picture), distance_diagonals)
    return picture_to_lab(as_resolved(picture, degree_px))
