"""Reading a hand-written TOML file into a pydantic model, with errors that name the key."""

import os
import re
import tomllib
import unicodedata
from difflib import get_close_matches
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError

from fscview.errors import InputError
from fscview.files.text import plain, read_text
from fscview.files.versions import check_format_version

_WORDING = ("title", "description", "caption", "instructions")
_HINTS = {
    r"=\s*[+-]?\d+,\d": "Write decimals with a point, not a comma.",
    r"[“”‘’]": "Use straight quotes.",
    r'"[^"]*\\': "Write a path with / or in 'single quotes'.",
    r"=\s*(True|False|TRUE|FALSE)": "Write true and false in lower case.",
    r"=\s*([^\W\d]|\d+\s*[xX×])": "Put text in quotes.",
    r"^[^=\[]*$": "A title or a note must start with #.",
}


def read_toml[Model: BaseModel](
    path: str | os.PathLike[str], model: type[Model], kind: str, newest_version: int
) -> Model:
    """`kind` is a noun, such as "panel file". Keys match in any case; unknown ones are refused.

    `format_version` is 1 where it is left out, and reaches the model only if it has that field.
    """
    table = _parse(read_text(path), path)
    spelling = next((key for key in table if _fold(key) == "format_version"), "format_version")
    version = table.pop(spelling, 1)
    version = int(version) if isinstance(version, str) and version.isdecimal() else version
    check_format_version(version, newest_version, kind, path)
    if "format_version" in model.model_fields:
        table["format_version"] = version
    try:
        return validated(table, model)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def validated[Model: BaseModel](table: dict[str, Any], model: type[Model]) -> Model:
    table = _with_known_keys(table, model, "")
    try:
        return model.model_validate(table)
    except ValidationError as error:
        raise InputError(_describe(error, table)) from error


def _parse(text: str, path: object) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path} is nested too deeply.") from None
    except ValueError as error:
        if "\xa0" in text:  # pasted from a web page or a word processor
            return _parse(text.replace("\xa0", " "), path)
        place = re.search(r"\(at line (\d+)", str(error))
        lines = text.split("\n")
        number = int(place[1]) if place else len(lines)
        line = lines[number - 1].strip()[:80]
        reason = str(error).partition(" (at ")[0]
        hint = next((hint for sign, hint in _HINTS.items() if line and re.search(sign, line)), "")
        raise InputError(
            f"{path}, line {number}: {line!r} is not valid TOML. {reason}. {hint}".strip()
        ) from error


def _fold(key: str) -> str:
    return re.sub(r"[\s-]+", "_", key.strip().lower())


def _with_known_keys(value: Any, annotation: Any, where: str) -> Any:
    """`value` with its keys and keywords spelled as the models in `annotation` spell them."""
    if isinstance(value, str):
        words = _words_in(annotation)
        return value if value in words else {plain(w): w for w in words}.get(plain(value), value)
    if isinstance(value, list):
        return [
            _with_known_keys(item, annotation, f"{where[:-1]}[{number}].")
            for number, item in enumerate(value, 1)
        ]
    fields = {
        field.alias or name: field.annotation
        for model in _models_in(annotation)
        for name, field in model.model_fields.items()
    }
    if not isinstance(value, dict) or not fields:
        return value
    known = {_fold(name): name for name in fields}
    spelled = {}
    for key, item in value.items():
        name = known.get(_fold(key))
        if name is None:
            near = get_close_matches(_fold(key), fields, n=1)
            advice = f"Did you mean {near[0]!r}? " if near else ""
            raise InputError(f"unknown key {where + key!r}. {advice}Accepted: {', '.join(fields)}.")
        if name in spelled:
            raise InputError(f"{where}{name} is given twice.")
        if name in _WORDING and isinstance(item, str):
            item = unicodedata.normalize("NFC", item).replace("\xa0", " ")
        spelled[name] = _with_known_keys(item, fields[name], f"{where}{name}.")
    return spelled


def _words_in(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [word for word in get_args(annotation) if isinstance(word, str)]
    return [word for argument in get_args(annotation) for word in _words_in(argument)]


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if get_origin(annotation) is None:
        is_model = isinstance(annotation, type) and issubclass(annotation, BaseModel)
        return [annotation] if is_model else []
    if get_origin(annotation) is dict:
        return []
    return [model for argument in get_args(annotation) for model in _models_in(argument)]


def _describe(failure: ValidationError, table: dict[str, Any]) -> str:
    error = failure.errors()[0]
    key, value = "", table
    # pydantic's location also names the members of unions, which are not keys of the file.
    for step in error["loc"]:
        if isinstance(value, list) and isinstance(step, int) and step < len(value):
            key, value = f"{key}[{step + 1}]", value[step]
        elif isinstance(value, dict) and step in value:
            key, value = f"{key}.{step}", value[str(step)]
    key = key.lstrip(".")
    if error["type"] == "missing":
        if isinstance(value, list):
            return f"{key} has too few values: {value!r}."
        return f"{key}.{error['loc'][-1]} is missing.".lstrip(".")
    if error["type"] == "model_type":
        return f"{key} should be a table, written [{key}], not {error['input']!r:.80}."
    message = error["msg"].removeprefix("Value error, ").rstrip(".")
    if message.startswith("Input should"):
        accepted = message.removeprefix("Input ").partition(", unable to")[0]
        return f"{key} {accepted}, not {error['input']!r:.80}."
    return f"{key}: {message}." if key else f"{message}."
