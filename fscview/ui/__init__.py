"""The workbench and the observer's screens."""
