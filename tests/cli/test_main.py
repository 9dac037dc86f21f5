import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    "statement",
    ["import fscview", "run(['--help'])", "run(['--version'])", "run(['play', '--help'])"],
)
def test_help_and_import_load_nothing_heavy(statement):
    script = (
        f"import sys; from fscview.cli.main import run; {statement}; "
        "sys.exit(' '.join({'PySide6', 'OpenGL', 'numba', 'scipy'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_mistyped_command_gets_the_nearest(cli):
    outcome = cli("mesure", "a.png")
    assert outcome.status == 2
    assert "'measure'" in outcome.err


def test_a_file_that_ends_early_is_not_taken_for_ctrl_c(cli, monkeypatch):
    def fail(path):
        raise EOFError("Ran out of input")

    monkeypatch.delenv("FSCVIEW_TRACEBACK")
    monkeypatch.setattr("fscview.jobs.firmware.write_library", fail)
    outcome = cli("firmware")
    assert outcome.status == 1
    assert "Ran out of input" in outcome.err
