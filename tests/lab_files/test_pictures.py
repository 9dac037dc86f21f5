import struct
import subprocess
import sys

import colour
import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import ExifTags, Image, PngImagePlugin

from fscview import InputError, load_picture

linear = colour.models.eotf_sRGB
ORANGE = np.array([200, 110, 70])
FLAT = Image.new("RGB", (16, 16), tuple(ORANGE))
RAMP = np.linspace(0, 1, 24).reshape(4, 6)
ADOBE = colour.RGB_COLOURSPACES["Adobe RGB (1998)"]


def in_srgb(light, space):
    return colour.RGB_to_RGB(light, space, "sRGB", "Bradford").clip(0, 1)


def png(path, **chunks):
    info = PngImagePlugin.PngInfo()
    for name, data in chunks.items():
        info.add(name.encode(), data)
    FLAT.save(path / "a.png", pnginfo=info)
    return load_picture(path / "a.png")[0, 0]


@pytest.mark.parametrize(
    ("code", "space"), [(1, "sRGB"), (9, "ITU-R BT.2020"), (11, "DCI-P3"), (12, "Display P3")]
)
def test_cicp_gives_the_primaries_whatever_else_is_stated(tmp_path, code, space):
    found = png(tmp_path, gAMA=struct.pack(">I", 100_000), cICP=bytes([code, 13, 0, 1]))
    assert found == pytest.approx(in_srgb(linear(ORANGE / 255), space), abs=5e-4)


def test_cicp_gives_the_curve_and_the_range(tmp_path):
    assert png(tmp_path, cICP=bytes([1, 8, 0, 0])) == pytest.approx((ORANGE - 16) / 219)
    for code, name in ((16, "PQ"), (18, "HLG")):
        with pytest.raises(InputError, match=rf"a\.png is HDR \({name}"):
            png(tmp_path, cICP=bytes([9, code, 0, 1]))


def test_gama_and_chrm(tmp_path):
    assert png(tmp_path, gAMA=struct.pack(">I", 100_000)) == pytest.approx(ORANGE / 255)
    usual = struct.pack(">I", 45455)
    assert png(tmp_path, gAMA=usual) == pytest.approx(linear(ORANGE / 255))
    corners = np.rint(np.vstack([ADOBE.whitepoint, ADOBE.primaries]) * 1e5).astype(">u4")
    found = png(tmp_path, gAMA=usual, cHRM=corners.tobytes())
    assert found == pytest.approx(in_srgb((ORANGE / 255) ** 2.2, ADOBE), abs=5e-4)


@pytest.mark.parametrize("name", ["a.jpg", "a.webp", "a.png"])
def test_a_cameras_exif_gives_adobe_rgb(tmp_path, name):
    exif = Image.Exif()
    exif[ExifTags.IFD.Exif] = {0xA001: 0xFFFF, ExifTags.IFD.Interop: {1: "R03"}}
    options = {"quality": 100} if name == "a.jpg" else {"lossless": True}
    FLAT.save(tmp_path / name, exif=exif.tobytes(), **options)
    expected = in_srgb(ADOBE.cctf_decoding(ORANGE / 255), ADOBE)
    assert load_picture(tmp_path / name)[8, 8] == pytest.approx(expected, abs=0.012)


@pytest.mark.parametrize("bits", [8, 10, 12])
def test_avif_at_each_depth(tmp_path, bits):
    top, path = 2**bits - 1, tmp_path / "a.avif"
    codes = (np.dstack([RAMP, RAMP[::-1], 1 - RAMP, RAMP]) * top).astype(
        "u1" if bits == 8 else "u2"
    )
    options = {"level": 100, "bitspersample": bits, "speed": 10}
    path.write_bytes(imagecodecs.avif_encode(codes, primaries=12, transfer=13, **options))
    expected = in_srgb(linear(codes[..., :3] / top), "Display P3") * codes[..., 3:] / top
    assert np.abs(load_picture(path) - expected).max() < 3e-4
    path.write_bytes(imagecodecs.avif_encode(codes, primaries=9, transfer=16, **options))
    with pytest.raises(InputError, match="HDR"):
        load_picture(path)


