"""Drawing a Drive's fields from its LED and LC textures."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from fscview.colour.monitor import Monitor
from fscview.compute.arrays import Floats, Size
from fscview.gl.correcting import Corrector, step_textures
from fscview.gl.encoding import Encoding
from fscview.gl.programs import Program, Programs, blending, clear
from fscview.gl.textures import Target, Texture
from fscview.optics.glass import Correction
from fscview.optics.model import Optics
from fscview.optics.response import NEWTON_STEPS, Response
from fscview.optics.speeds import PASSES
from fscview.panel.spread import Taps

_USUAL_TAPS = 6


class GlView(IntEnum):
    LINEAR = 0
    LIGHT = 1
    LC = 2
    BACKLIGHT = 3
    CHANNELS = 4


@dataclass(frozen=True, eq=False)
class Look:
    """How fields are shown.

    even_backlight: a promise that each field's backlight is one colour everywhere.
    lc_codes: (sub-pixels, steps), the panel's codes at evenly spaced √lc, for `GlView.LC`.
    lc_type: of the numbers in the LC's texture.
    correction: of `GlView.LIGHT`. Every field's LC must then be written before any is drawn.
    """

    monitor: Monitor = field(default_factory=Monitor)
    mark_gamut: bool = False
    even_backlight: bool = False
    lc_codes: Floats | None = None
    lc_type: type[np.generic] = np.float32
    correction: Correction | None = None


class FieldRenderer:
    """Draws any Drive of one shape on one panel. Write the LC's square roots to `lc`."""

    def __init__(
        self, programs: Programs, optics: Optics, fields: int, zones: Size, look: Look
    ) -> None:
        spread, colours = optics.spread, optics.colours
        self.size: Size = len(spread.across.first), len(spread.down.first)
        self.fields = fields
        self._programs, self._optics, self._even = programs, optics, look.even_backlight
        self._encoding = Encoding(look.monitor, bool(colours.gain.min() < -1e-4), look.mark_gamut)
        self._even_colours: list[tuple[float, ...]] = []
        self._variants: dict[GlView, Program] = {}
        subpixels = colours.gain.shape[1]
        self.lc = Texture((fields * subpixels, self.size[1], self.size[0], 1), look.lc_type)
        self._led = Texture((fields * zones[1], zones[0], 3))
        self._grid = Target((spread.across.inputs, fields * spread.down.inputs))
        self._lines = Target((self.size[0], fields * spread.down.inputs))
        self.uniforms = _tables(optics, look) | {
            "lc": self.lc,
            "led": self._led,
            "grid": self._led if spread.mix is None else self._grid,
            "lines": self._lines,
            "zone_rows": zones[1],
            "line_spacing": (1 / fields, 1 / (fields * spread.down.inputs)),
        }
        self._textures = {self._grid} | {
            value for value in self.uniforms.values() if isinstance(value, Texture)
        }
        self.uniforms |= self._encoding.uniforms
        self._corrector = look.correction and Corrector(programs, look.correction, self.size)
        self._is_corrected = False

    def lc_changed(self) -> None:
        """Say so, where `light_up` will not be called before the next `draw`."""
        self._is_corrected = False

    def light_up(self, led: Floats) -> None:
        """Take a frame's LEDs. This changes the framebuffer in use."""
        self.lc_changed()
        if self._even:
            self._even_colours = [tuple(colour) for colour in led[:, 0, 0].tolist()]
            return
        spread = self._optics.spread
        self._led.write(led)
        if spread.mix is not None:
            self._grid.select()
            self._programs.get("mix.frag").draw(self.uniforms)
        self._lines.select()
        self._programs.get("across.frag", TAPS=_unrolled(spread.across)).draw(self.uniforms)

    def draw(self, index: int, view: GlView, level: float = 1.0, top_first: bool = False) -> None:
        """Draw a field into the viewport, which must be of the panel's size."""
        if self._corrector and view == GlView.LIGHT and not self._is_corrected:
            self._corrector.solve(lambda each, own: self.draw(each, GlView.CHANNELS, own, True))
            self.uniforms["scales"], self._is_corrected = self._corrector.scales, True
        self.uniforms.update(field=index, level=level, top_first=int(top_first))
        if self._even:
            self.uniforms["even"] = self._even_colours[index]
        self._variant(view).draw(self.uniforms)

    def summed(self, draw: Callable[[int], None]) -> Target:
        """Add up the linear light that `draw` gives for each field, and encode it."""
        total, encoded = Target(self.size), Target(self.size, floats=False)
        total.select()
        clear()
        with blending(additive=True):
            for index in range(self.fields):
                draw(index)
        encoded.select()
        encode = self._programs.get("monitor.frag", **self._encoding.constants)
        encode.draw({"picture": total} | self._encoding.uniforms)
        total.release()
        return encoded

    def release(self) -> None:
        self._encoding.release()
        if self._corrector:
            self._corrector.release()
        for texture in self._textures:
            texture.release()

    def _variant(self, view: GlView) -> Program:
        if view not in self._variants:
            optics, response = self._optics, self._optics.response
            measured = response and response.measured
            self._variants[view] = self._programs.get(
                "field.frag",
                VIEW=view,
                FIELDS=1 if response is None else self.fields,
                SUBPIXELS=optics.colours.gain.shape[1],
                TAPS=0 if self._even else _unrolled(optics.spread.down),
                EVEN_BACKLIGHT=self._even,
                SLOW_LC=response is not None,
                UNEQUAL=response is not None and len(response.decay) > 1,
                SCANNED=response is not None and response.taps is not None and not self._even,
                NEWTON_STEPS=_newton_steps(response, self.fields),
                MEASURED_PARTS=measured.decay.shape[1] if measured else 0,
                OVERDRIVEN=bool(measured and len(measured.gains)),
                PASSES=PASSES,
                CORRECTED=view == GlView.LIGHT and self._corrector is not None,
                TONE=optics.colours.tone is not None,
                **self._encoding.constants,
                **{f"VIEW_{each.name}": each for each in GlView},
            )
        return self._variants[view]


