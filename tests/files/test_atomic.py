import errno

import pytest

from fscview import InputError
from fscview.files.atomic import replacing, write_text


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_full_disk_or_ctrl_c_leaves_the_old_file_whole(tmp_path, failure, raised):
    write_text(path := tmp_path / "a.txt", "old")
    with pytest.raises(raised), replacing(path) as temporary:
        temporary.write_text("half of the n")
        raise failure
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_hopeless_path_is_named(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        write_text(tmp_path / "absent" / "a.txt", "")
    with pytest.raises(InputError, match="a folder"):
        write_text(tmp_path, "")
