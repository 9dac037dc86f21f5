"""The fonts' former place."""

from fscview.files.fonts import drawable, font_files, width_px, write

__all__ = ["drawable", "font_files", "width_px", "write"]
