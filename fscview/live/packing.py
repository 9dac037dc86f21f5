"""Projectors that show several pictures, one after another, from each refresh of their input."""

from fscview.errors import unknown_name

INPUT_HZ = 120
PACK_NOTICE = (
    "the projector must be in its QUAD4X mode. On any other display, --pack quad4x shows four "
    "small pictures side by side."
)

_PICTURES = {None: 1, "quad4x": 4}


def pictures_per_refresh(pack: str | None) -> int:
    if pack not in _PICTURES:
        raise unknown_name("packing", str(pack), filter(None, _PICTURES))
    return _PICTURES[pack]
