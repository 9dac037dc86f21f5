import struct
import subprocess
import sys
import zlib
from pathlib import Path

import colour
import imagecodecs
import numpy as np
import png
import pytest
import tifffile
from PIL import Image, ImageCms, ImageOps

from fscview import InputError, Panel, load_picture

linear = colour.models.eotf_sRGB
CODES = np.random.default_rng(1).integers(0, 256, (6, 9, 3), np.uint8)
DEEP = np.random.default_rng(2).integers(0, 65536, (6, 9, 4), np.uint16)


def decoded_by_pypng(path):
    reader = png.Reader(bytes=path.read_bytes())
    reader.preamble()
    # sBIT is only a hint, and pypng would drop the bits below it.
    reader.sbit = None
    width, height, rows, info = reader.asDirect()
    values = np.array([list(row) for row in rows]).reshape(height, width, -1)
    values = values / (2 ** info["bitdepth"] - 1)
    gamma = 1 / info.get("gamma", 1 / 2.2)
    light = linear(values) if abs(gamma - 2.2) < 0.03 else values**gamma
    light = light[..., :-1] * values[..., -1:] if info["alpha"] else light
    return np.broadcast_to(light, (height, width, 3))


def profile_of(space, gamma):
    primaries = [value for xy in space.primaries for value in (*xy, 1)]
    white = (*space.whitepoint, 1)
    return imagecodecs.cms_profile("rgb", whitepoint=white, primaries=primaries, gamma=gamma)


def test_pngsuite_matches_an_independent_decoder(public_data, capfd):
    files = sorted((public_data / "pngsuite").glob("*.png"))
    assert len(files) == 161
    for path in files:
        assert np.abs(load_picture(path) - decoded_by_pypng(path)).max() < 1e-6, path.name
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("interlace", [False, True])
@pytest.mark.parametrize(
    ("planes", "depth", "clear"),
    [
        (1, 1, 0),
        (1, 2, 1),
        (1, 4, 1),
        (1, 8, 1),
        (1, 16, 1),
        (2, 8, 0),
        (2, 16, 0),
        (3, 8, 1),
        (3, 16, 0),
        (3, 16, 1),
        (4, 8, 0),
        (4, 16, 0),
    ],
)
def test_every_kind_of_png_matches_an_independent_decoder(
    tmp_path, planes, depth, clear, interlace
):
    values = DEEP[..., :planes] >> (16 - depth)
    kind = {"greyscale": planes < 3, "alpha": planes % 2 == 0, "interlace": interlace}
    transparent = tuple(values[0, 0].tolist()) if clear else None
    with (path := tmp_path / "a.png").open("wb") as stream:
        writer = png.Writer(9, 6, bitdepth=depth, transparent=transparent, **kind)
        writer.write(stream, values.reshape(6, -1).tolist())
    assert np.abs(load_picture(path) - decoded_by_pypng(path)).max() < 1e-6


@pytest.mark.parametrize("name", ["a.PNG", "a b.tif", "測試 圖.BMP", "a.webp", "misnamed.dat"])
def test_lossless_formats_give_the_same_light(tmp_path, name):
    kind = "PNG" if name.endswith("dat") else None
    Image.fromarray(CODES).save(tmp_path / name, kind, lossless=True)
    picture = load_picture(tmp_path / name)
    assert picture.dtype == np.float32
    assert np.abs(picture - linear(CODES / 255)).max() < 1e-6


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA"])
def test_a_compressed_tiff_matches_the_same_picture_as_png(tmp_path, mode):
    image = Image.fromarray((DEEP >> 8).astype(np.uint8))
    image = image.convert(mode) if "A" in mode else image.convert("RGB").convert(mode)
    image.save(tmp_path / "a.tif", compression="tiff_lzw")
    image.save(tmp_path / "a.png")
    assert np.array_equal(load_picture(tmp_path / "a.tif"), load_picture(tmp_path / "a.png"))


def test_a_gif_gives_its_first_frame_with_its_clear_colour_black(tmp_path):
    first = Image.fromarray(np.array([[0, 1]], np.uint8), "P")
    first.putpalette([255, 0, 0, 0, 255, 0])
    later = Image.new("P", (2, 1), 0)
    first.save(tmp_path / "a.gif", transparency=1, save_all=True, append_images=[later])
    assert load_picture(tmp_path / "a.gif").tolist() == [[[1, 0, 0], [0, 0, 0]]]


