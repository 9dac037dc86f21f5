"""Reading answers from results files, and from users' own tables of ratings."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fscview.errors import InputError, unknown_name
from fscview.files.table import MissingColumns, Row, Table, find_table
from fscview.files.text import plain, read_text
from fscview.study import ratings_file
from fscview.study.chance import is_guessing
from fscview.study.conditions import VARIED, srgb_of
from fscview.study.copies import Trials, is_copy
from fscview.study.methods import Record
from fscview.study.record import records_of
from fscview.study.results import COLUMNS, check_version, is_relative, is_whole, observer_id
from fscview.study.trial_rows import without_blank_factors, without_more_headings

_ONLY_IN_RESULTS = ("phase", "attempt", "status", "design")
_ANSWERS = ("rating", "threshold", "preferred")
_FEWEST_TRIALS = 8


@dataclass(frozen=True)
class Setting:
    """What makes answers comparable. What a threshold varied, or a table left out, is None."""

    study: str
    method: str
    varied: str
    stimulus: str
    scheme: str
    colour: str
    srgb: str
    picture: str
    size_deg: float | None
    distance_mm: float | None
    speed_mm_per_s: float | None
    luminance_cd_per_m2: float | None
    relative_luminance: bool
    field_rate_hz: float | None
    compensate: bool
    settings: str = ""
    versus: str = ""
    saccade_deg: float | None = None
    path: str = ""
    background: str = ""

    @property
    def eye(self) -> str:
        return "saccade" if self.saccade_deg or self.varied == "saccade" else "pursuit"


@dataclass(frozen=True)
class Observation:
    """`value` is a rating, a threshold, or 1 where `scheme` was preferred to `versus` and else 0.

    folder: that of its file.
    at_chance: the staircase's answers were no better than guesses.
    at_limit: the threshold is only a bound.
    """

    setting: Setting
    observer: str
    value: float
    breakup_angle_deg: float | None
    shown_field_rate_hz: float | None
    folder: Path
    at_chance: bool = False
    at_limit: bool = False


@dataclass(frozen=True)
class Observations:
    """catches: whether each catch trial was passed, by study and observer."""

    answers: list[Observation]
    notes: list[str]
    catches: dict[tuple[str, str], list[bool]]
    records: list[Record]


def read_observations(paths: Sequence[Path], drop_marked: bool = False) -> Observations:
    notes: list[str] = []
    counts, trials = Counter[str](), Trials()
    kept: list[tuple[Row, Path]] = []
    records: list[Record] = []
    unknown: dict[str, set[str]] = defaultdict(set)
    for path, table in _tables(paths, notes).items():
        if _is_results(table):
            columns = {name: table.find(name) for name in COLUMNS}
            rows, known = table.rows(columns), list(filter(None, columns.values()))
            for row in map(_without_missing, rows):
                check_version(row, path)
                counted, remarks = _judge(row, path, drop_marked, trials)
                counts.update(remarks)
                kept += [(row, path)] * counted
            records += [each for each in _records(path, notes) if each not in records]
        else:
            rows, known = ratings_file.own_rows(table, notes)
            answered = [(row, path) for row in rows if any(map(row.text, _ANSWERS))]
            if answered:
                counts["Rows with no rating, left out"] += len(rows) - len(answered)
            else:
                notes.append(_has_no_rating(path))
            kept += answered
        for column in table.columns:
            # pandas and R number the rows in a first column with no name.
            if column not in known and (column.header or column.place):
                name = column.header or f"column {column.place + 1}"
                unknown[name].update(filter(None, without_more_headings(table).cells(column)))
    alike = ratings_file.spelt_alike([row for row, _ in kept], notes)
    kept = [(row, path) for row, (_, path) in zip(alike, kept, strict=True)]
    own = without_blank_factors([each for each in kept if "design" not in each[0].cells], notes)
    answers, catches = _answers([each for each in kept if "design" in each[0].cells] + own, trials)
    if varying := [name for name, values in unknown.items() if len(values) > 1]:
        notes.append(
            f"Columns that vary but are not understood, and are ignored: {', '.join(varying)}."
        )
    notes += _similar_observers(answers)
    notes = [f"{remark}: {count}." for remark, count in counts.items() if count] + notes
    if not answers:
        names = ", ".join(map(str, paths))
        raise InputError(f"There is no rating or finished threshold in {names}. {' '.join(notes)}")
    return Observations(answers, list(dict.fromkeys(notes)), catches, records)


def _answers(
    rows: Sequence[tuple[Row, Path]], trials: Trials
) -> tuple[list[Observation], dict[tuple[str, str], list[bool]]]:
    """A forced choice is no answer by itself, but tells whether its staircase's threshold is."""
    answers, catches = [], defaultdict(list)
    staircases: dict[tuple[str, Setting], list[Row]] = defaultdict(list)
    for row, path in rows:
        observer = _observer(row, trials.true_ids.get((path, row.text("observer"))))
        if row.text("phase") == "catch":
            catches[row.text("study"), observer].append(row.text("correct") == "yes")
            continue
        setting = _setting(row)
        if row.text("correct") and setting.varied:
            staircases[observer, setting].append(row)
        if any(map(row.text, _ANSWERS)):
            is_rate_fixed = setting.varied != "field-rate"
            answers.append(
                Observation(
                    *(setting, observer, _value(row), _number(row, "breakup_angle_deg")),
                    _number(row, "shown_field_rate_hz") if is_rate_fixed else None,
                    path.parent,
                    at_chance=_were_guesses(staircases.pop((observer, setting), [])),
                    at_limit=row.text("at_limit") == "yes",
                )
            )
    return answers, dict(sorted(catches.items()))


