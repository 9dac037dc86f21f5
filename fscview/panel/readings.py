"""Which columns of a meter's table hold the codes and the colour, and in what form."""

import re
from dataclasses import dataclass

import numpy as np

from fscview.compute.arrays import Floats
from fscview.errors import InputError, warn
from fscview.files.table import Column, Row, Table, fold

NEEDS = "R, G, B and then X, Y, Z, or Y or Lv with x, y or u', v'"

_CODES = {
    name: (name, f"RGB_{name}", word, f"code {name}", f"{name} code", f"{name} in", f"{name}8")
    for name, word in zip("RGB", ("red", "green", "blue"), strict=True)
}
_BACKLIGHT = ("backlight", "backlight level", "local backlight", "BL")
_PREFIXES = re.compile(r"^(xyz|xyy|yxy|cie(1931|1976)?|measured)(?=[a-z])")
_LUMINANCE = re.compile(r"(lv|l|lum|luminance|capy)(cdm2|nits?|fl|ftl)?")
_CD_PER_M2 = {"cdm2": 1.0, "nit": 1.0, "nits": 1.0, "fl": 3.4262591, "ftl": 3.4262591}
_UNIT_AT_END = re.compile(f"(in)?({'|'.join(_CD_PER_M2)})$")
_TOO_DARK_FOR_COLOUR = 0.01


@dataclass(frozen=True, eq=False)
class Readings:
    """codes, xyz: (rows, 3), as written. backlight: each row's level, where the file has it.
    cd_per_m2: the luminance of Y = 1, where the header says.
    """

    rows: list[Row]
    codes: Floats
    xyz: Floats
    backlight: Floats | None
    cd_per_m2: float | None


def missing_from(table: Table) -> list[str]:
    absent = [name for name, spellings in _CODES.items() if not table.find(*spellings)]
    return absent + ([] if _tristimulus(table) or _chromaticity(table) else ["X, Y, Z"])


def readings_of(table: Table) -> Readings:
    codes = {name: table.find(*spellings) for name, spellings in _CODES.items()}
    xyz, pair = _tristimulus(table), _chromaticity(table)
    if xyz and pair and _are_shares(table, xyz):
        xyz = None
    colour = xyz or pair
    assert colour is not None
    luminance, backlight = _beside(table, colour)
    others = {"LED": table.find("LED"), "backlight": backlight, "Lv": luminance}
    listed = table.rows(codes | others | dict(zip("XYZ", colour, strict=True)))
    rows = [row for row in listed if not all(map(row.lacks, "XYZ"))]
    if len(rows) < len(listed):
        warn(f"{table.path}: {len(listed) - len(rows)} rows have no reading, and were left out.")
    values = _numbers(rows, "XYZ") if xyz else _from_chromaticity(rows, _key(colour[0]) == "u")
    unit = _unit(colour[1]) or _unit(colour[0]) or _unit(colour[2])
    if luminance and rows and not unit:
        unit = _per_y(rows, values[:, 1]) * (_unit(luminance) or 1.0)
    if xyz and pair:
        _check_agreement(table, xyz, pair)
    levels = _levels(rows, backlight) if backlight else None
    return Readings(rows, _numbers(rows, "RGB"), values, levels, unit)


def _key(column: Column) -> str:
    """Less any unit, and any number that pandas or R adds to a repeated name."""
    key = _PREFIXES.sub("", fold(re.sub(r"[._]+\d$", "", column.name)))
    return "" if "*" in column.name else _UNIT_AT_END.sub("", key).removesuffix("prime") or key


def _keyed(table: Table, key: str) -> list[Column]:
    return [each for each in table.columns if _key(each) == key]


def _tristimulus(table: Table) -> list[Column] | None:
    """Where a letter comes twice, the three share a case, stand together, and are capitals."""
    options = [
        [x, y, z]
        for x in _keyed(table, "x")
        for y in _keyed(table, "y")
        for z in _keyed(table, "z")
    ]

    def rank(three: list[Column]) -> tuple[int, ...]:
        capitals = sum(letter in each.name for letter, each in zip("XYZ", three, strict=True))
        return capitals % 3 > 0, not capitals, int(np.ptp([each.place for each in three]))

    return min(options, key=rank, default=None)


def _chromaticity(table: Table) -> list[Column] | None:
    """x or u′, the luminance, and y or v′."""

    def rank(three: list[Column]) -> tuple[bool, ...]:
        a, _, b = three
        return a.name.isupper() != b.name.isupper(), a.name.isupper(), b.place != a.place + 1

    luminances = [each for each in table.columns if _LUMINANCE.fullmatch(_key(each))]
    luminances.sort(key=lambda each: _key(each) == "l")
    for first, second in ("xy", "uv"):
        options = [
            [a, luminance, b]
            for a in _keyed(table, first)
            for b in _keyed(table, second)
            for luminance in (*_keyed(table, "y"), *luminances)
            if luminance != b
        ]
        if options:
            return min(options, key=rank)
    return None


