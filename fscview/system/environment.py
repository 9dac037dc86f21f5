"""What fscview's own processes need in their environment."""

DEFAULTS = {
    # OpenBLAS's idle threads spin, and would take the presenter's core.
    "OPENBLAS_NUM_THREADS": "1",
    # On Windows with no driver, Qt would use its own software OpenGL, which PyOpenGL never calls.
    "QT_OPENGL": "desktop",
}
