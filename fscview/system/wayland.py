"""The Wayland protocols that Qt does not offer, spoken on Qt's own connection.

They are presentation-time, idle-inhibit-unstable-v1 and viewporter, from wayland-protocols.
"""

import ctypes
import time
from collections.abc import Callable, Sequence
from ctypes import POINTER, c_char_p, c_int, c_uint32, c_uint64, c_void_p
from functools import partial
from typing import Any

from fscview.system.presentation import Shown

_GET_REGISTRY, _BIND, _CREATE = 1, 0, 1
_SET_SOURCE, _SET_DESTINATION, _SET_BUFFER_SCALE = 1, 2, 8
_PRESENTED, _DISCARDED = 1, 2
_MODE, _NAME, _IS_CURRENT, _NAMED_OUTPUTS = 1, 4, 1, 4
_FIXED_ONE = 256
_SEAT_HAS_POINTER, _SEAT_HAS_KEYBOARD = 1, 2
_MOST_QUESTIONS = 32
_WORD = 0xFFFFFFFF

_Size = tuple[int, int]
_Handler = Callable[[int, Any], None]
_Dispatcher = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p, c_uint32, c_void_p, POINTER(c_uint64))


class _Message(ctypes.Structure):
    _fields_ = (("name", c_char_p), ("signature", c_char_p), ("types", POINTER(c_void_p)))


class _Interface(ctypes.Structure):
    _fields_ = (
        *(("name", c_char_p), ("version", c_int)),
        *(("request_count", c_int), ("requests", POINTER(_Message))),
        *(("event_count", c_int), ("events", POINTER(_Message))),
    )


def _interface(name: str, requests: dict[str, str], events: dict[str, str]) -> _Interface:
    def table(messages: dict[str, str]) -> tuple[int, Any]:
        rows = [_Message(a.encode(), b.encode(), (c_void_p * 8)()) for a, b in messages.items()]
        return len(rows), (_Message * len(rows))(*rows)

    return _Interface(name.encode(), 1, *table(requests), *table(events))


_PRESENTATION = _interface("wp_presentation", {"destroy": "", "feedback": "on"}, {"clock_id": "u"})
_FEEDBACK = _interface(
    "wp_presentation_feedback", {}, {"sync_output": "o", "presented": "uuuuuuu", "discarded": ""}
)
_IDLE = _interface("zwp_idle_inhibit_manager_v1", {"destroy": "", "create_inhibitor": "no"}, {})
_INHIBITOR = _interface("zwp_idle_inhibitor_v1", {"destroy": ""}, {})
_VIEWPORTER = _interface("wp_viewporter", {"destroy": "", "get_viewport": "no"}, {})
_VIEWPORT = _interface(
    "wp_viewport", {"destroy": "", "set_source": "ffff", "set_destination": "ii"}, {}
)


