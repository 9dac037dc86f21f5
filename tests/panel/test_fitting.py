import json

import colour
import imagecodecs
import numpy as np
import pytest

from fscview import Drive, InputError, load_panel
from fscview.colour.spaces import xyz_to_xy
from fscview.optics.light import fused
from fscview.panel.monitor_file import load_monitor
from fscview.panel.patches import read_patches

P3 = colour.RGB_COLOURSPACES["Display P3"]
GAMMAS = np.array([2.0, 2.4, 2.7])
RAMPS = (np.eye(3)[:, None] * np.linspace(0, 1, 11)[:, None]).reshape(-1, 3)


def display_xyz(codes):
    return 200 * (codes**GAMMAS + 0.002) @ P3.matrix_RGB_to_XYZ.T


def write_csv(path, codes=RAMPS, scale=255):
    rows = np.column_stack([codes * scale, display_xyz(codes)])
    np.savetxt(path, rows, delimiter=",", header="R,G,B,X,Y,Z", comments="")
    return path


def test_a_real_monitor_is_fitted_within_half_a_unit(cli, public_data, tmp_path):
    measurements = public_data / "cgats/monitor.ti3"
    found = json.loads(cli("characterise", measurements, "-o", tmp_path / "a.toml", "--json").out)
    assert found["patches"] == 175
    assert found["fitted_mean_de00"] < found["mean_de00"] < 0.5
    assert load_panel(tmp_path / "a.toml").white_cd_per_m2 == pytest.approx(117, abs=1)
    refused = cli("characterise", public_data / "cgats/three-patches.ti3")
    assert refused.status == 2 and "too few patches" in refused.err


@pytest.mark.parametrize("options", [[], ["--colour-filter"]])
def test_eleven_step_ramps_recover_a_display(cli, tmp_path, options):
    arguments = write_csv(tmp_path / "a.csv"), "-o", tmp_path / "a.toml", "--panel", "ocb-5.6"
    assert json.loads(cli("characterise", *arguments, *options, "--json").out)["mean_de00"] < 0.3
    panel = load_panel(tmp_path / "a.toml", size=(1, 1))
    assert (panel.timing.led_ms, panel.colour.subpixels) == (0.65, 3 if options else 1)
    assert xyz_to_xy(panel.colour.gain_xyz.sum(axis=1)) == pytest.approx(P3.primaries, abs=0.002)
    # With one code on every sub-pixel and every LED on, the panel must give what was measured.
    lc = [panel.colour.transmittance(np.array(0.45), s) for s in range(panel.colour.subpixels)]
    drive = Drive(np.ones((1, 1, 1, 3)), np.reshape(lc, (1, 1, 1, 3) if options else (1, 1, 1)))
    xyz = np.linalg.solve(panel.colour.xyz_to_light, fused(drive, panel)[0, 0])
    assert xyz * panel.white_cd_per_m2 == pytest.approx(display_xyz(np.full(3, 0.45)), rel=0.01)


def test_each_led_primary_gets_its_own_matrix(cli, tmp_path):
    passes = np.array([[0.9, 0.1, 0.02], [0.05, 0.8, 0.15], [0.02, 0.1, 0.9]])
    lines = ["led,r,g,b,x,y,z"]
    for led, shares, primary in zip("RGB", passes, P3.matrix_RGB_to_XYZ.T, strict=True):
        xyz = (RAMPS**2.2 @ shares + 0.001)[:, None] * primary
        lines += [",".join([led, *map(str, row)]) for row in np.column_stack([RAMPS, xyz])]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    assert cli("characterise", tmp_path / "a.csv", "-o", tmp_path / "a.toml").status == 0
    gain = load_panel(tmp_path / "a.toml").colour.gain_xyz.sum(axis=2)
    shares = passes / passes.sum(axis=1, keepdims=True)
    assert gain / gain.sum(axis=1, keepdims=True) == pytest.approx(shares, abs=0.002)


@pytest.mark.parametrize("codes", [RAMPS[[0, 10, 21]], np.linspace([0] * 3, [1] * 3, 30)])
def test_too_few_patches_is_said_in_those_words(cli, tmp_path, codes):
    outcome = cli("characterise", write_csv(tmp_path / "a.csv", codes), "-o", tmp_path / "a.toml")
    assert outcome.status == 2 and "too few patches" in outcome.err
    assert not (tmp_path / "a.toml").exists()


@pytest.mark.parametrize("scale", [1, 100, 255, 1023])
def test_the_scale_of_the_codes_is_found(tmp_path, scale):
    assert read_patches(write_csv(tmp_path / "a.csv", scale=scale)).codes == pytest.approx(RAMPS)


def test_a_ti3_file_gives_its_first_table(tmp_path):
    text = (
        'CTI3\nLUMINANCE_XYZ_CDM2 "76 80 87"\nBEGIN_DATA_FORMAT\nSAMPLE_LOC XYZ_X XYZ_Y XYZ_Z\n'
        "RGB_R RGB_G RGB_B\nEND_DATA_FORMAT\nNUMBER_OF_SETS 1\nBEGIN_DATA\n"
        '# note\n"A 1"\t95 100 108 100 50 0\n'
    )
    (tmp_path / "a.ti3").write_text(f"{text}END_DATA\nCAL\nBEGIN_DATA\n0 0 0 0\nEND_DATA\n")
    patches = read_patches(tmp_path / "a.ti3")
    assert (patches.codes.tolist(), patches.xyz.tolist()) == ([[1, 0.5, 0]], [[95, 100, 108]])
    assert patches.cd_per_m2 == 0.8
    (tmp_path / "a.ti3").write_text(text)
    with pytest.raises(InputError, match="cut short"):
        read_patches(tmp_path / "a.ti3")


@pytest.mark.parametrize("name", ["a.csv", "a.icc"])
def test_a_calibrated_monitor_shows_the_colour_asked_for(tmp_path, name):
    write_csv(tmp_path / "a.csv")
    primaries = [value for xy in P3.primaries for value in (*xy, 1)]
    profile = imagecodecs.cms_profile(
        "rgb", whitepoint=(*P3.whitepoint, 1), primaries=primaries, gamma=2.4
    )
    (tmp_path / "a.icc").write_bytes(profile)
    monitor = load_monitor(tmp_path / name)
    wanted = np.random.default_rng(0).random((50, 3))
    rows = np.sqrt(wanted @ monitor.from_srgb.T) * (len(monitor.encoding) - 1)
    codes = monitor.encoding[rows.round().astype(int), np.arange(3)]
    shown = colour.RGB_to_RGB(codes ** (GAMMAS if name == "a.csv" else 2.4), P3, "sRGB")
    assert np.abs(shown - wanted).max() < 0.005
