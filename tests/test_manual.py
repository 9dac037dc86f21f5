"""The manual's examples run, and its links lead somewhere.

Each page's `python` blocks, and the `fscview` lines of its `sh` blocks, run in order in an empty
folder. A block that starts with `# file: NAME` is written to that file. A `console` block needs a
monitor, a device or a person, so only its flags are checked.
"""

import re
import shlex
from pathlib import Path

import pytest

from fscview.schemes import user

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("firmware/*.md")]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def commands(block):
    lines = (line.removeprefix("$ ") for line in block.replace("\\\n", " ").splitlines())
    return [
        shlex.split(line, comments=True)[1:] for line in lines if re.match(r"fscview( |$)", line)
    ]


@each_page
def test_examples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(user, "_REGISTERED", {})
    names = {}
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if named := re.match(r"# file: (\S+)\n", block):
            Path(named[1]).write_text(block[named.end() :], encoding="utf-8")
        elif language == "python":
            exec(compile(block, str(page), "exec"), names)
        elif language == "sh":
            for arguments in commands(block):
                outcome = cli(*arguments)
                assert outcome.status == 0, f"{arguments}: {outcome.err}"
        elif language == "console":
            for arguments in commands(block):
                words = arguments[: 2 if arguments[:1] == ["study"] else 1]
                offered = cli(*words or ["workbench"], "--help").out
                flags = {word for word in arguments if word.startswith("--")}
                assert flags <= set(re.findall(r"--[\w-]+", offered)), arguments


@each_page
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.+)$", target.read_text(encoding="utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in slugs, link