def _are_shares(table: Table, xyz: list[Column]) -> bool:
    """Whether x, y and z are chromaticities, which add up to 1."""
    rows = table.rows(dict(zip("XYZ", xyz, strict=True)))
    sums = _numbers([row for row in rows if not any(map(row.lacks, "XYZ"))], "XYZ").sum(axis=1)
    return bool(len(sums) and np.median(np.abs(sums - 1)) < 2e-3)


def _beside(table: Table, colour: list[Column]) -> tuple[Column | None, Column | None]:
    """The luminance and the backlight. A plain L may be either, or CIELAB's lightness."""
    spare = [c for c in table.columns if c not in colour and _LUMINANCE.fullmatch(_key(c))]
    luminance = next((each for each in spare if _key(each) != "l" or _unit(each)), None)
    luminance = luminance or next((c for c in _keyed(table, "y") if _unit(c)), None)
    backlight = table.find(*_BACKLIGHT)
    plain = next((each for each in spare if each.key == "l" and each != luminance), None)
    if plain and not any(each.key in ("a", "c") for each in table.columns):
        rows = table.rows({"Lv": plain, "Y": colour[1]})
        light = _numbers([r for r in rows if not (r.lacks("Lv") or r.lacks("Y"))], ("Lv", "Y")).T
        shares = light / np.maximum(light.max(axis=1, keepdims=True, initial=0), 1e-30)
        if np.allclose(shares[0], shares[1], atol=0.01):
            luminance = luminance or plain
        elif not np.allclose(116 * np.cbrt(shares[1]) - 16, light[0], atol=17):
            backlight = backlight or plain
    return luminance, backlight


def _numbers(rows: list[Row], names: str | tuple[str, ...]) -> Floats:
    return np.reshape([[row.number(name) for name in names] for row in rows], (-1, len(names)))


def _from_chromaticity(rows: list[Row], is_uv: bool) -> Floats:
    luminances = _numbers(rows, "Y")[:, 0]
    xyz = np.zeros((len(rows), 3))
    for row, luminance, out in zip(rows, luminances, xyz, strict=True):
        is_dark = luminance < _TOO_DARK_FOR_COLOUR * luminances.max()
        x, y = (0.0 if is_dark and row.lacks(name) else row.number(name) for name in "XZ")
        if is_uv:
            x, y = np.array([9 * x, 4 * y]) / max(6 * x - 16 * y + 12, 1e-9)
        if x >= 0 and y > 0 and x + y < 1.01:
            out[:] = luminance * x / y, luminance, luminance * (1 - x - y) / y
        elif is_dark:  # a meter gives no colour for black, which is then taken as neutral
            out[:] = luminance
        else:
            raise InputError(
                f"{row.where}: {row.text('X')}, {row.text('Z')} is not a chromaticity. "
                "Check which columns are which."
            )
    return xyz


def _unit(column: Column) -> float | None:
    at_end = _UNIT_AT_END.search(column.key)
    is_absolute = _key(column) in ("lv", "luminance") and not column.unit
    return _CD_PER_M2.get(column.unit or (at_end[2] if at_end else ""), 1.0 * is_absolute or None)


def _per_y(rows: list[Row], ys: Floats) -> float:
    brightest = int(ys.argmax())
    return rows[brightest].number("Lv") / ys[brightest] if ys[brightest] > 0 else 1.0


def _check_agreement(table: Table, xyz: list[Column], pair: list[Column]) -> None:
    names = ("X", "Y", "Z", "x")
    if pair[0] in xyz or _key(pair[0]) != "x":
        return
    rows = table.rows(dict(zip(names, (*xyz, pair[0]), strict=True)))
    values = _numbers([row for row in rows if not any(map(row.lacks, names))], names)
    lit = values[values[:, 1] > 0.1 * values[:, 1].max(initial=0)]
    if np.abs(lit[:, 0] - lit[:, 3] * lit[:, :3].sum(axis=1)).sum() > 0.02 * lit[:, 0].sum():
        warn(f"{table.path}: its chromaticities disagree with its X, Y and Z, which were used.")


def _levels(rows: list[Row], column: Column) -> Floats:
    full = 100 if "percent" in fold(column.header) + column.unit else 1
    levels = []
    for row in rows:
        levels.append(1.0 if not row.text("backlight") else row.number("backlight") / full)
        if not 0 <= levels[-1] <= 1:
            raise InputError(
                f"{row.where}: the backlight level must be 0 to {full}, "
                f"not {row.text('backlight')}."
            )
    return np.array(levels)
