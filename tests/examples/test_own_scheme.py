import re
import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "examples" / "own_scheme.py"


def test_half_a_white_field_is_exact_and_cures_part_of_the_breakup():
    out = subprocess.check_output([sys.executable, SCRIPT], text=True)
    none, half, whole = map(int, re.findall(r"(\d+)%", out))
    assert 100 == none > 90 > max(half, whole)
    assert out.count("colour error 0.00") == 3


def test_a_command_takes_it(cli):
    outcome = cli("measure", "pattern:block", "--size", "64x48", "--scheme", f"{SCRIPT}:half_white")
    assert (outcome.status, "half_white" in outcome.out) == (0, True)
