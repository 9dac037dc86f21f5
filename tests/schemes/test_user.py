import json
import sys

import numpy as np
import pytest

import fscview
from fscview import Drive, InputError, Panel
from fscview.schemes import user

PANEL = Panel.ideal((8, 6), (2, 2))
TARGET = np.random.default_rng(0).random((6, 8, 3), np.float32)
SOURCE = '''
import numpy as np
import fscview

def bgr(target, panel):
    """Blue first."""
    print("solving")
    led = np.eye(3)[::-1, None, None] * np.ones((*panel.zones[::-1], 1))
    return fscview.Drive(led, np.moveaxis(target, 2, 0)[::-1])
'''


@pytest.fixture(autouse=True)
def clean_registry(monkeypatch, tmp_path):
    for name, empty in (("_REGISTERED", {}), ("_INSTALLED", []), ("_TYPED", {})):
        monkeypatch.setattr(user, name, empty)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.chdir(tmp_path)


def grey(target, panel):
    target *= 0.5
    return Drive(np.ones((1, 2, 2, 3)), target[None, :, :, 1], field_rate_hz=75)


def test_a_registered_function_is_solved_by_name_and_cannot_harm_the_target():
    fscview.register_scheme("grey", grey)
    target = np.moveaxis(np.moveaxis(TARGET, 2, 0).copy(), 0, 2)
    drive = fscview.solve(target, PANEL, "grey")
    assert (drive.scheme, drive.field_rate_hz) == ("grey", 75)
    assert drive.lc[0] == pytest.approx(TARGET[..., 1] / 2)
    assert np.array_equal(target, TARGET)


@pytest.mark.parametrize("name", ["rgb", "all", "", "a b", "a:b", "a,b", None])
def test_a_name_that_could_not_be_typed_or_is_taken_is_refused(name):
    with pytest.raises(InputError):
        fscview.register_scheme(name, grey)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda target, panel: 1 / 0, r"test_user.py, line \d+: ZeroDivisionError"),
        (lambda target, panel: sys.exit(1), "SystemExit"),
        (lambda target: None, "positional argument"),
        (lambda target, panel: None, "must return a fscview.Drive, not NoneType"),
        (lambda target, panel: Drive(np.ones((1, 1, 1, 3)), np.ones((1, 6, 8))), "1x1 zones"),
        (lambda target, panel: grey(target * 9, panel), "lc must lie in 0 to 1"),
        (lambda target, panel: grey(target * np.nan, panel), "lc must lie in 0 to 1"),
    ],
)
def test_a_faulty_scheme_gives_one_line(function, words):
    fscview.register_scheme("faulty", function)
    with pytest.raises(InputError, match=f"^The scheme 'faulty' failed.*{words}.*$"):
        fscview.solve(TARGET, PANEL, "faulty")


def test_a_file_and_function_work_on_the_command_line(cli, tmp_path):
    (tmp_path / "my schemes.py").write_text(SOURCE)
    chosen = "--scheme", "my schemes.py:bgr", "--size", "48x32", "--order", "3,2,1"
    [row] = json.loads(cli("measure", "sample:coffee", *chosen, "--json").out)
    assert row["scheme"] == "bgr"
    assert row["relative_cbu"] == pytest.approx(1, abs=1e-4)
    assert cli("render", "sample:coffee", *chosen, "-o", "out.npz").status == 0
    assert Drive.load("out.npz").led[0, 0, 0].tolist() == [1, 0, 0]


def test_a_plugin_adds_its_schemes_to_the_list(cli, tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE + "print(1)\nfscview.register_scheme('mine', bgr)")
    last = json.loads(cli("schemes", "--plugin", "mine.py", "--json").out)[-1]
    assert (last["name"], last["summary"]) == ("mine", "Blue first.")


def test_an_installed_package_is_listed_without_being_imported(tmp_path):
    (tmp_path / "their_schemes.py").write_text(SOURCE)
    (info := tmp_path / "theirs-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: theirs\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[fscview.schemes]\ntheirs = their_schemes:bgr\n")
    sys.path.append(str(tmp_path))
    assert "theirs" in user.user_schemes()
    assert "their_schemes" not in sys.modules
    assert fscview.solve(TARGET, PANEL, "theirs").fields == 3
    assert user.scheme_name("their_schemes:bgr") == "bgr"


def test_a_function_named_like_a_built_in_does_not_replace_it(tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE.replace("bgr", "rgb"))
    assert user.scheme_name("mine.py:rgb") == user.scheme_name("mine.py:rgb") == "rgb-2"


def test_another_process_can_load_the_same_schemes(tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE)
    user.scheme_name("mine.py:bgr")
    user._REGISTERED.clear()
    user.reload_plugins(user.loaded_plugins())
    assert "bgr" in user.user_schemes()


def test_solve_and_a_saved_drive_never_run_a_file(cli, tmp_path):
    (tmp_path / "mine.py").write_text("open('ran', 'w').close()" + SOURCE)
    with pytest.raises(InputError, match="Unknown scheme"):
        fscview.solve(TARGET, PANEL, "mine.py:bgr")
    Drive(np.ones((1, 2, 2, 3)), np.ones((1, 6, 8)), scheme="mine.py:bgr").save("saved.npz")
    assert cli("measure", "saved.npz").status == 0
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("spec", "text", "words"),
    [
        ("absent.py:bgr", "", "no such file"),
        ("absent_package.module:bgr", "", "No module named"),
        ("mine.py", SOURCE, "mine.py:FUNCTION"),
        ("mine.py:bgrr", SOURCE, "Did you mean 'bgr'"),
        ("mine.py:bgr", "def bgr(:", "SyntaxError"),
        ("mine.py:bgr", "\nraise OSError('no')", "mine.py, line 2: OSError: no"),
    ],
)
def test_a_file_that_cannot_be_loaded_gives_one_line(cli, tmp_path, spec, text, words):
    (tmp_path / "mine.py").write_text(text)
    outcome = cli("measure", "pattern:block", "--scheme", spec)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert words in outcome.err
