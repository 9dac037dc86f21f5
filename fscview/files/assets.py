"""Where the files that ship with fscview are."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel holds them inside the package. A checkout has them beside it.
_ROOT = _PACKAGE if (_PACKAGE / "assets" / "tour.toml").is_file() else _PACKAGE.parent

ASSETS = _ROOT / "assets"
SHADERS = _ROOT / "shaders"
FIRMWARE = _ROOT / "firmware"
