import io
import zipfile
from pathlib import Path

import numpy as np
import pytest

from fscview import Drive, InputError, load_picture
from fscview.drive import colour_period

FORMATS = Path(__file__).parent / "formats"
LED, LC = np.ones((2, 1, 1, 3)), np.full((2, 3, 4), 0.5)


def test_a_version_1_file_opens():
    drive = Drive.load(FORMATS / "drive-v1.npz")
    assert (drive.fields, drive.size, drive.zones, drive.scheme) == (3, (4, 2), (1, 1), "rgb")
    assert (drive.fields_per_frame, drive.exposure, drive.field_rate_hz) == (3, 1, 180)
    assert np.array_equal(drive.led[:, 0, 0], np.eye(3))
    assert drive.lc[:, 0, 0].tolist() == load_picture(FORMATS / "drive-v1.npz")[0, 0].tolist()


def test_a_version_2_file_opens():
    drive = Drive.load(FORMATS / "drive-v2.npz")
    assert drive.field_shares == pytest.approx([1 / 6, 3 / 6, 2 / 6])


@pytest.mark.parametrize(("shares", "version"), [(None, 1), ((2, 2), 1), ((1, 2), 2)])
def test_only_unequal_fields_need_the_newer_format(tmp_path, shares, version):
    Drive(LED, LC, field_shares=shares).save(tmp_path / "a.npz")
    with np.load(tmp_path / "a.npz") as saved:
        assert (saved["format_version"], "field_shares" in saved) == (version, version == 2)


def test_fields_repeat_only_where_their_shares_do():
    led, lc = np.tile(np.eye(3), (2, 1))[:, None, None], np.ones((6, 1, 1))
    assert colour_period(Drive(led, lc, field_shares=[1, 3, 2] * 2)) == 3
    assert colour_period(Drive(led, lc, field_shares=[1, 3, 2, 2, 3, 1])) == 6


def test_a_drive_comes_back_as_it_was_saved(tmp_path):
    lc = np.random.default_rng(0).random((2, 3, 4, 2))
    options = {"fields_per_frame": 1, "exposure": 0.5, "field_rate_hz": 300, "scheme": "王"}
    options["field_shares"] = 0.7, 3
    drive = Drive(LED, lc, filters=[[1, 0, 1], [0, 1, 1]], **options)
    drive.save(tmp_path / "a.npz")
    loaded = Drive.load(tmp_path / "a.npz")
    assert all(np.array_equal(value, vars(loaded)[key]) for key, value in vars(drive).items())


@pytest.mark.parametrize("read", [Drive.load, load_picture])
@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"format_version": 3}, "format_version 3, newer"),
        ({"field_shares": [1, 2, 3]}, "each of the 2 fields, not 3"),
        ({"field_shares": [1, 0]}, "above 0, not 0"),
        ({"field_shares": [-1, -2]}, "above 0, not -1"),
        ({"field_shares": [1, np.nan]}, "above 0, not nan"),
        ({"field_shares": [1, 1e9]}, "times another"),
        ({"field_shares": ["1", "2"]}, "cannot be of type"),
        ({"lc": LC * 3}, "lc must lie in 0 to 1"),
        ({"lc": LC * np.nan}, "lc must lie in 0 to 1"),
        ({"lc": LC[:1]}, "lc must have the shape"),
        ({"led": np.array([print], object)}, "pickled"),
        ({"fields_per_frame": 3}, "does not divide"),
        ({"exposure": [1, 2]}, "single value"),
        ({"target": np.ones((9, 9, 3))}, "does not match"),
        ({"led": np.ones((200, 1, 1, 3)), "lc": np.ones((200, 1, 1))}, "1 to 120 fields"),
    ],
)
def test_a_bad_file_is_refused_with_its_fault(tmp_path, read, changes, fault):
    np.savez(tmp_path / "a.npz", **{"led": LED, "lc": LC} | changes)
    with pytest.raises(InputError, match=fault):
        read(tmp_path / "a.npz")


@pytest.mark.parametrize("read", [Drive.load, load_picture])
@pytest.mark.parametrize(("side", "fault"), [(370_000, "too large"), (8000, "less data")])
def test_a_header_that_claims_too_much_is_refused_unread(tmp_path, read, side, fault):
    header = io.BytesIO()
    claim = {"descr": "<f4", "fortran_order": False, "shape": (2, side, side)}
    np.lib.format.write_array_header_1_0(header, claim)
    np.savez(tmp_path / "a.npz", led=LED)
    with zipfile.ZipFile(tmp_path / "a.npz", "a") as archive:
        archive.writestr("lc.npy", header.getvalue())
    with pytest.raises(InputError, match=fault):
        read(tmp_path / "a.npz")
