"""The workbench's computing, in a process of its own: `process` starts it, and `server` runs in it.

So importing, compiling and solving never hold the interface's GIL.
"""
