"""The work of `fscview measure`: every picture, at every combination of what is varied."""

import logging
import math
import os
import secrets
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from fscview.errors import InputError, unknown_name, warn
from fscview.export.figures import check_plot_path
from fscview.export.sweep_plot import save_sweep_plot
from fscview.jobs.cases import at_point, axes_of, expanded, points_of
from fscview.jobs.measure import plan_of, recipes_from
from fscview.jobs.options import Assignments, DisplayOptions, Progress, assigned
from fscview.jobs.rows_file import Finished, RowsFile
from fscview.jobs.sweep_clock import SweepClock
from fscview.jobs.task_files import files_of, with_absolute_paths
from fscview.jobs.workers import Result, Results, Task, cluster_at, heard, most_workers, on_cores
from fscview.metrics.declared import METRICS, Row
from fscview.metrics.grid import Requirement
from fscview.panel.keys import as_text
from fscview.schemes.user import loaded_plugins

_Path = str | os.PathLike[str]


def sweep(
    pictures: _Path | Iterable[_Path],
    vary: Assignments = None,
    *,
    require: str | Sequence[str] = (),
    output: _Path | None = None,
    plot: _Path | None = None,
    plot_metric: Sequence[str] = (),
    cluster: str | None = None,
    progress: Progress | None = None,
    on_row: Callable[[Row], None] | None = None,
    say: Callable[[str], None] | None = None,
    **options: Any,
) -> list[Row]:
    """The rows of `fscview measure --json`. The keywords are that command's options.

    vary: the values of any settings and panel keys, such as {"liquid_crystal.rise_ms": [1, 2]}.
    require: limits such as "mean_de00<1". Each row's `meets` says whether it keeps them all.
    output: a .csv or .json file, written as the rows come. The same call resumes from it.
    progress: is told the share that is done, and a line of text. It may raise, to stop.
    on_row, say: are told each row, and a sweep's size and likely time.

    A case that fails is left out with a warning, unless all do.
    """
    failures: list[str] = []
    listener = Listener(progress or _ignore, on_row or _ignore, failures.append, say or _ignore)
    named = [pictures] if isinstance(pictures, str | os.PathLike) else pictures
    requests = [Request(os.fspath(picture), options) for picture in named]
    limits = [require] if isinstance(require, str) else require
    table, figure = (None if path is None else Path(path) for path in (output, plot))
    rows = Sweep(requests, vary, limits, listener).run(table, figure, plot_metric, cluster)
    if failures and not rows:
        raise InputError(failures[0])
    for failure in dict.fromkeys(failures):
        warn(failure)
    return rows


@dataclass(frozen=True)
class Request:
    """A picture, a folder or a pattern of names, and the options for it.

    label: what sets it apart, where pictures have options of their own.
    """

    picture: str
    options: Mapping[str, Any]
    label: Mapping[str, Any] = field(default_factory=dict)


def _ignore(*_: object) -> None:
    pass


@dataclass(frozen=True)
class Listener:
    """`say` gets a sweep's size and its likely time."""

    progress: Progress = _ignore
    row: Callable[[Row], None] = _ignore
    failure: Callable[[str], None] = _ignore
    say: Callable[[str], None] = _ignore


