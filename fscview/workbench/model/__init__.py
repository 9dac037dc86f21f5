"""The workbench's model. It loads no Qt, NumPy or numba.

`state` is what the user has chosen, and `session` holds it for the widgets. `requests` and `events`
pass between a session and the engine.
"""