@pytest.mark.parametrize("name", ["a.jpg", "a.tif"])
def test_cmyk_inks_give_their_colours(tmp_path, name):
    Image.new("CMYK", (8, 8), (0, 255, 255, 127)).save(tmp_path / name)
    assert load_picture(tmp_path / name)[4, 4] == pytest.approx([linear(128 / 255), 0, 0], abs=0.01)


@pytest.mark.parametrize(
    "options", [{}, {"compression": "lzw"}, {"byteorder": ">"}, {"planarconfig": "separate"}]
)
def test_a_16_bit_tiff_keeps_every_bit(tmp_path, options):
    stored = np.moveaxis(DEEP, 2, 0) if "planarconfig" in options else DEEP
    tifffile.imwrite(tmp_path / "a.tif", stored, photometric="rgb", extrasamples=[2], **options)
    expected = linear(DEEP[..., :3] / 65535) * DEEP[..., 3:] / 65535
    assert np.abs(load_picture(tmp_path / "a.tif") - expected).max() < 1e-6


def test_grey_float_and_premultiplied_tiffs(tmp_path):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, DEEP[..., 0], photometric="miniswhite")
    assert np.abs(load_picture(path) - linear(1 - DEEP[..., :1] / 65535)).max() < 1e-6
    tifffile.imwrite(path, np.float32([[[0.25, 7, np.nan]]]), photometric="rgb")
    assert load_picture(path).tolist() == [[[0.25, 1, 0]]]
    tifffile.imwrite(
        path, np.full((1, 1, 4), 16384, np.uint16), photometric="rgb", extrasamples=[1]
    )
    assert load_picture(path) == pytest.approx(0.25, abs=1e-4)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_each_exif_orientation_comes_out_upright(tmp_path, orientation):
    image = Image.fromarray(CODES)
    image.getexif()[0x112] = orientation
    expected = linear(np.asarray(ImageOps.exif_transpose(image)) / 255)
    for name in ("a.png", "a.webp", "a.tif"):
        image.save(tmp_path / name, exif=image.getexif(), lossless=True)
    tag = (0x112, "H", 1, orientation)
    tifffile.imwrite(tmp_path / "deep.tif", CODES * np.uint16(257), extratags=[tag])
    for path in tmp_path.iterdir():
        assert np.abs(load_picture(path) - expected).max() < 1e-6, path.name


def test_the_eight_exif_photographs_agree(public_data):
    first, *rest = (load_picture(public_data / f"exif/Landscape_{n}.jpg") for n in range(1, 9))
    mirrored = np.abs(first[:, ::-1] - first).mean()
    assert max(np.abs(other - first).mean() for other in rest) < mirrored / 5


@pytest.mark.parametrize("name", ["Adobe RGB (1998)", "ProPhoto RGB"])
def test_an_icc_profile_is_converted_at_full_precision(tmp_path, name):
    space = colour.RGB_COLOURSPACES[name]
    codes = DEEP[..., :3] // 4 + 20000
    tifffile.imwrite(tmp_path / "a.tif", codes, iccprofile=profile_of(space, 2.0))
    expected = colour.RGB_to_RGB((codes / 65535) ** 2, space, "sRGB", "Bradford").clip(0, 1)
    assert np.abs(load_picture(tmp_path / "a.tif") - expected).max() < 3e-4


def test_grey_and_srgb_profiles(tmp_path):
    grey = imagecodecs.cms_profile("gray", gamma=1.0)
    Image.new("L", (2, 2), 51).save(tmp_path / "grey.png", icc_profile=grey)
    assert load_picture(tmp_path / "grey.png") == pytest.approx(0.2, abs=1e-3)
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    Image.fromarray(CODES).save(tmp_path / "srgb.png", icc_profile=srgb)
    assert np.abs(load_picture(tmp_path / "srgb.png") - linear(CODES / 255)).max() < 1e-6


