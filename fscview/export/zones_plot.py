from fscview.export.figures import marker_of

__all__ = ["marker_of"]