class Wayland:
    """`display` and `surface` are addresses. Its events wait in a queue of their own."""

    def __init__(self, display: int, surface: int) -> None:
        self._library = ctypes.CDLL("libwayland-client.so.0")
        self._display, self._surface = display, surface
        self._handlers: dict[int, _Handler] = {}
        self._dispatcher = _Dispatcher(self._dispatch)
        self._presentation = self._viewporter = self._viewport = 0
        self._scales_fractionally = False
        self._output_names: dict[int, str] = {}
        self._output_sizes: dict[int, _Size] = {}
        self._clock = time.CLOCK_MONOTONIC
        self._seats: dict[int, int] = {}
        self._shown: list[Shown] = []
        self._questions: set[int] = set()
        self._queue = self._call("display_create_queue", display)
        ours = self._call("proxy_create_wrapper", display)
        self._call("proxy_set_queue", ours, self._queue)
        self._registry = self._make(ours, _GET_REGISTRY, self._core("registry"), [0], self._offer)
        for _ in ("the globals", "their first events"):
            self._call("display_roundtrip_queue", display, self._queue)

    def has_keyboard(self) -> bool:
        return self._has(_SEAT_HAS_KEYBOARD)

    def has_pointer(self) -> bool:
        return self._has(_SEAT_HAS_POINTER)

    def _has(self, device: int) -> bool:
        self._call("display_dispatch_queue_pending", self._display, self._queue)
        return any(abilities & device for abilities in self._seats.values())

    def follow(self, swap: int) -> None:
        """Ask what becomes of the next swap."""
        # Some compositors offer the protocol and never answer.
        if self._presentation and len(self._questions) < _MOST_QUESTIONS:
            hear = partial(self._hear_of, swap)
            asked = self._make(self._presentation, _CREATE, _FEEDBACK, [self._surface, 0], hear)
            self._questions.add(asked)

    def shown(self) -> Sequence[Shown]:
        self._call("display_dispatch_queue_pending", self._display, self._queue)
        shown, self._shown = self._shown, []
        return shown

    def crop(self, output: str, window: _Size, buffer: _Size) -> _Size:
        """Show only as much of the buffer's top left as the output has pixels, and say how much.

        With no fractional-scale protocol, 125% gets a buffer of 200%, which would be resampled.
        """
        sizes = {name: self._output_sizes.get(at) for at, name in self._output_names.items()}
        size = sizes.get(output)
        if size is None or self._scales_fractionally or not self._viewporter:
            return buffer
        if (size[0] > size[1]) != (buffer[0] > buffer[1]):  # the monitor is on its side
            size = size[1], size[0]
        size = min(size[0], buffer[0]), min(size[1], buffer[1])
        if size != buffer or self._viewport:
            self._viewport = self._viewport or self._make(
                self._viewporter, _CREATE, _VIEWPORT, [0, self._surface]
            )
            source = 0, 0, *size
            self._ask(self._surface, _SET_BUFFER_SCALE, [1])
            self._ask(self._viewport, _SET_SOURCE, [each * _FIXED_ONE for each in source])
            self._ask(self._viewport, _SET_DESTINATION, [*window])
        return size

    def _offer(self, event: int, arguments: Any) -> None:
        if event:  # a global has gone
            return
        number, name = arguments[0] & _WORD, ctypes.string_at(arguments[1])

        def bind(interface: _Interface, handler: _Handler | None = None, version: int = 1) -> int:
            asked = [number, arguments[1], version, 0]
            return self._make(self._registry, _BIND, interface, asked, handler)

        if name == _PRESENTATION.name:
            self._presentation = bind(_PRESENTATION, self._hear_clock)
        elif name == _IDLE.name:
            self._make(bind(_IDLE), _CREATE, _INHIBITOR, [0, self._surface])
        elif name == _VIEWPORTER.name:
            self._viewporter = bind(_VIEWPORTER)
        elif name == b"wp_fractional_scale_manager_v1":
            self._scales_fractionally = True
        elif name == b"wl_output":
            if min(arguments[2] & _WORD, self._core("output").version) >= _NAMED_OUTPUTS:
                bind(self._core("output"), partial(self._hear_output, number), _NAMED_OUTPUTS)
        elif name == b"wl_seat":
            bind(
                self._core("seat"), lambda _, abilities: self._seats.update({number: abilities[0]})
            )

    def _hear_clock(self, _event: int, arguments: Any) -> None:
        self._clock = arguments[0] & _WORD

    def _hear_output(self, number: int, event: int, arguments: Any) -> None:
        if event == _MODE and arguments[0] & _IS_CURRENT:
            self._output_sizes[number] = arguments[1] & _WORD, arguments[2] & _WORD
        elif event == _NAME:
            self._output_names[number] = ctypes.string_at(arguments[0]).decode(errors="replace")

    def _hear_of(self, swap: int, event: int, arguments: Any) -> None:
        if event == _DISCARDED:
            self._shown.append((swap, None))
        elif event == _PRESENTED:
            high, low, nanoseconds = (each & _WORD for each in arguments[:3])
            offset_s = time.perf_counter() - time.clock_gettime(self._clock)
            self._shown.append((swap, (high << 32 | low) + nanoseconds / 1e9 + offset_s))

    def _dispatch(self, _ours: int, proxy: int, event: int, _message: int, arguments: Any) -> int:
        self._handlers[proxy](event, arguments)
        if proxy in self._questions and event in (_PRESENTED, _DISCARDED):  # its last event
            self._questions.remove(proxy)
            del self._handlers[proxy]
            self._call("proxy_destroy", proxy)
        return 0

    def _make(
        self,
        maker: int,
        request: int,
        interface: _Interface,
        arguments: list[int],
        handler: _Handler | None = None,
    ) -> int:
        packed = (c_uint64 * len(arguments))(*arguments)
        addresses = map(ctypes.addressof, (packed, interface))
        made = self._call(
            "proxy_marshal_array_constructor_versioned", maker, request, *addresses, 1
        )
        if handler is not None:
            self._handlers[made] = handler
            dispatcher = ctypes.cast(self._dispatcher, c_void_p).value or 0
            self._call("proxy_add_dispatcher", made, dispatcher, 0, 0)
        return made

    def _ask(self, proxy: int, request: int, arguments: list[int]) -> None:
        packed = (c_uint64 * len(arguments))(*arguments)
        self._call("proxy_marshal_array", proxy, request, ctypes.addressof(packed))

    def _core(self, name: str) -> _Interface:
        return _Interface.in_dll(self._library, f"wl_{name}_interface")

    def _call(self, name: str, *arguments: int) -> int:
        """Every argument and result that is used here fits a pointer."""
        function = getattr(self._library, f"wl_{name}")
        function.restype = c_void_p
        return function(*map(c_void_p, arguments)) or 0