def _were_guesses(staircase: Sequence[Row]) -> bool:
    """With fewer trials than any staircase has, the file has been cut down to its thresholds."""
    if len(staircase) < _FEWEST_TRIALS:
        return False
    varied = VARIED[staircase[0].text("varied")]
    levels = [row.number(varied.column) for row in staircase]
    return is_guessing(levels, [row.text("correct") == "yes" for row in staircase], varied.rising)


def _records(path: Path, notes: list[str]) -> list[dict[str, Any]]:
    try:
        return records_of(path)
    except InputError as error:
        notes.append(f"The methods leave out the sittings of {path.name}. {error}")
        return []


def _has_no_rating(path: Path) -> str:
    return f"{path.name} has no rating, and was left out."


def _tables(paths: Sequence[Path], notes: list[str]) -> dict[Path, Table]:
    """Less users' own tables that only repeat another. Results are compared trial by trial."""
    tables, refusals = {}, []
    for path in (files := _files(paths)):
        # A sitting that is quit early leaves a file with no ratings' column, or with nothing.
        if len(files) > 1 and path.is_file() and not path.stat().st_size:
            notes.append(_has_no_rating(path))
            continue
        try:
            text = read_text(path)
            tables[path] = find_table(text, path, ratings_file.missing_from, ratings_file.NEEDS)
        except MissingColumns as error:
            if "rating" not in error.names and not ratings_file.was_quit(text, path):
                raise
            refusals.append(error)
            notes.append(f"{path.name} has no rating column, and was left out.")
    if refusals and not tables:
        raise refusals[0]
    own = [path for path, table in tables.items() if not _is_results(table) and table.body]
    # A spreadsheet only shortens an ID, so the longer of two is the original.
    own.sort(key=lambda path: sum(len("".join(cells)) for _, cells in tables[path].body))
    for path in own:
        others = (each for each in own if each != path and each in tables)
        if original := next((each for each in others if is_copy(tables[path], tables[each])), None):
            notes.append(f"{path.name} repeats {original.name}, and was left out.")
            del tables[path]
    return tables


def _is_results(table: Table) -> bool:
    return all(map(table.find, _ONLY_IN_RESULTS))


def _without_missing(row: Row) -> Row:
    """R and pandas write their own word in each empty cell."""
    names = ("study", "observer", "scheme", "first", "second")
    empty = {name: "" for name in row.cells if name not in names and row.lacks(name)}
    return replace(row, cells={**row.cells, **empty})


def _similar_observers(answers: Sequence[Observation]) -> list[str]:
    similar = defaultdict(set)
    for observer in {answer.observer for answer in answers}:
        similar[plain(observer).lstrip("0")].add(observer)
    return sorted(
        f"The observers {' and '.join(map(repr, sorted(ids)))} were kept apart."
        for ids in similar.values()
        if len(ids) > 1
    )


