"""Reading answers from results files, and from users' own tables of ratings."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fscview.errors import InputError
from fscview.files.table import Row, read_table
from fscview.schemes.built_in import BUILT_IN
from fscview.study.conditions import srgb_of
from fscview.study.results import COLUMNS, WHOLE_DESIGN, check_version, observer_id

_NEEDED = ("observer", "scheme", "rating")
_ALIASES = {"colour": ["color"]}
_ONLY_IN_RESULTS = {"phase", "attempt", "status", "design"}
_NO_ANSWER = ("", "na", "n/a", "nan")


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


@dataclass(frozen=True)
class Observation:
    """`value` is a rating or a threshold. `folder` is that of its file."""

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
    answers, counts = [], Counter[str]()
    seen: set[tuple[str, ...]] = set()
    for path in _files(paths):
        optional = [column for column in COLUMNS if column not in _NEEDED]
        for row in read_table(path, _NEEDED, optional, _ALIASES):
            if row.cells.keys() >= _ONLY_IN_RESULTS:
                check_version(row, path)
                counted, remarks = _judge(row, drop_marked, seen)
                counts.update(remarks)
                if counted:
                    answers.append(_observation(row, path))
            elif row.text("rating").lower() in _NO_ANSWER:
                counts["Rows with no rating, left out"] += 1
            else:
                answers.append(_observation(_own_row(row), path))
    notes = [f"{remark}: {count}." for remark, count in counts.items()]
    if not answers:
        names = ", ".join(map(str, paths))
        raise InputError(f"There is no rating or finished threshold in {names}. {' '.join(notes)}")
    return Observations(answers, notes)


def _files(paths: Sequence[Path]) -> list[Path]:
    """Each file once, however often it is named."""
    files: dict[Path, Path] = {}
    for path in paths:
        inside = [path]
        if path.is_dir():
            inside = sorted(each for each in path.iterdir() if each.suffix.lower() == ".csv")
            # Hidden files and a spreadsheet's locks have the same suffix.
            inside = [each for each in inside if not each.name.startswith((".", "~$"))]
            if not inside:
                raise InputError(f"The folder {path} holds no CSV files.")
        files |= {each.resolve(): each for each in inside}
    return list(files.values())


def _judge(row: Row, drop_marked: bool, seen: set[tuple[str, ...]]) -> tuple[bool, list[str]]:
    """Whether a row of a results file holds an answer that counts, and what to say about it."""
    if not WHOLE_DESIGN.fullmatch(row.text("design")):
        return False, ["Rows that are not whole trials, left out"]
    if row.text("phase") != "main":
        return False, []
    identity = tuple(map(row.text, ("study", "observer", "time_utc", "trial", "attempt", "status")))
    if identity in seen:
        return False, ["Trials that are in more than one file, counted once"]
    seen.add(identity)
    status, remarks = row.text("status"), []
    if status not in ("ok", "marked"):
        return False, ["Tries with missed refreshes that were asked again, left out"]
    if status == "marked":
        if drop_marked:
            return False, ["Trials with missed refreshes on every try, left out"]
        remarks.append("Trials with missed refreshes on every try, kept (see --drop-marked)")
    if row.text("at_limit") == "yes":
        remarks.append("Thresholds that are only bounds, being unsettled or at a range's end, kept")
    return bool(row.text("rating") or row.text("threshold")), remarks


def _own_row(row: Row) -> Row:
    """Other programs' columns may share a name with ours, and mean something else."""
    kept = (*_NEEDED, "colour", "picture", "speed_mm_per_s", "luminance_cd_per_m2", "field_rate_hz")
    cells = {column: row.text(column) for column in kept}
    if cells["scheme"].lower() in BUILT_IN:
        cells["scheme"] = cells["scheme"].lower()
    cells["srgb"] = srgb_of(cells["colour"]) or ""
    return replace(row, cells=cells | {"method": "rating"})


def _observation(row: Row, path: Path) -> Observation:
    def number(column: str) -> float | None:
        return row.number(column) if row.text(column) else None

    for column in ("observer", "scheme"):
        if not row.text(column):
            raise InputError(f"{row.where}: {column} is empty.")
    varied = row.text("varied")
    value = row.number("threshold" if varied else "rating")
    if not varied and not 1 <= value <= 5:
        raise InputError(f"{row.where}: a rating must be 1 to 5, not {row.text('rating')}.")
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
    )
    try:
        observer = observer_id(row.text("observer"))
    except InputError as error:
        raise InputError(f"{row.where}: {error}") from error
    angle_deg, rate_hz = number("breakup_angle_deg"), number("shown_field_rate_hz")
    return Observation(setting, observer, value, angle_deg, rate_hz, path.parent)
