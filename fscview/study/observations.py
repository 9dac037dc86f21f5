"""Reading answers from results files, and from users' own tables of ratings."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fscview.errors import InputError
from fscview.files.table import Row, Table, find_table
from fscview.files.text import plain, read_text
from fscview.study import ratings_file
from fscview.study.conditions import srgb_of
from fscview.study.copies import Trials, is_copy
from fscview.study.results import COLUMNS, WHOLE_DESIGN, check_version, observer_id

_ONLY_IN_RESULTS = ("phase", "attempt", "status", "design")
_ANSWERS = ("rating", "threshold", "preferred")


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


@dataclass(frozen=True)
class Observation:
    """`value` is a rating, a threshold, or 1 where `scheme` was preferred to `versus` and else 0.

    folder: that of its file.
    """

    setting: Setting
    observer: str
    value: float
    breakup_angle_deg: float | None
    shown_field_rate_hz: float | None
    folder: Path


@dataclass(frozen=True)
class Observations:
    answers: list[Observation]
    notes: list[str]


def read_observations(paths: Sequence[Path], drop_marked: bool = False) -> Observations:
    notes: list[str] = []
    counts, trials = Counter[str](), Trials()
    kept: list[tuple[Row, Path]] = []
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
        else:
            rows, known = ratings_file.own_rows(table, notes)
            answered = [(row, path) for row in rows if any(map(row.text, _ANSWERS))]
            counts["Rows with no rating, left out"] += len(rows) - len(answered)
            kept += answered
        for column in table.columns:
            # pandas and R number the rows in a first column with no name.
            if column not in known and (column.header or column.place):
                name = column.header or f"column {column.place + 1}"
                unknown[name].update(filter(None, table.cells(column)))
    alike = ratings_file.spelt_alike([row for row, _ in kept], notes)
    answers = [
        _observation(row, path, trials.true_ids.get((path, row.text("observer"))))
        for row, (_, path) in zip(alike, kept, strict=True)
    ]
    if varying := [name for name, values in unknown.items() if len(values) > 1]:
        notes.append(
            f"Columns that vary but are not understood, and are ignored: {', '.join(varying)}."
        )
    notes += _similar_observers(answers)
    notes = [f"{remark}: {count}." for remark, count in counts.items() if count] + notes
    if not answers:
        names = ", ".join(map(str, paths))
        raise InputError(f"There is no rating or finished threshold in {names}. {' '.join(notes)}")
    return Observations(answers, list(dict.fromkeys(notes)))


def _tables(paths: Sequence[Path], notes: list[str]) -> dict[Path, Table]:
    """Less users' own tables that only repeat another. Results are compared trial by trial."""
    tables = {
        path: find_table(read_text(path), path, ratings_file.missing_from, ratings_file.NEEDS)
        for path in _files(paths)
    }
    own = [path for path, table in tables.items() if not _is_results(table)]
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
    """Whether a row of a results file holds an answer that counts, and what to say about it."""
    if not WHOLE_DESIGN.fullmatch(row.text("design")):
        return False, ["Rows that are not whole trials, left out"]
    if row.text("phase") != "main":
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
    if row.text("at_limit") == "yes":
        remarks.append("Thresholds that are only bounds, being unsettled or at a range's end, kept")
    if row.text("warnings"):
        remarks.append("Trials whose live run gave a warning, kept (see their warnings column)")
    return any(map(row.text, _ANSWERS)), remarks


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


def _observation(row: Row, path: Path, true_id: str | None) -> Observation:
    def number(column: str) -> float | None:
        return row.number(column) if row.text(column) else None

    is_paired = bool(row.text("preferred"))
    for column in ("observer", "first", "second") if is_paired else ("observer", "scheme"):
        if not row.text(column):
            raise InputError(f"{row.where}: {column} is empty.")
    varied, value = row.text("varied"), _value(row)
    luminance = number("luminance_cd_per_m2")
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
        distance_mm=None if varied == "distance" else number("distance_mm"),
        speed_mm_per_s=None if varied == "speed" else number("speed_mm_per_s"),
        luminance_cd_per_m2=luminance,
        relative_luminance=luminance is not None and row.text("calibrated") == "no",
        field_rate_hz=number("field_rate_hz"),
        compensate=row.text("compensate") == "yes",
        settings=row.text("settings"),
    )
    if is_paired:
        # A results file's two labels hold what differs between the displays.
        rate_hz = None if "design" in row.cells else setting.field_rate_hz
        setting = replace(setting, scheme=row.text("first"), versus=row.text("second"))
        setting = replace(setting, settings="", field_rate_hz=rate_hz, compensate=False)
    try:
        observer = observer_id(true_id or row.text("observer"))
    except InputError as error:
        raise InputError(f"{row.where}: {error}") from error
    angle_deg, rate_hz = number("breakup_angle_deg"), number("shown_field_rate_hz")
    return Observation(setting, observer, value, angle_deg, rate_hz, path.parent)
