import csv
import subprocess
import sys
from pathlib import Path

from tests.monitors import monitors

SCRIPT = Path(__file__).parents[2] / "examples" / "experiment.py"


def test_each_trial_is_rated_and_a_slow_monitor_is_refused(tmp_path):
    results = tmp_path / "ratings.csv"
    with monitors("160x120@60") as desk:
        options = {"env": desk.env, "input": "2\n4\n", "text": True, "capture_output": True}
        refused = subprocess.run([sys.executable, SCRIPT, results], **options)
        done = subprocess.run([sys.executable, SCRIPT, results, "colour-filter"], **options)
    assert (refused.returncode, done.returncode) == (1, 0), done.stderr
    assert refused.stderr.startswith("This monitor cannot show")
    rows = list(csv.reader(results.read_text().splitlines()))
    assert [row[-1] for row in rows] == ["2", "4"]
    assert {row[1] for row in rows} == {"400", "1600"}
