"""Setting PyOpenGL up. This must run before any other module here is imported."""

import os
import sys

from fscview.errors import HardwareError


def bind_opengl(*, egl: bool) -> None:
    """On Linux, PyOpenGL must use the same one of EGL and GLX as made the context."""
    if sys.platform == "linux":
        os.environ["PYOPENGL_PLATFORM"] = "egl" if egl else "glx"
    try:
        import OpenGL

        # Error checking doubles the cost of a call.
        if "OpenGL.GL" not in sys.modules:
            OpenGL.ERROR_CHECKING = bool(os.environ.get("FSCVIEW_GL_CHECKS"))
        import OpenGL.GL
    except (ImportError, AttributeError, OSError) as error:
        raise no_opengl("its libraries were not found") from error


def no_opengl(reason: str) -> HardwareError:
    return HardwareError(
        f"OpenGL 3.3 is not available: {reason}. Update the graphics driver, or install Mesa. "
        "The simulated eye and `render --backend cpu` work without it."
    )
