"""The workbench's model, with no Qt in it.

`state` is what the user has chosen, and `session` holds it for the widgets. The computing is done
by the engine, a process of its own (`engine` starts it, `server` runs in it), so that importing,
compiling and solving never hold the interface's GIL. What the interface imports from here loads
neither NumPy nor numba.
"""
