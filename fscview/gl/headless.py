"""An OpenGL context with no window."""

import ctypes
import os
import sys
from functools import cache
from importlib import import_module

from fscview.gl.binding import bind_opengl, no_opengl

_SURFACELESS_MESA = 0x31DD


@cache
def headless_context() -> object:
    """Make a context current on this thread. It lasts as long as the process."""
    # Qt needs a display server for OpenGL on Linux, and EGL does not.
    return _egl_context() if sys.platform == "linux" else _qt_context()


def _egl_context() -> object:
    os.environ.setdefault("EGL_LOG_LEVEL", "fatal")
    bind_opengl(egl=True)
    try:
        # With its checks off, PyOpenGL 3.1 forgets to define this, and then cannot load EGL.
        vars(import_module("OpenGL.raw.EGL._errors")).setdefault("_error_checker", None)
        from OpenGL import EGL
        from OpenGL.error import Error
    except (ImportError, AttributeError, OSError) as error:
        raise no_opengl("libEGL was not found") from error

    def attributes(*values: int) -> object:
        return (EGL.EGLint * (len(values) + 1))(*values, EGL.EGL_NONE)

    for open_display, arguments in (
        (EGL.eglGetPlatformDisplay, (_SURFACELESS_MESA, EGL.EGL_DEFAULT_DISPLAY, None)),
        (EGL.eglGetDisplay, (EGL.EGL_DEFAULT_DISPLAY,)),
    ):
        try:
            display = open_display(*arguments)
            config, count = EGL.EGLConfig(), EGL.EGLint()
            if not (display and EGL.eglInitialize(display, None, None)):
                continue
            wanted = attributes(
                EGL.EGL_SURFACE_TYPE, 0, EGL.EGL_RENDERABLE_TYPE, EGL.EGL_OPENGL_BIT
            )
            EGL.eglChooseConfig(display, wanted, ctypes.pointer(config), 1, ctypes.pointer(count))
            EGL.eglBindAPI(EGL.EGL_OPENGL_API)
            # The core profile is EGL's default.
            version = attributes(EGL.EGL_CONTEXT_MAJOR_VERSION, 3, EGL.EGL_CONTEXT_MINOR_VERSION, 3)
            context = EGL.eglCreateContext(display, config, EGL.EGL_NO_CONTEXT, version)
            nowhere = EGL.EGL_NO_SURFACE
            if context and EGL.eglMakeCurrent(display, nowhere, nowhere, context):
                return context
        except Error:
            continue
    raise no_opengl("the driver gave no context")


def _qt_context() -> object:
    from PySide6.QtGui import QGuiApplication, QOffscreenSurface

    from fscview.gl.qt_context import create_context

    # Qt's own software OpenGL on Windows is not the library that PyOpenGL loads.
    os.environ.setdefault("QT_OPENGL", "desktop")
    app = QGuiApplication.instance() or QGuiApplication([])
    context = create_context()
    surface = QOffscreenSurface()
    surface.setFormat(context.format())
    surface.create()
    if not context.makeCurrent(surface):
        raise no_opengl("the driver gave no surface")
    bind_opengl(egl=False)
    return app, context, surface
