"""The engine's process: it hands each request to the thread for its kind."""

import logging
import os
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, get_args

from fscview.compute.kernels import leaving_cores_free, live_first, on_compile, prepare_numba
from fscview.schemes.user import reload_plugins
from fscview.system.priority import make_thread_idle
from fscview.workbench.engine.catalogue import catalogue, thumbnail
from fscview.workbench.engine.channel import Channel
from fscview.workbench.engine.findings import compared, verified
from fscview.workbench.engine.lane import Lane, Work
from fscview.workbench.engine.renderer import Renderer
from fscview.workbench.engine.screening import judged
from fscview.workbench.model import requests
from fscview.workbench.model.device_events import LiveEnded, Ports
from fscview.workbench.model.events import Compiling, CureFound, Send, TradeOff
from fscview.workbench.model.session import Notice
from fscview.workbench.model.state import Workspace

if TYPE_CHECKING:
    from fscview.workbench.engine.live import LiveRun
    from fscview.workbench.engine.series import Measuring
    from fscview.workbench.engine.tether import Mirroring


_LAST_WORDS_S = 3.0
# Pictures give way to the interface and to a live run, and metrics give way to pictures.
_NICENESS = {
    **dict.fromkeys(("render", "cure", "judge"), 8),
    **dict.fromkeys(("analyse", "export", "trade", "thumbnails", "findings"), 12),
    **dict.fromkeys(get_args(requests.SeriesKind), 12),
}


def serve(channel: Channel, plugins: tuple[str, ...]) -> None:
    reload_plugins(plugins)
    logging.getLogger("fscview").addHandler(_WarningReporter(channel.send))
    channel.send(catalogue())
    prepare_numba()
    server = _Server(channel.send)
    with on_compile(lambda _: channel.send(Compiling())):
        while (request := channel.receive()) is not None:
            server.handle(request)
    server.close()
    # A kernel may be half way through, and would hold up an orderly exit for nothing.
    os._exit(0)


class _WarningReporter(logging.Handler):
    def __init__(self, send: Send) -> None:
        super().__init__()
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        self._send(Notice(record.getMessage().removeprefix("fscview: "), is_problem=False))