class Sweep:
    """What is wrong for every case is refused at once. With nothing varied, it is one process."""

    def __init__(
        self,
        requests: Sequence[Request],
        vary: Assignments,
        require: Sequence[str],
        listener: Listener,
    ) -> None:
        self._axes, self._listener = axes_of(vary), listener
        self.required = [Requirement.parse(text, self._axes) for text in require]
        self._said: set[str] = set()
        self._pictures: list[Request] = []
        self.cases, given = 0, None
        for request in requests:
            if request.options is not given:
                given, (options, each) = request.options, self._checked(request.options)
            names = expanded(request.picture, listener.failure)
            self._pictures += [Request(name, options, request.label) for name in names]
            self.cases += each * len(names)
        self._points = list(points_of(self._axes))
        self._count = len(self._pictures) * len(self._points)

    def run(
        self,
        output: Path | None = None,
        plot: Path | None = None,
        plot_metric: Sequence[str] = (),
        cluster: str | None = None,
    ) -> list[Row]:
        for key in set(plot_metric) - METRICS.keys():
            raise unknown_name("figure", key, METRICS)
        if plot is not None:
            check_plot_path(plot)
            if plot.resolve() in (Path(each.picture).resolve() for each in self._pictures):
                raise InputError(f"{plot} is an input. Give the plot another name.")
        file, rows = output and RowsFile(output), []
        finished = Finished(output) if output and (self._axes or cluster) else None
        with closing(self._results(finished, cluster)) as results:
            for number, result in results:
                rows += (found := self._reported(number, result))
                if file:
                    file.add(found)
                for row in found:
                    self._listener.row(row)
        if self._axes and (unfit := sum(not row["fits"] for row in rows)):
            warn(
                f"the slack is negative in {unfit} of {len(rows)} rows, so there the LEDs light "
                "rows that have not settled. See `fscview timing`."
            )
        for key in {each.key for each in self.required}.union(plot_metric) & METRICS.keys():
            if rows and all(row.get(key) is None for row in rows):
                warn(f"no row has a value for {key}. {METRICS[key].needs}".strip())
        if plot and rows:
            save_sweep_plot(plot, rows, plot_metric, self.required)
        return rows

    def _checked(self, options: Mapping[str, Any]) -> tuple[dict[str, Any], int]:
        """The options with users' schemes loaded and named, and the cases for each picture.

        It is enough that one point can be planned, since a case may fail alone.
        """
        count, failure = math.prod(map(len, self._axes.values())), None
        if specs := self._axes.get("scheme"):
            display = DisplayOptions(plugin=options.get("plugin"))
            self._axes["scheme"] = [recipe.scheme for recipe in recipes_from(display, specs)]
            count = count // len(specs) * len(self._axes["scheme"])
        for point in islice(points_of(self._axes), 0, None, 1 + count // 200):
            try:
                with heard() as warnings:
                    plan = plan_of(at_point(options, point))
            except InputError as error:
                failure = failure or error
                continue
            self._pass_on(warnings)
            keys = assigned(options.get("set"), "--set")
            keys.pop("scheme", None)
            schemes = [recipe.scheme for recipe in plan.recipes] if plan.named else None
            named = {**options, "scheme": schemes, "plugin": None, "set": keys}
            return named, count * len(plan.recipes) * max(1, len(plan.zones))
        raise failure or AssertionError

    def _task(self, number: int, sweep: str | None, is_remote: bool) -> Task:
        request, point = self._case(number)
        task = Task(request.picture, at_point(request.options, point), loaded_plugins(), sweep)
        return with_absolute_paths(task) if is_remote else task

    def _case(self, number: int) -> tuple[Request, dict[str, Any]]:
        picture, point = divmod(number, len(self._points))
        return self._pictures[picture], self._points[point]

    def _results(self, finished: Finished | None, cluster: str | None) -> Results:
        """In order, though the work is not done in order."""
        sweep = secrets.token_hex(8) if self._axes or cluster else None
        digests = [
            Finished.digest(vars(task), files_of(task, sweep))
            for number in range(self._count if finished else 0)
            for task in [self._task(number, None, True)]
        ]
        left = [n for n in range(self._count) if not (finished and digests[n] in finished)]
        kept = set(range(self._count)).difference(left)
        tasks = ((number, self._task(number, sweep, bool(cluster))) for number in left)
        with ExitStack() as stack:
            if cluster:
                workers, on_cluster = stack.enter_context(cluster_at(cluster))
            else:
                workers = max(1, min(most_workers(), len(left))) if sweep else 1
            clock = SweepClock(
                self._listener.say if sweep else _ignore, self.cases, self._count, workers
            )
            clock.begin(
                len(kept),
                finished.path if finished else None,
                "worker thread" if cluster else "core",
            )

            def within(number: int, share: float) -> None:
                done = (clock.done + share) / self._count
                self._listener.progress(done, self._name(number))

            results = on_cluster(tasks) if cluster else on_cores(tasks, workers - 1, within)
            stack.enter_context(closing(results))
            ready: dict[int, Result] = {}
            for wanted in range(self._count):
                while wanted not in ready and wanted not in kept:
                    number, result = next(results)
                    if finished and not result.failures:
                        finished.add(digests[number], result.rows)
                    ready[number] = result
                    clock.add(result.seconds, result.is_cold)
                    within(number, 0)
                if finished and wanted in kept:
                    ready[wanted] = Result(finished.rows(digests[wanted]))
                yield wanted, ready.pop(wanted)

    def _name(self, number: int) -> str:
        request, point = self._case(number)
        values = (f"{key}={as_text(value)}" for key, value in point.items())
        return ", ".join([Path(request.picture).name, *values])

    def _reported(self, number: int, result: Result) -> list[Row]:
        request, point = self._case(number)
        self._pass_on(result.warnings)
        for failure in result.failures:
            if Path(request.picture).name not in failure:
                failure = f"{self._name(number) if point else request.picture}: {failure}"
            self._listener.failure(failure)
        for row in result.rows:
            # A file name that is not valid text would stop the whole report from being written.
            row["picture"] = request.picture.encode(errors="replace").decode()
            if varied := {**request.label, **point}:
                row["varied"] = varied
            if self.required:
                row["meets"] = all(each.is_met(row) for each in self.required)
        return result.rows

    def _pass_on(self, warnings: Iterable[str]) -> None:
        for message in warnings:
            if message not in self._said:
                self._said.add(message)
                logging.getLogger("fscview").warning("%s", message)
