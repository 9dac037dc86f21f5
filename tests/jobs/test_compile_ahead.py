from functools import partial
from pathlib import Path

import pytest

from fscview.errors import FscviewError
from fscview.jobs import rehearsals
from fscview.jobs.compile_ahead import compile_ahead, is_compiled
from fscview.schemes.built_in import BUILT_IN
from fscview.workbench.engine.rehearsal import rehearse


def test_every_rehearsal_runs_and_every_scheme_has_one():
    calls = dict(rehearsals.rehearsals())
    for call in (rehearse, *calls.values()):
        call()
    assert set(BUILT_IN) <= set(calls)


def test_it_counts_as_compiled_only_once_every_call_has_been_made(tmp_path, monkeypatch, cli):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    calls = [(name, partial(Path.touch, tmp_path / name)) for name in "abc"]
    monkeypatch.setattr(rehearsals, "rehearsals", lambda: calls)
    with pytest.raises(FscviewError, match="Compiling a word failed: ValueError"):
        compile_ahead(lambda *_: None, first=[("a word", partial(int, "x"))], idle=True)
    assert not is_compiled()
    told = []
    compile_ahead(lambda share, label: told.append(label))
    assert sorted(told) == ["Compiling a", "Compiling b", "Compiling c"]
    assert is_compiled() and all((tmp_path / name).exists() for name in "abc")
    assert cli("compile", "--if-needed").err == ""
