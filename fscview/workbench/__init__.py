"""The workbench: its `model` and `engine`, which load no Qt, and its `ui`."""
