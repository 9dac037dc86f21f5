"""The workbench's window. Its widgets show a `Session`, and tell it what is wanted."""
