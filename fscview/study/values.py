"""What study files and tour files have in common."""

import os
import re
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, create_model

from fscview import limits
from fscview.errors import InputError
from fscview.files.atomic import write_text
from fscview.files.text import read_text
from fscview.schemes.settings import SETTINGS, Settings

_Item = TypeVar("_Item")


class Table(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, frozen=True, str_strip_whitespace=True)


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _folded(value: Any) -> Any:
    return re.sub(r"[\s_]+", "-", value.strip().lower()) if isinstance(value, str) else value


Folded = BeforeValidator(_folded)
"""For a word from a fixed list, which may be typed in any case."""

Several = Annotated[tuple[_Item, ...], BeforeValidator(_listed), Field(min_length=1)]
"""A list, or one value with no brackets."""

FieldRate = Annotated[float, Field(ge=limits.FIELD_RATES_HZ[0], le=limits.FIELD_RATES_HZ[1])]
Zones = tuple[Annotated[int, Field(ge=1, le=256)], Annotated[int, Field(ge=1, le=256)]]


def picture_in(folder: Path, picture: str) -> str:
    """A picture's path starts from the folder of the file that names it."""
    if picture.lower().startswith(("sample:", "pattern:", "text:", "#")):
        return picture
    return os.fspath(folder / picture)


def copy_to_edit(shipped: Path, to: Path) -> None:
    if to.exists():
        raise InputError(f"{to} already exists. Choose another name, or remove it.")
    write_text(to, read_text(shipped))


def _numbers_listed(value: Any) -> Any:
    """`[1, 3, 2]` is one value of a setting that holds several numbers."""
    is_one = isinstance(value, list) and all(isinstance(each, int | float) for each in value)
    return [value] if is_one else value


def settings_table(several: bool) -> Any:
    """A base for a table that has every setting of a solve as a key, or a list of each."""
    keys: dict[str, Any] = {}
    for each in fields(Settings):
        kind: Any = get_args(each.type)[0] if each.default is None else each.type
        is_numbers = SETTINGS[each.name].kind == "numbers"
        kind = Annotated[
            kind | str if is_numbers else kind, AfterValidator(SETTINGS[each.name].checked)
        ]
        if several:
            kind = Several[kind]
            kind = Annotated[kind, BeforeValidator(_numbers_listed)] if is_numbers else kind
        keys[each.name] = kind | None, None
    return create_model("Settings", __base__=Table, **keys)
