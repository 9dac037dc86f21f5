"""The built-in schemes, a file a family."""
