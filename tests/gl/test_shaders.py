"""The shaders' variants, before the reference compiler. Mesa forgives what others don't."""

import random
import re
import shutil
import subprocess
from itertools import product

import pytest

from fscview.files.assets import SHADERS

pytestmark = pytest.mark.skipif(
    not shutil.which("glslangValidator"), reason="glslangValidator is not installed"
)

FRAGMENTS = sorted(path.name for path in SHADERS.glob("*.frag"))
# A constant that is not listed is a switch. These change only a length, so they take turns.
LENGTHS = {
    "FIELDS": (1, 2, 3, 4, 12),
    "SUBPIXELS": (1, 3, 2, 4, 1, 3, 1),
    "NEWTON_STEPS": (1, 4, 4),
    "PASSES": (2,),
    "ROUNDS": (7,),
    "SEGMENTS": (3, 1, 4, 8),
}
CHOICES = {"TAPS": (0, 6), "LAYERS": (2, 3, 4), "MEASURED_PARTS": (0, 2, 3)}
# Enough for every few switches to meet in each of their states.
MOST_VARIANTS = 1000


def variants(file_name):
    from fscview.gl.fields import GlView
    from fscview.gl.programs import source_of, vertex_of
    from fscview.schemes.lc_rule import Method

    named = {f"VIEW_{view.name}": view for view in GlView} | {each.name: each for each in Method}
    choices = CHOICES | {"VIEW": GlView, "METHOD": Method}
    code = re.sub("//.*", "", source_of(file_name, {}) + source_of(vertex_of(file_name), {}))
    own = re.findall(r"#define (\w+)", code)
    names = sorted(set(re.findall(r"\b[A-Z][A-Z_0-9]+\b", code)) - {*named, *LENGTHS, *own})
    every = list(product(*(choices.get(name, (0, 1)) for name in names)))
    for turn, values in enumerate(random.Random(0).sample(every, min(len(every), MOST_VARIANTS))):
        chosen = dict(zip(names, values, strict=True))
        scanned, even = chosen.get("SCANNED"), chosen.get("EVEN_BACKLIGHT")
        is_slow = scanned or chosen.get("UNEQUAL") or chosen.get("MEASURED_PARTS")
        if is_slow and not chosen.get("SLOW_LC", 1):
            continue
        if not (even and (scanned or chosen["TAPS"])):
            lengths = {name: each[turn % len(each)] for name, each in LENGTHS.items()}
            yield named | chosen | {name: lengths[name] for name in lengths.keys() - own}


def validate(folder, *arguments):
    command = ["glslangValidator", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("fragment", FRAGMENTS)
def test_the_variants_are_valid_glsl(tmp_path, fragment):
    from fscview.gl.programs import source_of, vertex_of

    files = []
    for number, constants in enumerate(variants(fragment)):
        for name in (vertex_of(fragment), fragment):
            files.append(f"{number}-{name}")
            (tmp_path / files[-1]).write_text(source_of(name, constants))
    assert files
    for done in (validate(tmp_path, *files), validate(tmp_path, "-l", *files[-2:])):
        assert done.returncode == 0, [line for line in done.stdout.splitlines() if "ERROR" in line]


def test_a_fault_in_one_file_of_many_is_noticed(tmp_path):
    for name, kind in (("a", "float"), ("b", "int"), ("c", "float")):
        (tmp_path / f"{name}.frag").write_text(
            f"#version 330 core\nvoid main() {{ {kind} x = 0.5; }}"
        )
    assert validate(tmp_path, "a.frag", "c.frag").returncode == 0
    assert validate(tmp_path, "a.frag", "b.frag", "c.frag").returncode != 0
