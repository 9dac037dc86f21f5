"""What study files and tour files have in common."""

import os
import re
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from fscview import limits
from fscview.errors import InputError
from fscview.files.atomic import write_text
from fscview.files.text import read_text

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
    if picture.lower().startswith(("sample:", "pattern:")):
        return picture
    return os.fspath(folder / picture)


def copy_to_edit(shipped: Path, to: Path) -> None:
    if to.exists():
        raise InputError(f"{to} already exists. Choose another name, or remove it.")
    write_text(to, read_text(shipped))
