"""Phones' pictures, animations, false headers and formats that are not read."""

import json
from contextlib import closing
from fractions import Fraction

import av
import colour
import imagecodecs
import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image

from fscview import InputError, load_picture
from fscview.stimuli.source import open_source

linear = colour.models.eotf_sRGB
RED = np.array([200, 40, 40])


def codes(picture):
    return colour.models.eotf_inverse_sRGB(picture) * 255


def heic(path, values, mode="RGB", **options):
    picture = pillow_heif.from_bytes(mode, values.shape[1::-1], values.tobytes())
    picture.save(path, quality=-1, chroma=444, matrix_coefficients=0, **options)
    return path


def test_heic_is_upright_and_in_its_own_colour_space(tmp_path):
    values = np.zeros((64, 128, 3), np.uint8)
    values[:, :64] = 200, 110, 70
    exif = Image.Exif()
    exif[0x112] = 6  # turn it clockwise
    tags = {"color_primaries": 12, "transfer_characteristics": 13, "exif": exif.tobytes()}
    found = load_picture(heic(tmp_path / "a.heic", values, **tags))
    expected = colour.RGB_to_RGB(linear(values[0, 0] / 255), "Display P3", "sRGB")
    assert found.shape == (128, 64, 3)
    assert found[:64] == pytest.approx(np.broadcast_to(expected, (64, 64, 3)), abs=2e-3)


def test_heic_keeps_ten_bits_and_refuses_hdr_and_a_cut_file(tmp_path):
    values = np.full((64, 64, 3), 513 << 6, np.uint16)
    path = heic(tmp_path / "a.heic", values, "RGB;16")
    assert load_picture(path) == pytest.approx(linear(513 / 1023), abs=2e-4)
    with pytest.raises(InputError, match="PQ"):
        load_picture(heic(tmp_path / "b.heic", values, "RGB;16", transfer_characteristics=16))
    path.write_bytes(path.read_bytes()[:-60])
    with pytest.raises(InputError, match="damaged"):
        load_picture(path)


def animation(path, lengths_ms, **options):
    """Frame n is the grey 50n."""
    first, *rest = (Image.new("RGB", (16, 8), (50 * n,) * 3) for n in range(len(lengths_ms)))
    first.save(path, save_all=True, append_images=rest, duration=lengths_ms, **options)
    return path


@pytest.mark.parametrize("name", ["a.gif", "a.webp", "a.png", "a.avif"])
def test_each_frame_of_an_animation_keeps_its_own_time(tmp_path, name):
    path = animation(tmp_path / name, [100, 300, 40, 60], lossless=True, quality=100)
    with closing(open_source(path)) as video:
        assert (video.is_video, video.size, video.duration_s) == (True, (16, 8), 0.5)
        times = 0.45, 0, 0.1, 0.39, 0.4, 0.05, 0.61
        found = [codes(video.picture((16, 8), time_s)).mean() / 50 for time_s in times]
        assert found == pytest.approx([3, 0, 1, 1, 2, 0, 1], abs=0.03)
        assert [time_s for time_s, _ in video.frames((16, 8))] == [0, 0.1, 0.4, 0.44]
    assert open_source(f"{path}@120").duration_s == pytest.approx(4 / 120)


def test_an_animation_is_timed_and_started_as_a_browser_would(tmp_path, caplog):
    assert open_source(animation(tmp_path / "a.gif", [0, 10, 20])).duration_s == 0.22
    assert "as in a browser" in caplog.text
    video = open_source(animation(tmp_path / "a.png", [40, 40, 40], default_image=True))
    assert [round(codes(each).mean()) for _, each in video.frames((16, 8))] == [50, 100]


@pytest.mark.parametrize(
    ("name", "stated_hz", "true_hz"),
    [("a.mkv", 1000, 30), ("a.mkv", 25, 60), ("a.mkv", 30, 25), ("a.avi", 1000, 50)],
)
def test_the_frames_own_times_outweigh_a_headers_rate(tmp_path, name, stated_hz, true_hz, caplog):
    with av.open(tmp_path / name, "w") as container:
        stream = container.add_stream("ffv1", stated_hz)
        coder = stream.codec_context
        coder.width, coder.height, coder.pix_fmt = 16, 16, "bgr0"
        coder.time_base = stream.time_base = Fraction(1, 1000)
        for n in range(true_hz):
            frame = av.VideoFrame.from_ndarray(np.full((16, 16, 3), 4 * n, np.uint8))
            frame.pts, frame.time_base = round(1000 * n / true_hz), coder.time_base
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    with closing(open_source(tmp_path / name)) as video:
        assert (video.frame_rate_hz, video.duration_s) == pytest.approx((true_hz, 1))
        assert codes(video.picture((16, 16), 20 / true_hz)) == pytest.approx(80, abs=0.1)
    assert f"come at {true_hz}" in caplog.text


@pytest.mark.parametrize("layout", [{"tile": (16, 16)}, {"rowsperstrip": 8}])
@pytest.mark.parametrize("compression", [None, "zlib", "lzw"])
def test_a_tiff_whose_end_is_missing_is_refused(tmp_path, layout, compression):
    values = np.random.default_rng(0).integers(0, 2**16, (64, 64), np.uint16)
    tifffile.imwrite(path := tmp_path / "a.tif", values, compression=compression, **layout)
    path.write_bytes(path.read_bytes()[:-300])
    with pytest.raises(InputError, match="damaged"):
        load_picture(path)


@pytest.mark.parametrize(
    ("name", "made_by", "said"),
    [
        ("a.jp2", "JPEG2000", "JPEG 2000"),
        ("a.tga", "TGA", "Targa"),
        ("a.pdf", "PDF", "PDF"),
        ("a.png", "EPS", "PostScript"),
        ("a.ico", "ICO", "icon"),
        ("a.nef", "TIFF", "raw file"),
        ("a.mp4", "GIF", "GIF picture"),
        ("a.jxl", imagecodecs.jpegxl_encode, "JPEG XL"),
        ("a.hdr", imagecodecs.rgbe_encode, "Radiance"),
        ("a.svg", lambda _: b'<?xml version="1.0"?>\n<svg></svg>', "SVG"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, name, made_by, said):
    if callable(made_by):
        (tmp_path / name).write_bytes(made_by(np.ones((16, 16, 3), np.float32)))
    else:
        Image.new("RGB", (16, 16)).save(tmp_path / name, made_by)
    with pytest.raises(InputError, match=said) as refusal:
        load_picture(tmp_path / name)
    assert "damaged" not in str(refusal.value)


def test_the_public_media(public_data, cli):
    folder = public_data / "user-files" / "media"
    assert np.abs(codes(load_picture(folder / "photo.heic")) - RED).max() <= 3
    for name, rate_hz in {"moving.gif": 10, "moving.webp": 10, "moving.png": 10}.items():
        video = open_source(folder / name)
        assert (video.frame_rate_hz, video.duration_s) == (rate_hz, 1)
    with closing(open_source(folder / "thousand.mkv")) as video:
        assert (video.frame_rate_hz, video.duration_s) == (30, 1)
    assert cli("measure", folder / "cut-short.tif", "--scheme", "rgb").status == 2
    assert json.loads(cli("measure", folder / "moving.gif", "--scheme", "rgb", "--json").out)