def test_a_cmyk_profile_is_converted_as_pillow_converts_it(tmp_path):
    inks = np.indices((2, 2, 2, 2)).reshape(4, -1).T
    lab = np.column_stack([255 - inks @ [30, 40, 10, 150], 128 + inks @ [-20, 30, 0, 0]])
    lab = np.column_stack([lab, 128 + inks @ [-20, 0, 40, 0]]).astype(np.uint8)
    ramp, unit = bytes(range(256)), (np.eye(3) * 65536).astype(">i4").tobytes()
    table = b"mft1\0\0\0\0\x04\x03\x02\0" + unit + ramp * 4 + lab.tobytes() + ramp * 3
    header = struct.pack(
        ">I4xI4s4s4s12x4s88x", 144 + len(table), 2 << 24, b"scnr", b"CMYK", b"Lab ", b"acsp"
    )
    profile = header + struct.pack(">I4sII", 1, b"A2B0", 144, len(table)) + table
    (tmp_path / "a.icc").write_bytes(profile)
    image = Image.frombytes("CMYK", (9, 6), (DEEP >> 9).astype(np.uint8).tobytes())
    image.save(tmp_path / "a.tif", icc_profile=profile)
    options = {"outputMode": "RGB", "flags": ImageCms.Flags.BLACKPOINTCOMPENSATION}
    srgb = ImageCms.createProfile("sRGB")
    expected = ImageCms.profileToProfile(image, str(tmp_path / "a.icc"), srgb, 1, **options)
    assert (
        np.abs(load_picture(tmp_path / "a.tif") - linear(np.asarray(expected) / 255)).max() < 0.02
    )


def test_resizing_is_in_linear_light_and_on_black(tmp_path):
    Image.fromarray(np.indices((64, 64)).sum(axis=0) % 2 == 0).save(tmp_path / "a.png")
    picture = load_picture(tmp_path / "a.png", Panel.ideal((32, 16)))
    assert picture[:, 8:24] == pytest.approx(0.5, abs=0.01)
    assert not picture[:, :8].any() and not picture[:, 24:].any()


def test_one_pixel_fills_a_panel(tmp_path):
    Image.new("RGB", (1, 1), "red").save(tmp_path / "a.png")
    assert np.abs(load_picture(tmp_path / "a.png", Panel.ideal((5, 5))) - (1, 0, 0)).max() < 1e-6


def test_bad_files_are_named_with_their_fault(tmp_path):
    Image.fromarray(CODES).save(tmp_path / "profile.png", icc_profile=b"nonsense" * 30)
    (tmp_path / "cut.png").write_bytes((tmp_path / "profile.png").read_bytes()[:-60])
    (tmp_path / "text.jpg").write_text("hello")
    (tmp_path / "empty.png").touch()
    (tmp_path / "folder.png").mkdir()
    faults = {"profile": "ICC", "cut": "damaged", "text": "not a picture", "folder": "a folder"}
    for path in [*tmp_path.iterdir(), tmp_path / "absent.png"]:
        fault = (faults | {"empty": "is empty", "absent": "no such file"})[path.stem]
        with pytest.raises(InputError, match=f"{path.name}.*{fault}"):
            load_picture(path)


@pytest.mark.parametrize(
    "name", ["a.png", "a.jpg", "a.tif", "a.bmp", "a.webp", "a.gif", "deep.tif"]
)
def test_a_damaged_file_loads_or_is_refused_quietly(tmp_path, name, capfd):
    path, random = tmp_path / name, np.random.default_rng(3)
    tifffile.imwrite(path, DEEP) if name == "deep.tif" else Image.fromarray(CODES).save(path)
    whole = np.fromfile(path, np.uint8)
    refused = 0
    for trial in range(40):
        data = whole[: random.integers(1, len(whole))].copy() if trial % 2 else whole.copy()
        data[random.integers(len(data))] ^= 1 << random.integers(8)
        data.tofile(path)
        try:
            assert load_picture(path).shape[2] == 3
        except InputError:
            refused += 1
    assert refused and capfd.readouterr().err == ""


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is set with setrlimit")
@pytest.mark.parametrize("side", [100_000, 10_000])
def test_a_huge_header_is_refused_under_a_memory_cap(tmp_path, side):
    Image.new("RGB", (1, 1)).save(path := tmp_path / "huge.png")
    data = bytearray(Path(path).read_bytes())
    data[16:24] = struct.pack(">II", side, side)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    path.write_bytes(data)
    cap = "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))"
    code = f"{cap}; import fscview; fscview.load_picture({str(path)!r})"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "the limit is 80 megapixels" in done.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("size", "kind"),
    [((201, 134), Image.Resampling.BILINEAR), ((690, 460), Image.Resampling.BICUBIC)],
)
def test_resizing_matches_pillow_on_linear_values(size, kind):
    green = Image.fromarray(load_picture("sample:coffee")[..., 1])
    expected = np.asarray(green.resize(size, kind)).clip(0, 1)
    assert np.abs(load_picture("sample:coffee", Panel.ideal(size))[..., 1] - expected).max() < 1e-5
