"""Moved."""

from fscview.optics.codes import encode as encode
