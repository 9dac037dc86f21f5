import pytest
from hypothesis import given
from hypothesis import strategies as st

from fscview import InputError
from fscview.files.grid import read_grid
from fscview.files.table import read_table, write_table


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "a.csv"
    return lambda text: (path.write_text(text, "utf-8"), path)[1]


@pytest.mark.parametrize(
    "text",
    [
        "name,field_ms\na,1.5\nb,1234\n",
        "Name;Field ms\na;1,5\nb;1234\n",
        "sep=;\nNAME;FIELD_MS;\na;1,5;\n;;\nb;1.234,0;\n",
        "Run 3, Tuesday\n\nfield_ms (mean)\tnote\tname\n1.5\t\ta\n\n1234\tx\tb",
        ' name , field_ms \n"a", "1,5"\nname,field_ms\nb,1 234\n',
        "name   field_ms\na   1.5\nb 1.234e3\n",
    ],
)
def test_each_way_of_saving_gives_the_same_rows(saved, text):
    rows = read_table(saved(text), ["name", "field_ms"])
    assert [(row.text("name"), row.number("field_ms")) for row in rows] == [("a", 1.5), ("b", 1234)]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("a,c\n1,2", "no column named b"),
        ("a,b\n1,2,5", "line 2: 3 cells under 2 headers"),
        ('a,b\n1,"1,234"', "line 2: b is '1,234', which could be thousands"),
        ("a;b\n0,5;1.234", "could be thousands"),
        ("a,b\n1,nan", "line 2: b must be a number"),
        ("a,b\n1", "line 2: b is empty"),
        ("a,b,b\n1,2,3", "more than one column is b"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_line(saved, text, fault):
    with pytest.raises(InputError, match=fault):
        read_table(saved(text), ["a", "b"])[0].number("b")


def test_case_tells_luminance_from_chromaticity(saved):
    assert read_table(saved("x,y,Y\n0.3,0.4,80"), ["Y"])[0].number("Y") == 80


@pytest.mark.parametrize("text", ["1,0.5\n2,3", "Scan 1\n1;0,5;\n\n2;3;\n", "1 0.5\n2   3\n"])
def test_a_grid_of_numbers(saved, text):
    assert read_grid(saved(text)).values.tolist() == [[1, 0.5], [2, 3]]


def test_a_formula_is_written_as_text_and_a_number_as_a_number(tmp_path):
    write_table(tmp_path / "a.csv", ["a", "b"], [["=1+1", -2]])
    assert (tmp_path / "a.csv").read_bytes() == b"\xef\xbb\xbfa,b\r\n'=1+1,-2\r\n"


@given(
    st.text("=+-@'\",;\t\n #王a1").map(str.strip), st.floats(allow_nan=False, allow_infinity=False)
)
def test_what_is_written_is_read_back(saved, text, number):
    write_table(path := saved(""), ["text", "number"], [[text, number]])
    (row,) = read_table(path, ["text", "number"])
    assert (row.text("text"), row.number("number")) == (text, number)


@given(st.text('ab,;"\n\t .-e19'))
def test_any_text_gives_numbers_or_an_input_error(saved, text):
    for read in (read_grid, lambda path: [row.number("a") for row in read_table(path, ["a"])]):
        try:
            assert read(saved(f"a,b\n{text}")) is not None
        except InputError as error:
            assert "a.csv" in str(error)