@pytest.mark.parametrize("top", [100, 255, 1023, 65535])
@pytest.mark.parametrize("magic", ["P2", "P3", "P5", "P6"])
def test_ppm_and_pgm_keep_every_bit(tmp_path, magic, top):
    codes = np.dstack([RAMP, 1 - RAMP, RAMP][: 3 if magic in ("P3", "P6") else 1]) * top
    codes = codes.astype(">u2" if top > 255 else "u1")
    data = " ".join(map(str, codes.ravel())).encode() if magic < "P5" else codes.tobytes()
    (tmp_path / "a.ppm").write_bytes(f"{magic}\n# camera\n6 4\n{top}\n".encode() + data)
    assert np.abs(load_picture(tmp_path / "a.ppm") - linear(codes / top)).max() < 1e-6


@pytest.mark.parametrize("kind", ["i1", ">i2", "i4", ">u4", "u8"])
def test_any_integers_run_up_to_their_types_top(tmp_path, kind):
    tifffile.imwrite(tmp_path / "a.tif", (RAMP * 0.999 * np.iinfo(kind).max).astype(kind))
    assert np.abs(load_picture(tmp_path / "a.tif")[..., 0] - linear(RAMP)).max() < 0.02


def test_a_stated_maximum_is_white_and_an_odd_range_is_named(tmp_path, caplog):
    path, codes = tmp_path / "a.tif", (RAMP * 4095).astype(np.uint16)
    tifffile.imwrite(path, codes, extratags=[(281, "H", 1, 4095)])
    assert np.abs(load_picture(path)[..., 0] - linear(codes / 4095)).max() < 1e-6
    tifffile.imwrite(path, codes, extratags=[(281, "H", 1, 255)])
    assert load_picture(path).max() == pytest.approx(linear(4095 / 65535))
    tifffile.imwrite(path, np.float32(RAMP * 255))
    load_picture(path)
    said = ["maximum, 4095, was taken as white", "0 to 4095 where white is 65535", "0 to 255"]
    assert all(words in line for words, line in zip(said, caplog.messages, strict=True))


def test_an_imagej_composite_follows_its_channels_colours(tmp_path):
    path, pages = tmp_path / "a.tif", np.uint8(ORANGE)[:, None, None] * np.ones((4, 6), np.uint8)
    tifffile.imwrite(path, np.stack([pages, pages // 2]), imagej=True, metadata={"axes": "TCYX"})
    assert load_picture(path)[0, 0] == pytest.approx(linear(ORANGE / 255))
    tables = [np.outer(each, np.arange(256)).astype(np.uint8) for each in np.eye(3)[::-1]]
    tifffile.imwrite(path, pages, imagej=True, metadata={"axes": "CYX", "LUTs": tables})
    assert load_picture(path)[0, 0] == pytest.approx(linear(ORANGE[::-1] / 255))


def test_frames_in_time_are_not_channels(tmp_path, caplog):
    pages = np.uint8(ORANGE)[:, None, None] * np.ones((4, 6), np.uint8)
    tifffile.imwrite(tmp_path / "a.tif", pages, imagej=True, metadata={"axes": "TYX"})
    assert load_picture(tmp_path / "a.tif") == pytest.approx(linear(200 / 255))
    assert "only the first of its pages" in caplog.text


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is set with setrlimit")
def test_each_format_past_the_limits_is_refused_under_a_memory_cap(tmp_path):
    avif = bytearray(imagecodecs.avif_encode(np.asarray(FLAT), speed=10))
    at = avif.index(b"ispe") + 8
    avif[at : at + 8] = struct.pack(">II", 12_000, 12_000)
    (tmp_path / "a.avif").write_bytes(avif)
    for name in ("a.ppm", "f1.ppm"):
        with (tmp_path / name).open("wb") as file:
            file.write(b"P6 12000 12000 65535\n")
            file.truncate(12_000**2 * 6)
    tifffile.imwrite(tmp_path / "a.tif", shape=(3, 9500, 9500), dtype="u2", imagej=True)
    (tmp_path / "a.y4m").write_bytes(b"YUV4MPEG2 W12000 H12000 F25:1 C444p10\nFRAME\n" + bytes(99))
    code = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))\n"
        "import fscview\n"
        "for path in sys.argv[1:]:\n"
        "    try: fscview.load_picture(path)\n"
        "    except fscview.InputError as error: print(error)"
    )
    paths = [*tmp_path.glob("a.*"), tmp_path / "f%d.ppm"]
    said = subprocess.check_output([sys.executable, "-c", code, *paths], text=True)
    assert said.count("the limit is 80 megapixels") == 5, said
