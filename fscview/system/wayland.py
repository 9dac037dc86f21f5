"""The Wayland protocols that Qt does not offer, spoken on Qt's own connection.

They are presentation-time and idle-inhibit-unstable-v1, from wayland-protocols.
"""

import ctypes
import time
from collections.abc import Callable, Sequence
from ctypes import POINTER, c_char_p, c_int, c_uint32, c_uint64, c_void_p
from functools import partial
from typing import Any

from fscview.system.presentation import Shown

_GET_REGISTRY, _BIND, _CREATE = 1, 0, 1
_PRESENTED, _DISCARDED = 1, 2
_SEAT_HAS_KEYBOARD = 2
_MOST_QUESTIONS = 32
_WORD = 0xFFFFFFFF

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


class Wayland:
    """`display` and `surface` are addresses. Its events wait in a queue of their own."""

    def __init__(self, display: int, surface: int) -> None:
        self._library = ctypes.CDLL("libwayland-client.so.0")
        self._display, self._surface = display, surface
        self._handlers: dict[int, _Handler] = {}
        self._dispatcher = _Dispatcher(self._dispatch)
        self._presentation = 0
        self._clock = time.CLOCK_MONOTONIC
        self._seats: dict[int, int] = {}
        self._shown: list[Shown] = []
        self._queue = self._call("display_create_queue", display)
        ours = self._call("proxy_create_wrapper", display)
        self._call("proxy_set_queue", ours, self._queue)
        self._registry = self._make(ours, _GET_REGISTRY, self._core("registry"), [0], self._offer)
        for _ in ("the globals", "their first events"):
            self._call("display_roundtrip_queue", display, self._queue)

    def has_keyboard(self) -> bool:
        self._call("display_dispatch_queue_pending", self._display, self._queue)
        return any(abilities & _SEAT_HAS_KEYBOARD for abilities in self._seats.values())

    def follow(self, swap: int) -> None:
        """Ask what becomes of the next swap."""
        # Some compositors offer the protocol and never answer.
        if self._presentation and len(self._handlers) < _MOST_QUESTIONS:
            hear = partial(self._hear_of, swap)
            self._make(self._presentation, _CREATE, _FEEDBACK, [self._surface, 0], hear)

    def shown(self) -> Sequence[Shown]:
        self._call("display_dispatch_queue_pending", self._display, self._queue)
        shown, self._shown = self._shown, []
        return shown

    def _offer(self, event: int, arguments: Any) -> None:
        if event:  # a global has gone
            return
        number, name = arguments[0] & _WORD, ctypes.string_at(arguments[1])

        def bind(interface: _Interface, handler: _Handler | None = None) -> int:
            return self._make(
                self._registry, _BIND, interface, [number, arguments[1], 1, 0], handler
            )

        if name == _PRESENTATION.name:
            self._presentation = bind(_PRESENTATION, self._hear_clock)
        elif name == _IDLE.name:
            self._make(bind(_IDLE), _CREATE, _INHIBITOR, [0, self._surface])
        elif name == b"wl_seat":
            bind(
                self._core("seat"), lambda _, abilities: self._seats.update({number: abilities[0]})
            )

    def _hear_clock(self, _event: int, arguments: Any) -> None:
        self._clock = arguments[0] & _WORD

    def _hear_of(self, swap: int, event: int, arguments: Any) -> None:
        if event == _DISCARDED:
            self._shown.append((swap, None))
        elif event == _PRESENTED:
            high, low, nanoseconds = (each & _WORD for each in arguments[:3])
            offset_s = time.perf_counter() - time.clock_gettime(self._clock)
            self._shown.append((swap, (high << 32 | low) + nanoseconds / 1e9 + offset_s))

    def _dispatch(self, _ours: int, proxy: int, event: int, _message: int, arguments: Any) -> int:
        handler = self._handlers[proxy]
        handler(event, arguments)
        if isinstance(handler, partial) and event in (_PRESENTED, _DISCARDED):  # its last event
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

    def _core(self, name: str) -> _Interface:
        return _Interface.in_dll(self._library, f"wl_{name}_interface")

    def _call(self, name: str, *arguments: int) -> int:
        """Every argument and result that is used here fits a pointer."""
        function = getattr(self._library, f"wl_{name}")
        function.restype = c_void_p
        return function(*map(c_void_p, arguments)) or 0
