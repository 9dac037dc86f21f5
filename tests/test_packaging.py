import inspect
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import fscview

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
LINES = (ROOT / "requirements.lock").read_text(encoding="utf-8").splitlines()
LOCK = [Requirement(line) for line in LINES if not line.startswith("#")]
EVERY_PYTHON = ("linux", "x86_64"), ("win32", "AMD64"), ("darwin", "arm64")


def test_the_lock_names_versions_and_no_place():
    assert all(not each.url and str(each.specifier).startswith("==") for each in LOCK)


@pytest.mark.parametrize(
    ("system", "machine", "python"),
    [
        *((*place, python) for place in EVERY_PYTHON for python in ("3.14", "3.15")),
        ("darwin", "x86_64", "3.14"),
    ],
)
def test_the_lock_has_one_fitting_version_of_all_that_is_asked_for(system, machine, python):
    """If this fails, run scripts/lock."""
    place = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    place["python_full_version"] = f"{python}.0"

    def applies(each):
        return each.name != "fscview" and (not each.marker or each.marker.evaluate(place))

    project = PROJECT["project"]
    groups = project["dependencies"], PROJECT["dependency-groups"]["build"]
    asked = [
        each for group in (*groups, *project["optional-dependencies"].values()) for each in group
    ]
    for wanted in filter(applies, map(Requirement, asked)):
        name = canonicalize_name(wanted.name)
        (pin,) = (each for each in LOCK if each.name == name and applies(each))
        assert wanted.specifier.contains(str(pin.specifier)[2:], prereleases=True), wanted


@pytest.mark.parametrize("name", fscview.__all__)
def test_a_public_name_shows_its_signature(name):
    """Python evaluates annotations for this, so one that only mypy can resolve must be quoted."""
    public = getattr(fscview, name)
    methods = [each for _, each in inspect.getmembers(public, inspect.isfunction)]
    for each in methods if inspect.isclass(public) else [public]:
        assert "ForwardRef" not in str(inspect.signature(each))
