import io
import sys

import pytest

from fscview.system.console import spell_out_the_unprintable


@pytest.mark.parametrize(
    ("encoding", "printed"),
    [
        ("cp1252", "dE00 2° 3×4 cd/m² L1 é \\u732b"),
        ("ascii", "dE00 2 deg 3x4 cd/m2 L1 \\xe9 \\u732b"),
        ("utf-8", "ΔE00 2° 3×4 cd/m² L₁ é 猫"),
    ],
)
def test_nothing_becomes_a_question_mark(monkeypatch, encoding, printed):
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(io.BytesIO(), encoding))
    spell_out_the_unprintable()
    for stream in (sys.stdout, sys.stderr):
        print("ΔE00 2° 3×4 cd/m² L₁ é 猫", end="", file=stream, flush=True)
        assert stream.buffer.getvalue().decode(encoding) == printed
