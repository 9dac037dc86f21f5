import json
import struct

import colour
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from fscview import InputError, load_panel
from fscview.colour.spaces import xyz_to_xy

NM = np.linspace(380, 730, 106)
LEDS = np.exp(-0.5 * ((NM - [[630], [525], [450]]) / [[8], [14], [9]]) ** 2) * [[0.6], [0.4], [1]]
SPOT = (np.outer(np.hanning(14), np.hanning(18))[1:-1, 1:-2, None] * [1, 0.5, 0.25]).astype("f2")


def primaries(path):
    return xyz_to_xy(load_panel("ideal", set={"colour.spectra": path}).colour.primaries_xyz)


def table(rows, delimiter=","):
    return "\n".join(
        delimiter.join(c if isinstance(c, str) else f"{c:.5f}" for c in r) for r in rows
    )


def cgats(spectra, kind):
    names = " ".join(f"SPEC_{nm:.0f}" for nm in NM)
    return (
        f'{kind}\nDISPLAY "a 27 inch panel"\nSPECTRAL_START_NM "380.0"\nSPECTRAL_END_NM "730.0"\n'
        f"BEGIN_DATA_FORMAT\nSAMPLE_ID {names}\nEND_DATA_FORMAT\n\nBEGIN_DATA\n"
        f"{table([[str(n), *each] for n, each in enumerate(spectra)], ' ')}\nEND_DATA\n"
    )


BLACK = np.random.default_rng(0).normal(1e-5, 1e-4, len(NM))
FILES = {
    "plain.csv": table([["nm", "R", "G", "B"], *zip(NM, *LEDS, strict=True)]),
    "bare.txt": table(np.column_stack([NM / 1000, *LEDS[::-1]])[::-1], "\t"),
    "german.csv": "Messung;2024\n\n"
    + table(
        [
            ["Nr", "λ", "Weiß", "B", "G", "R"],
            *zip(range(106), NM, LEDS.sum(0), *LEDS[::-1], strict=True),
        ],
        ";",
    ).replace(".", ","),
    "across.csv": table(
        [
            ["LED", *(f"{nm:.3f} nm" for nm in NM)],
            *([c, *s] for c, s in zip("RGB", LEDS, strict=True)),
        ]
    ),
    "pairs.csv": table(zip(NM, LEDS[0], NM[::-1], LEDS[1, ::-1], NM, LEDS[2], strict=True)),
    "last.csv": table(zip(*LEDS, NM, strict=True), ", "),
    "display.ccss": cgats([LEDS.sum(0), BLACK, *LEDS], "CCSS"),
}


@pytest.fixture(scope="module")
def wanted():
    shape = colour.SpectralShape(380, 730, 1)
    nm = shape.wavelengths
    leds = np.exp(-0.5 * ((nm - [[630], [525], [450]]) / [[8], [14], [9]]) ** 2)
    return colour.XYZ_to_xy(leds @ colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"][nm])


@pytest.mark.parametrize("name", FILES)
def test_spectra_give_the_primaries_that_colour_science_does(tmp_path, name, wanted):
    (tmp_path / name).write_text(FILES[name], "utf-8")
    assert primaries(tmp_path / name) == pytest.approx(wanted, abs=2e-4)


def test_each_led_may_have_a_file_of_its_own(tmp_path, wanted):
    for letter, spectrum in zip("rgb", LEDS, strict=True):
        (tmp_path / f"led-{letter}.sp").write_text(cgats([spectrum], "SPECT"))
    assert primaries(tmp_path / "led-{primary}.sp") == pytest.approx(wanted, abs=2e-4)
    with pytest.raises(InputError, match=r"not a red, a green and a blue.*\{primary\}"):
        primaries(tmp_path / "led-r.sp")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (FILES["plain.csv"].replace("630.00000,0.60000", "630.00000,0.6O"), "630 nm must be a num"),
        (FILES["plain.csv"].replace("630.00000,", "63O,"), "has no wavelength"),
        (FILES["display.ccss"][:-900], "cut short"),
        ("R,G,B\n1,2,3", "holds no spectra"),
    ],
)
def test_damaged_spectra_are_refused(tmp_path, text, words):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        primaries(tmp_path / "a.csv")


def test_a_spectrum_that_ends_in_its_peak_is_warned_of(tmp_path, caplog):
    (tmp_path / "a.csv").write_text(FILES["plain.csv"].partition("\n636")[0])
    primaries(tmp_path / "a.csv")
    assert "column 2 R is cut off at 633.333 nm" in caplog.text