def _files(paths: Sequence[Path]) -> list[Path]:
    """Each file once, however often it is named."""
    files: dict[Path, Path] = {}
    for path in paths:
        inside = [path]
        if path.is_dir():
            inside = sorted(p for p in path.iterdir() if p.suffix.lower() in (".csv", ".tsv"))
            # Hidden files and a spreadsheet's locks have the same suffix.
            inside = [each for each in inside if not each.name.startswith((".", "~$"))]
            if not inside:
                raise InputError(f"The folder {path} holds no CSV files.")
        files |= {each.resolve(): each for each in inside}
    return list(files.values())


def _judge(row: Row, path: Path, drop_marked: bool, trials: Trials) -> tuple[bool, list[str]]:
    """Whether a row of a results file is a trial that counts, and what to say about it."""
    if not is_whole(row):
        return False, ["Rows that are not whole trials, left out"]
    if row.text("phase") not in ("main", "catch"):
        return False, []
    if not trials.is_new(row, path):
        return False, ["Trials that are in more than one file, counted once"]
    status, remarks = row.text("status"), []
    if status not in ("ok", "marked"):
        return False, ["Tries with missed refreshes that were asked again, left out"]
    if status == "marked":
        if drop_marked:
            return False, ["Trials with missed refreshes on every try, left out"]
        remarks.append("Trials with missed refreshes on every try, kept (see --drop-marked)")
    if row.text("warnings"):
        remarks.append("Trials whose live run gave a warning, kept (see their warnings column)")
    return True, remarks


def _value(row: Row) -> float:
    if chosen := row.text("preferred"):
        first, second = row.text("first"), row.text("second")
        if first == second:
            raise InputError(f"{row.where}: first and second are both {first!r}.")
        sides = {"1": 1.0, "first": 1.0, "2": 0.0, "second": 0.0, second: 0.0, first: 1.0}
        side = sides.get(chosen, sides.get(chosen.lower().removesuffix(".0")))
        if side is None:
            raise InputError(
                f"{row.where}: preferred must be {first!r}, {second!r}, 1 or 2, not {chosen!r}."
            )
        return side
    if row.text("varied"):
        return row.number("threshold")
    if not 1 <= row.number("rating") <= 5:
        raise InputError(f"{row.where}: a rating must be 1 to 5, not {row.text('rating')}.")
    return row.number("rating")


def _number(row: Row, column: str) -> float | None:
    return row.number(column) if row.text(column) else None


def _observer(row: Row, true_id: str | None) -> str:
    if not row.text("observer"):
        raise InputError(f"{row.where}: observer is empty.")
    try:
        return observer_id(true_id or row.text("observer"))
    except InputError as error:
        raise InputError(f"{row.where}: {error}") from error


def _setting(row: Row) -> Setting:
    def number(column: str) -> float | None:
        return None if varied and column == VARIED[varied].column else _number(row, column)

    is_paired, varied = bool(row.text("preferred")), row.text("varied")
    for column in ("first", "second") if is_paired else ("scheme",):
        if not row.text(column):
            raise InputError(f"{row.where}: {column} is empty.")
    if varied and varied not in VARIED:
        raise InputError(f"{row.where}: {unknown_name('varied quantity', varied, VARIED)}")
    setting = Setting(
        study=row.text("study"),
        method=row.text("method"),
        varied=varied,
        stimulus=row.text("stimulus"),
        scheme=row.text("scheme"),
        colour=row.text("colour"),
        srgb=srgb_of(row.text("srgb")) or "",
        picture=row.text("picture"),
        size_deg=number("size_deg"),
        distance_mm=number("distance_mm"),
        speed_mm_per_s=None if row.text("saccade_deg") else number("speed_mm_per_s"),
        luminance_cd_per_m2=number("luminance_cd_per_m2"),
        relative_luminance=bool(row.text("luminance_cd_per_m2")) and is_relative(row),
        field_rate_hz=number("field_rate_hz"),
        compensate=row.text("compensate") == "yes",
        settings=row.text("settings"),
        saccade_deg=number("saccade_deg"),
        path=row.text("path"),
        background=row.text("background"),
    )
    if not is_paired:
        return setting
    # A results file's two labels hold what differs between the displays.
    rate_hz = None if "design" in row.cells else setting.field_rate_hz
    setting = replace(setting, scheme=row.text("first"), versus=row.text("second"))
    return replace(setting, settings="", field_rate_hz=rate_hz, compensate=False)
