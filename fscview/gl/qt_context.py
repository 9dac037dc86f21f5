"""Asking Qt for OpenGL 3.3."""

from PySide6.QtGui import QOpenGLContext, QSurfaceFormat

from fscview.gl.binding import no_opengl


def surface_format(swap_interval: int = 1) -> QSurfaceFormat:
    wanted = QSurfaceFormat()
    wanted.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    wanted.setVersion(3, 3)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    wanted.setSwapBehavior(QSurfaceFormat.SwapBehavior.DoubleBuffer)
    wanted.setSwapInterval(swap_interval)
    wanted.setRedBufferSize(8)
    wanted.setGreenBufferSize(8)
    wanted.setBlueBufferSize(8)
    wanted.setDepthBufferSize(0)
    wanted.setStencilBufferSize(0)
    return wanted


def create_context(swap_interval: int = 1) -> QOpenGLContext:
    context = QOpenGLContext()
    context.setFormat(surface_format(swap_interval))
    if not context.create():
        raise no_opengl("the driver gave no context")
    got = context.format()
    if (got.majorVersion(), got.minorVersion()) < (3, 3) or context.isOpenGLES():
        raise no_opengl(f"the driver offers version {got.majorVersion()}.{got.minorVersion()}")
    return context