def _newton_steps(response: Response | None, fields: int) -> int:
    """One step is enough for a liquid crystal that forgets its start within a cycle."""
    forgets = response is None or float(response.decay[:, :2].max()) ** fields < 1e-5
    return 1 if forgets else NEWTON_STEPS


def _tables(optics: Optics, look: Look) -> dict[str, object]:
    """The uniforms that depend on the panel alone."""
    spread, response, colours = optics.spread, optics.response, optics.colours
    tables: dict[str, object] = {
        "across": _taps_texture(spread.across),
        "down": _taps_texture(spread.down),
        "gain": np.ascontiguousarray(colours.gain.swapaxes(0, 1)),
        "black": colours.black,
    }
    if spread.mix is not None:
        shares = np.concatenate([spread.mix.weights, spread.mix.zone[..., None]], axis=3)
        tables["shares"] = Texture.of(np.moveaxis(shares, 2, 0))
    if response is not None:
        tables |= _response_tables(response, spread.down)
    if colours.tone is not None:
        tables["tone"] = Texture.of(np.moveaxis(colours.tone, 0, 2))
    if look.lc_codes is not None:
        tables["codes"] = Texture.of(look.lc_codes[..., None])
    return tables


def _response_tables(response: Response, down: Taps) -> dict[str, object]:
    tables: dict[str, object] = {
        "decay": tuple(response.decay[0].tolist()),
        "boost": tuple(response.boost[0].tolist()),
    }
    if measured := response.measured:
        tables |= step_textures(measured.speeds, measured.gains)
        steps = measured.decay.reshape(len(measured.decay), -1, 4)
    else:
        steps = np.stack([response.decay, np.pad(response.boost, ((0, 0), (0, 1)))], axis=1)
    weights, taps = (measured or response).weights, (measured or response).taps
    tables["steps"] = Texture.of(steps)
    tables["row_weights"] = Texture.of(weights.reshape(*weights.shape[:2], -1, 4))
    if taps is not None:
        taps = np.pad(taps.reshape(*taps.shape[:3], -1, 4), (*[(0, 0)] * 3, (0, 1), (0, 0)))
        taps[..., -1, 0] = down.weights
        taps[..., -1, 1] = down.first[:, None] + np.arange(down.weights.shape[1])
        tables["tap_weights"] = Texture.of(taps.reshape(*taps.shape[:2], -1, 4))
    return tables


def _unrolled(taps: Taps) -> int:
    """Two variants serve every spread, since compiling another would stall a live run."""
    return _USUAL_TAPS if taps.weights.shape[1] <= _USUAL_TAPS else 0


def _taps_texture(taps: Taps) -> Texture:
    numbers = np.column_stack([taps.first, taps.weights])
    texels = 1 + max(_USUAL_TAPS, taps.weights.shape[1]) // 4
    numbers = np.pad(numbers, ((0, 0), (0, 4 * texels - numbers.shape[1])))
    return Texture.of(numbers.reshape(len(numbers), -1, 4))
