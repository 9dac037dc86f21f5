"""The least that Python can do: copy one texture to a window, and swap.

With `matched`, the texture has the window's own byte and row order, as the presenter's have.
"""

import os
import sys
import time

import numpy as np
import OpenGL
from PySide6.QtGui import QGuiApplication, QSurfaceFormat
from PySide6.QtOpenGL import QOpenGLWindow

OpenGL.ERROR_CHECKING = False
os.environ["QT_QPA_UPDATE_IDLE_TIME"] = "0"
from OpenGL import GL  # noqa: E402

picture, seconds = np.load(sys.argv[1])[0], float(sys.argv[2])
height, width, _ = picture.shape
matched = "matched" in sys.argv[3:]
box = 0, 0, width, height
onto = (0, height, width, 0) if matched else box
times: list[float] = []


class Window(QOpenGLWindow):
    def initializeGL(self) -> None:
        texture, self.source = GL.glGenTextures(1), GL.glGenFramebuffers(1)
        GL.glBindTexture(GL.GL_TEXTURE_2D, texture)
        kind, order = (GL.GL_RGBA, GL.GL_BGRA) if matched else (GL.GL_RGBA8, GL.GL_RGBA)
        pixels = order, GL.GL_UNSIGNED_BYTE, np.dstack([picture, picture[..., 0]])
        GL.glTexImage2D(GL.GL_TEXTURE_2D, 0, kind, width, height, 0, *pixels)
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, self.source)
        GL.glFramebufferTexture(GL.GL_READ_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, texture, 0)

    def paintGL(self) -> None:
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, self.source)
        GL.glBlitFramebuffer(*box, *onto, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)

    def swapped(self) -> None:
        times.append(time.perf_counter())
        if len(times) > 20 and times[-1] - times[20] > seconds:
            print(f"rate={(len(times) - 21) / (times[-1] - times[20])}", flush=True)
            os._exit(0)
        self.update()


app = QGuiApplication([])
wanted = QSurfaceFormat()
wanted.setVersion(3, 3)
wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
window = Window()
window.setFormat(wanted)
window.frameSwapped.connect(window.swapped)
window.setGeometry(*box)
window.show()
app.exec()
