import csv
import subprocess
import sys
from pathlib import Path

from tests.monitors import monitors, wait_for

SCRIPT = Path(__file__).parents[2] / "examples" / "experiment.py"


def test_each_trial_is_rated_and_a_slow_monitor_is_refused(tmp_path):
    results = tmp_path / "ratings.csv"
    with monitors("160x120@60") as desk:
        command, pipes = (
            [sys.executable, SCRIPT, results],
            {"stderr": subprocess.PIPE, "text": True},
        )
        refused = subprocess.run(command, env=desk.env, **pipes)
        with subprocess.Popen([*command, "colour-filter"], env=desk.env, **pipes) as done:
            wait_for(lambda: desk.press("4") or done.poll() is not None, 600)
            assert (refused.returncode, done.returncode) == (1, 0), done.stderr.read()
    assert refused.stderr.startswith("This monitor cannot show")
    rows = list(csv.reader(results.read_text().splitlines()))
    assert [row[-1] for row in rows] == ["4", "4"]
    assert {row[1] for row in rows} == {"400", "1600"}
