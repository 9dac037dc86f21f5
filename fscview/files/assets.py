"""Where the files that ship with fscview are."""

from pathlib import Path

ASSETS = Path(__file__).parent.parent / "assets"
SHADERS = Path(__file__).parent.parent / "shaders"