@given(st.sampled_from(list(FILES)), st.integers(0, 3000), st.text(',;\n"1e- ', max_size=3))
def test_any_edit_of_spectra_gives_primaries_or_an_input_error(tmp_path_factory, name, at, text):
    path = tmp_path_factory.getbasetemp() / name
    path.write_text(FILES[name][:at] + text + FILES[name][at + 2 :], "utf-8")
    try:
        assert np.isfinite(primaries(path)).all()
    except InputError as error:
        assert "\n" not in str(error)


def exr(planes):
    """Uncompressed lines of half-precision numbers."""
    height, width = next(iter(planes.values())).shape
    box = struct.pack("<4i", 0, 0, width - 1, height - 1)
    channels = b"".join(n.encode() + b"\0" + struct.pack("<4i", 1, 0, 1, 1) for n in sorted(planes))
    attributes = (
        (b"channels\0chlist", channels + b"\0"),
        (b"compression\0compression", b"\0"),
        (b"dataWindow\0box2i", box),
        (b"displayWindow\0box2i", box),
        (b"lineOrder\0lineOrder", b"\0"),
    )
    head = b"v/1\1\2\0\0\0" + b"".join(
        a + b"\0" + struct.pack("<i", len(v)) + v for a, v in attributes
    )
    size = 2 * width * len(planes)
    offsets = len(head) + 1 + 8 * height + (8 + size) * np.arange(height, dtype="<u8")
    lines = (
        struct.pack("<2i", y, size) + b"".join(planes[n][y].tobytes() for n in sorted(planes))
        for y in range(height)
    )
    return head + b"\0" + offsets.tobytes() + b"".join(lines)


def radiance(values, header):
    exponents = np.frexp(values.max(axis=2, keepdims=True))[1]
    pixels = np.concatenate([values * 256.0 / 2.0**exponents, exponents + 128], axis=2)
    return b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n" + header + pixels.astype(np.uint8).tobytes()


def maps_of(path, **keys):
    keys = {"lsf.measured": path, "lsf.span_pitches": 3} | keys
    return load_panel("ideal", set=keys).lsf.maps[0, 0]


def test_openexr_and_radiance_maps_keep_their_light_their_primaries_and_their_way_up(tmp_path):
    red, green, blue = np.moveaxis(SPOT, 2, 0)
    files = {
        "rgba.exr": exr({"R": red, "G": green, "B": blue, "A": np.ones_like(red)}),
        "grey.exr": exr({"Y": red}),
        "plain.hdr": radiance(SPOT, b"\n-Y 12 +X 15\n"),
        "turned.HDR": radiance(4 * SPOT[:, ::-1], b"EXPOSURE=4\n\n-Y 12 -X 15\n"),
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
        wanted = SPOT[..., :1] if name == "grey.exr" else SPOT
        assert maps_of(tmp_path / name) == pytest.approx(wanted, abs=0.008), name
        (tmp_path / name).write_bytes(data[:-200])
        with pytest.raises(InputError, match="damaged"):
            maps_of(tmp_path / name)


def test_a_matlab_file_s_map_is_told_from_its_coordinates(tmp_path):
    x, y = np.meshgrid(np.arange(15.0), np.arange(12.0))
    savemat(
        path := tmp_path / "a.mat", {"X": x, "Y": y, "pitch": 4, "scan": {"L": SPOT.astype("f4")}}
    )
    assert maps_of(path) == pytest.approx(SPOT)
    savemat(path, {"dark": x * y, "lit": SPOT.astype("f4")})
    with pytest.raises(InputError, match=r"several maps: dark, lit.*lsf\.column"):
        maps_of(path)
    assert maps_of(path, column="lit") == pytest.approx(SPOT)


def test_the_public_vendor_files(cli, public_data):
    folder = public_data / "user-files" / "panel"
    wanted = [(0.7036, 0.2963), (0.1656, 0.7677), (0.1498, 0.0251)]
    assert primaries(folder / "spectra.csv") == pytest.approx(np.array(wanted), abs=1e-4)
    npy, *others = (
        json.loads(cli("panels", folder / f"spot-{kind}.toml", "--json").out)
        for kind in ("npy", "mat", "exr", "hdr")
    )
    for key in ("uniformity", "ripple", "local_contrast"):
        assert [each[key] for each in others] == pytest.approx([npy[key]] * 3, abs=0.002)
