import json

import colour
import numpy as np
import pytest

from fscview import InputError, Panel, load_picture
from fscview.panel.patches import read_patches

TO_XYZ = colour.RGB_COLOURSPACES["Display P3"].matrix_RGB_to_XYZ
CODES = np.rint(np.vstack([np.eye(3), [1, 1, 1]])[:, None] * np.linspace(0, 255, 11)[:, None])
CODES = CODES.reshape(-1, 3)


def display_xyz(codes):
    return 250 * ((codes / 255) ** [2.0, 2.4, 2.7] + 0.002) / 1.002 @ TO_XYZ.T


XYZ = display_xyz(CODES)
Y, XY = XYZ[:, 1], colour.XYZ_to_xy(XYZ)
LAB = colour.XYZ_to_Lab(XYZ / 250)
LEVELS = np.random.default_rng(0).uniform(0.1, 1, len(CODES))


def saved(folder, header, *columns, codes=CODES, between=","):
    rows = np.column_stack([codes, *columns])
    lines = [header, *(between.join(f"{value:.7g}" for value in row) for row in rows)]
    (folder / "a.csv").write_text("\n".join(lines) + "\n", "utf-8")
    return folder / "a.csv"


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Y,x,y", (Y, XY)),
        ("x,y,Y", (XY, Y)),
        ("Y,X,Y", (Y, XY)),
        ("y,X,Y", (Y, XY)),
        ("x,y,y", (XY, Y)),
        ("x,y,Lv", (XY, Y)),
        ("L (cd/m²),CIE x,CIE y", (Y, XY)),
        ("Lv [fL],x,y", (Y / 3.4262591, XY)),
        ("Lv,u',v'", (Y, colour.xy_to_Luv_uv(XY))),
        ("x,y,z,Lv", (XY, 1 - XY.sum(axis=1), Y)),
        ("X,Y,Z,Y,x,y", (XYZ, Y, XY)),
        ("x,y,Y,X,Y.1,Z", (XY, Y, XYZ)),
        ("x,y,z,y,x,y", (XYZ, Y, XY)),
        ("X,Y,Z,L,a,b", (XYZ, LAB)),
        ("X,Y,Z,L*", (XYZ, LAB[:, 0])),
        ("X,Y,Z,Lv", (XYZ / 2.5, Y)),
        ("X,Y,Z,L", (XYZ / 2.5, Y)),
        ("X,Y,Z\n-,-,-,cd/m2,cd/m2,cd/m2", (XYZ,)),
        ("Y,x,y\n[0-255],[0-255],[0-255],[fL],[],[]", (Y / 3.4262591, XY)),
    ],
)
def test_each_form_gives_the_same_light(tmp_path, header, columns):
    patches = read_patches(saved(tmp_path, f"R,G,B,{header}", *columns))
    assert patches.xyz * patches.cd_per_m2 == pytest.approx(XYZ, rel=1e-4, abs=1e-4)
    assert patches.backlight is None


@pytest.mark.parametrize(
    ("header", "white", "is_absolute"),
    [
        *[("X,Y,Z", 100, False), ("X,Y,Z", 1, False), ("X,Y,Z", 101.3, True)],
        *[("X,Y (cd/m2),Z", 100, True), ("X,Y_nits,Z", 100, True)],
    ],
)
def test_readings_are_absolute_unless_normalised(tmp_path, caplog, header, white, is_absolute):
    patches = read_patches(saved(tmp_path, f"R,G,B,{header}", XYZ * white / 250))
    assert patches.cd_per_m2 == (1 if is_absolute else None)
    assert ("taken to be relative" in caplog.text) != is_absolute


@pytest.mark.parametrize(
    ("fields", "columns"), [("XYZ_X XYZ_Y XYZ_Z", [XYZ]), ("XYY_X XYY_Y XYY_CAPY", [XY, Y])]
)
def test_a_cgats_file_may_be_absolute(tmp_path, fields, columns):
    header = f"CGATS.17\nBEGIN_DATA_FORMAT\nRGB_R RGB_G RGB_B {fields}\nEND_DATA_FORMAT\nBEGIN_DATA"
    path = saved(tmp_path, header, *columns, between="\t")
    path.write_text(path.read_text() + "END_DATA\n")
    patches = read_patches(path)
    assert patches.xyz * patches.cd_per_m2 == pytest.approx(XYZ, rel=1e-4)


def test_only_black_may_lack_a_chromaticity(tmp_path):
    (path := tmp_path / "a.csv").write_text("R,G,B,Lv,x,y\n0,0,0,0.1,---,---\n1,1,1,80,0.25,0.25")
    assert read_patches(path).xyz.tolist() == [[0.1, 0.1, 0.1], [80, 80, 160]]
    path.write_text("R,G,B,Lv,x,y\n1,1,1,80,3127,3290")
    with pytest.raises(InputError, match="line 2: 3127, 3290 is not a chromaticity"):
        read_patches(path)


@pytest.mark.parametrize(("name", "full"), [("L", 1), ("backlight", 1), ("Backlight (%)", 100)])
def test_the_backlight_level_is_read_and_checked(tmp_path, name, full):
    header, xyz = f"R,G,B,X,Y,Z,{name}", XYZ * LEVELS[:, None]
    found = read_patches(saved(tmp_path, header, xyz, LEVELS * full))
    assert found.backlight == pytest.approx(LEVELS)
    for wrong in (-0.1, 1.5):
        with pytest.raises(InputError, match=f"line 45: the backlight level must be 0 to {full},"):
            read_patches(saved(tmp_path, header, xyz, np.append(LEVELS[1:], wrong) * full))


def test_the_test_pictures_characterise_a_dimmed_panel(cli, tmp_path):
    def codes_of(name, size):
        picture = load_picture(f"pattern:{name}", Panel.ideal(size))
        return np.rint(255 * colour.models.eotf_inverse_sRGB(picture)).reshape(-1, 3)

    primaries = {tuple(code * each) for code in (10, 90, 180, 250) for each in np.eye(3)}
    assert set(map(tuple, codes_of("levels", (4, 3)))) == primaries
    codes = codes_of("shuffle", (32, 16))[:66]
    assert set(map(tuple, codes)) == primaries | {(code,) * 3 for code in (10, 90, 180, 250)}
    levels = np.resize(LEVELS, len(codes))
    xyz = display_xyz(codes) * levels[:, None]
    path = saved(tmp_path, "R,G,B,X,Y,Z,L", xyz, levels, codes=codes)
    found = json.loads(cli("characterise", path, "--json").out)
    assert found["fitted_mean_de00"] < 0.1 and found["mean_de00"] < 1
    assert found["white_cd_per_m2"] == pytest.approx(250, rel=0.01)
    white = colour.XYZ_to_xy(TO_XYZ.sum(axis=1))
    labs = (colour.XYZ_to_Lab(each / 250, white) for each in (xyz, display_xyz(codes)))
    ignoring = colour.delta_E(*labs).mean()
    assert found["mean_de00_ignoring_backlight"] == pytest.approx(ignoring, rel=0.1)