class _Server:
    def __init__(self, send: Send) -> None:
        self._send = send
        self._lanes: dict[str, Lane] = {}
        self._renderer = Renderer(send)
        self._unillustrated: deque[str] = deque()
        self._live: LiveRun | None = None
        self._stopped_run, self._has_keyboard = 0, False
        self._starting_live = threading.Lock()
        self._series: dict[str, Measuring] = {}
        self._mirroring: Mirroring | None = None
        self._how_to_mirror = requests.Mirror()
        self._in_spare_time = ThreadPoolExecutor(len(_NICENESS), "spare time", make_thread_idle)
        # Made now, since a thread starts with the priority of the one that made it.
        for name in (*_NICENESS, "mirror"):
            self._lane(name)

    def handle(self, request: object) -> None:
        def submit(lane: str, work: Work) -> None:
            self._lane(lane).submit(request, work)

        match request:
            case requests.Render():
                self._lane("analyse").cancel()
                submit("render", lambda outdated: self._render(request, outdated))
            case requests.Open():
                submit("open", lambda _: self._renderer.check(request))
            case requests.Illustrate():
                self._unillustrated.extend(request.pictures)
                submit("thumbnails", lambda _: self._illustrate())
            case requests.Probe():
                submit("probe", lambda _: self._renderer.probe(request))
            case requests.JudgeContent():
                submit(
                    "judge",
                    lambda _: self._send(self._sparingly(lambda: judged(request.workspace))),
                )
            case requests.FindCure():
                submit("cure", lambda _: self._find_cure(request))
            case requests.PlotTradeOff():
                submit("trade", lambda outdated: self._trade(request.workspace, outdated))
            case requests.MeasureSeries():
                submit(request.kind, lambda stopped: self._measure(request, stopped))
            case requests.StopSeries():
                self._lane(request.kind).cancel()
            case requests.SaveSeries():
                submit("findings", lambda _: self._series[request.kind].save(request))
            case requests.Compare():
                submit("findings", lambda _: self._send(self._sparingly(lambda: compared(request))))
            case requests.Verify():
                submit("findings", lambda _: self._send(self._sparingly(lambda: verified(request))))
            case requests.ShareKeyboard():
                self._has_keyboard = request.has_keyboard
                submit("keyboard", lambda _: self._share_keyboard())
            case requests.Export():
                submit("export", lambda cancelled: self._export(request, cancelled))
            case requests.CancelExport():
                self._lane("export").interrupt()
            case requests.ShowLive():
                submit("live", lambda _: self._show_live(request))
            case requests.StopLive():
                submit("stop", lambda _: self._stop_live(request.run))
            case requests.Connect():
                submit("connect", lambda _: self._connect(request))
            case requests.Mirror():
                self._how_to_mirror = request
                submit("mirror", self._mirror)
            case requests.ListPorts():
                submit("ports", lambda _: self._list_ports())

    def close(self) -> None:
        if self._live is not None:
            self._stop_live(self._live.number)
        self._lane("connect").cancel(_LAST_WORDS_S)
        self._connect(requests.Connect(None))
        for name in ("export", *get_args(requests.SeriesKind)):
            self._lane(name).cancel(_LAST_WORDS_S)

    def _lane(self, name: str) -> Lane:
        if name not in self._lanes:
            self._lanes[name] = Lane(name, self._send, _NICENESS.get(name, 0))
        return self._lanes[name]

    def _sparingly[Result](self, work: Callable[[], Result]) -> Result:
        """During a live run, heavy work gets only the time that nothing else wants."""
        if self._live is None or self._live.is_over:
            return work()

        def in_spare_time() -> Result:
            with leaving_cores_free():
                return work()

        return self._in_spare_time.submit(in_spare_time).result()

    def _render(self, request: requests.Render, outdated: threading.Event) -> None:
        def analyse(outdated: threading.Event) -> None:
            self._sparingly(lambda: self._renderer.analyse(shown, outdated))

        shown = self._sparingly(lambda: self._renderer.render(request))
        self._lane("mirror").submit(None, self._mirror)
        if not outdated.is_set():
            self._lane("analyse").submit(None, analyse)

    def _illustrate(self) -> None:
        """This waits for the first picture, and so can the kernels that it did not need."""
        from fscview.jobs.compile_ahead import compile_in_background

        while self._unillustrated:
            self._send(thumbnail(self._unillustrated.popleft()))
        compile_in_background()

    def _find_cure(self, request: requests.FindCure) -> None:
        from fscview.workbench.engine.cure import best_cure

        scheme = self._sparingly(lambda: best_cure(request.workspace))
        self._send(CureFound(request.workspace, scheme))

    def _trade(self, workspace: Workspace | None, outdated: threading.Event) -> None:
        from fscview.export.video import Cancelled
        from fscview.workbench.engine.design import trade_off_of

        def report(traded: TradeOff) -> None:
            if outdated.is_set():
                raise Cancelled
            self._send(traded)

        if workspace is not None:
            with suppress(Cancelled):
                work = partial(trade_off_of, workspace, lambda done: report(TradeOff(done, {})))
                report(self._sparingly(work))

    def _measure(self, request: requests.MeasureSeries, stopped: threading.Event) -> None:
        from fscview.workbench.engine.series import Measuring

        def keep() -> None:
            self._series[request.kind] = measuring

        measuring = Measuring(request, self._send, keep)
        self._sparingly(lambda: measuring.run(stopped))

    def _share_keyboard(self) -> None:
        if live := self._live:
            live.share_keyboard()

    def _export(self, request: requests.Export, cancelled: threading.Event) -> None:
        from fscview.workbench.engine.exports import export

        self._sparingly(lambda: export(request, self._send, cancelled))

    def _show_live(self, request: requests.ShowLive) -> None:
        from fscview.workbench.engine.live import LiveRun

        with self._starting_live:
            if request.run <= self._stopped_run:
                return
            if self._live is None or self._live.number != request.run:
                self._live = LiveRun(request.run, self._send, lambda: self._has_keyboard)
        with live_first():
            self._live.show(request)

    def _stop_live(self, run: int) -> None:
        with self._starting_live:
            self._stopped_run, live = run, self._live
        if live is not None and live.number == run:
            live.end()
        else:
            self._send(LiveEnded(run))

    def _connect(self, request: requests.Connect) -> None:
        before, self._mirroring = self._mirroring, None
        if before is not None:
            before.close()
        if request.port is None:
            return
        from fscview.workbench.engine.tether import Mirroring

        self._mirroring = Mirroring(request, request.port, self._send)
        self._lane("mirror").submit(None, self._mirror)

    def _mirror(self, outdated: threading.Event) -> None:
        if mirroring := self._mirroring:
            mirroring.mirror(self._renderer.shown, self._how_to_mirror, outdated)

    def _list_ports(self) -> None:
        from fscview.tether.protocols import PROTOCOLS
        from fscview.tether.usb import list_ports

        ports = tuple((each.port, each.description) for each in list_ports())
        self._send(Ports(ports, {name: each.options for name, each in PROTOCOLS.items()}))
