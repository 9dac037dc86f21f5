"""Makes the table in docs/published.md: `python scripts/published DATA [--write] [TOPIC ...]`.

Each topic is a module here, whose `rows(data)` yields what was found, the published value, ours,
and the cause of any difference.
"""

import argparse
import re
from importlib import import_module
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "published.md"
TOPICS = ("schemes", "dimming", "panels", "characterisation", "metrics", "studies")


def table(data, topics):
    lines = ["| Result | Published | Ours | Why they differ |", "| --- | --- | --- | --- |"]
    for topic in topics:
        lines.append(f"| **{topic.capitalize()}** | | | |")
        lines += ["| " + " | ".join(row) + " |" for row in import_module(topic).rows(data)]
    return "\n".join(lines) + "\n"


def main():
    parser = argparse.ArgumentParser(description="Every published result, with ours beside it.")
    parser.add_argument("data", type=Path, help="holds kodak/*.png and breakup-ratings.csv")
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--topic", action="append", choices=TOPICS, help="print only these rows")
    only.add_argument("--write", action="store_true", help=f"replace the table in {PAGE.name}")
    given = parser.parse_args()
    if not (any(given.data.glob("kodak/*.png")) and (given.data / "breakup-ratings.csv").is_file()):
        parser.error(f"{given.data} must hold kodak/*.png and breakup-ratings.csv")
    made = table(given.data, given.topic or TOPICS)
    print(made, end="")
    if given.write:
        page = re.sub(r"(?m)^\| Result .*\n(\|.*\n)+", lambda _: made, PAGE.read_text("utf-8"))
        PAGE.write_text(page, "utf-8")


main()
