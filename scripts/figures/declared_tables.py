"""Rewrite the manual's tables of panel keys and of metrics from their declarations."""

import re
from pathlib import Path

from fscview.metrics.declared import METRICS
from fscview.panel.keys import KEYS, TABLES, as_text

DOCS = Path(__file__).parents[2] / "docs"


def key_rows(table: str) -> list[str]:
    rows = []
    for name, key in KEYS.items():
        own, _, short = name.rpartition(".")
        if own == table:
            usual = re.sub(r"(\.\d{4})\d+", r"\1", as_text(key.usual)).replace("[]", "")
            choices = f" One of {', '.join(key.choices)}." if key.choices else ""
            rows.append(f"| `{short}` | {usual} | {key.hint}{choices} |\n")
    return rows


def rewritten(page: str) -> str:
    """The page, with new rows under each table's heading."""
    if page == "panels.md":
        heading, tables = "| Key | Default | Meaning |", [key_rows(table) for table in TABLES]
    else:
        rows = [f"| `{key}` | {each.label} | {each.hint} |\n" for key, each in METRICS.items()]
        heading, tables = "| Key | Column | Meaning |", [rows]
    pattern = rf"({re.escape(heading)}\n.*\n)(\|.*\n)*"
    text = (DOCS / page).read_text("utf-8")
    return re.sub(pattern, lambda found: found[1] + "".join(tables.pop(0)), text)


if __name__ == "__main__":
    for page in ("panels.md", "metrics.md"):
        (DOCS / page).write_text(rewritten(page), "utf-8")
