"""Shader programs, built from the files in `shaders/`."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache

import numpy as np
from OpenGL import GL

from fscview.errors import HardwareError
from fscview.files.assets import SHADERS
from fscview.gl.textures import Texture

_SETTERS = {
    GL.GL_FLOAT: GL.glUniform1f,
    GL.GL_FLOAT_VEC2: GL.glUniform2f,
    GL.GL_FLOAT_VEC3: GL.glUniform3f,
    GL.GL_INT: GL.glUniform1i,
    GL.GL_INT_VEC2: GL.glUniform2i,
}


class Program:
    """A fragment shader that covers the viewport, with the vertex shader of its name, if any."""

    def __init__(self, file_name: str, constants: Mapping[str, int]) -> None:
        self._name = GL.glCreateProgram()
        stages = {GL.GL_VERTEX_SHADER: vertex_of(file_name), GL.GL_FRAGMENT_SHADER: file_name}
        for stage, name in stages.items():
            shader = _compile(stage, name, constants)
            GL.glAttachShader(self._name, shader)
            GL.glDeleteShader(shader)
        GL.glLinkProgram(self._name)
        if not GL.glGetProgramiv(self._name, GL.GL_LINK_STATUS):
            log = GL.glGetProgramInfoLog(self._name)
            raise HardwareError(f"The graphics driver cannot link {file_name}: {log!r}")
        self._uniforms: dict[str, tuple[int, int]] = {}
        for index in range(GL.glGetProgramiv(self._name, GL.GL_ACTIVE_UNIFORMS)):
            raw, _, kind = GL.glGetActiveUniform(self._name, index)
            name = re.split(r"[\[\0]", bytes(raw).decode())[0]
            self._uniforms[name] = GL.glGetUniformLocation(self._name, name), int(kind)
        self._values: dict[str, object] = {}

    def draw(self, uniforms: Mapping[str, object]) -> None:
        """Uniforms that this variant does not use are ignored. A matrix is a row a column."""
        GL.glUseProgram(self._name)
        unit = 0
        for name, (location, kind) in self._uniforms.items():
            value = uniforms.get(name)
            if isinstance(value, Texture):
                GL.glActiveTexture(GL.GL_TEXTURE0 + unit)
                GL.glBindTexture(value.kind, value.name)
                value, kind, unit = unit, GL.GL_INT, unit + 1
            if value is None or self._values.get(name) is value:
                continue
            self._values[name] = value
            if isinstance(value, np.ndarray):
                GL.glUniformMatrix3fv(location, value.size // 9, False, value)
            else:
                _SETTERS[kind](location, *(value if isinstance(value, tuple) else (value,)))
        GL.glDrawArrays(GL.GL_TRIANGLES, 0, 3)


class Programs:
    """The programs of the current context. Each variant is compiled once."""

    def __init__(self) -> None:
        self._compiled: dict[object, Program] = {}
        GL.glBindVertexArray(GL.glGenVertexArrays(1))
        GL.glDisable(GL.GL_DITHER)
        GL.glPixelStorei(GL.GL_UNPACK_ALIGNMENT, 1)

    def get(self, file_name: str, **constants: int) -> Program:
        key = file_name, *sorted(constants.items())
        if key not in self._compiled:
            self._compiled[key] = Program(file_name, constants)
        return self._compiled[key]


def renderer_name() -> str:
    return GL.glGetString(GL.GL_RENDERER).decode(errors="replace")


@contextmanager
def blending(*, additive: bool) -> Iterator[None]:
    """Add what is drawn to what is there, or else lay it over by its alpha."""
    over = GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA
    GL.glEnable(GL.GL_BLEND)
    GL.glBlendFuncSeparate(*((GL.GL_ONE, GL.GL_ONE) if additive else over), GL.GL_ZERO, GL.GL_ONE)
    try:
        yield
    finally:
        GL.glDisable(GL.GL_BLEND)


def clear(grey: float = 0.0) -> None:
    GL.glClearColor(grey, grey, grey, 1.0)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)


def vertex_of(file_name: str) -> str:
    own = file_name.replace(".frag", ".vert")
    return own if (SHADERS / own).exists() else "cover.vert"


def source_of(file_name: str, constants: Mapping[str, int]) -> str:
    defines = "".join(f"#define {name} {int(value)}\n" for name, value in constants.items())
    return f"#version 330 core\n{defines}{_included(file_name)}"


def _compile(stage: int, file_name: str, constants: Mapping[str, int]) -> int:
    shader = GL.glCreateShader(stage)
    GL.glShaderSource(shader, source_of(file_name, constants))
    GL.glCompileShader(shader)
    if not GL.glGetShaderiv(shader, GL.GL_COMPILE_STATUS):
        log = GL.glGetShaderInfoLog(shader)
        raise HardwareError(f"The graphics driver cannot compile {file_name}: {log!r}")
    return shader


@cache
def _included(file_name: str) -> str:
    text = (SHADERS / file_name).read_text(encoding="utf-8")
    return re.sub(r'^#include "(.+)"$', lambda found: _included(found[1]), text, flags=re.MULTILINE)
