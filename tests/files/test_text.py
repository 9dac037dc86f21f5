from typing import Literal

import pytest
from pydantic import BaseModel

from fscview import InputError, limits
from fscview.files.text import read_text
from fscview.files.toml import read_toml


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_reads_the_same_in_any_encoding(tmp_path, encoding, ending):
    text = "observer,rating\n王小明,3\n"
    (tmp_path / "a").write_bytes(text.replace("\n", ending).encode(encoding))
    assert read_text(tmp_path / "a") == text


@pytest.mark.parametrize(
    ("words", "code_page"),
    [
        ("José Müller, 5 µs, 20 °C", "cp1252"),
        ("王小明,陳大文", "cp950"),
        ("张三,李四", "gbk"),
        ("山田たろう", "cp932"),
        ("Измерения цвета на опытной панели, первый день", "cp1251"),
    ],
)
def test_a_code_page_is_read_and_the_guess_is_said(tmp_path, caplog, words, code_page):
    (tmp_path / "a").write_bytes(f"name\n{words}\n".encode(code_page))
    assert read_text(tmp_path / "a") == f"name\n{words}\n"
    assert "not UTF-8 (line 2)" in caplog.text


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (b"PK\x03\x04abc", "workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        (b"", "empty"),
        (b"\xef\xbb\xbfa\n\xff", "line 2"),
        ("王小明,陳大文\n".encode() + b"\xe9", "line 2"),
    ],
)
def test_what_is_not_text_is_named(tmp_path, data, fault):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=fault):
        read_text(tmp_path / "a")


def test_a_huge_file_is_refused(tmp_path):
    with (tmp_path / "a").open("wb") as stream:
        stream.truncate(limits.MAX_TEXT_FILE_BYTES + 1)
    with pytest.raises(InputError, match="the limit"):
        read_text(tmp_path / "a")


def test_a_toml_keyword_matches_however_it_was_typed(tmp_path):
    class Model(BaseModel):
        views: list[Literal["still-eye", "error"]]
        title: str

    text = "format_version = '1'\nviews = ['Still eye', 'error.', 'ＥＲＲＯＲ']\ntitle = 'Error.'"
    (tmp_path / "a.toml").write_text(text, "utf-8")
    found = read_toml(tmp_path / "a.toml", Model, "file", 1)
    assert (found.views, found.title) == (["still-eye", "error", "error"], "Error.")
