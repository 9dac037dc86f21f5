import struct
from contextlib import closing
from fractions import Fraction

import av
import colour
import numpy as np
import pytest
from PIL import Image

from fscview import InputError, load_picture
from fscview.stimuli.source import open_source

linear = colour.models.eotf_sRGB
ORANGE = np.array([0.8, 0.45, 0.2])
REORDERING = {"bf": "2", "g": "12", "b_strategy": "0", "qmax": "4"}


def write(path, frames, codec="ffv1", layout=None, rate=25, options=None, form=None, **tags):
    with av.open(path, "w", form) as container:
        stream = container.add_stream(codec, rate, options or {})
        coder = stream.codec_context
        coder.width, coder.height = frames[0].width, frames[0].height
        coder.pix_fmt = layout or frames[0].format.name
        for name, value in tags.items():
            setattr(coder, name, value)
        for index, frame in enumerate(frames):
            frame.pts, frame.time_base = index, 1 / Fraction(rate)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def flat(layout, *codes):
    frame = av.VideoFrame(32, 16, layout)
    kind = "u1" if frame.format.components[0].bits == 8 else "<u2"
    for plane, code in zip(frame.planes, codes, strict=True):
        plane.update(np.full(plane.buffer_size // np.dtype(kind).itemsize, round(code), kind))
    return frame


def bars(count):
    """Frame n has a bar that starts at x = 2n."""
    pictures = np.zeros((count, 16, 96, 3), np.uint8)
    for n, picture in enumerate(pictures):
        picture[:, 2 * n : 2 * n + 8] = 255
    return [av.VideoFrame.from_ndarray(each) for each in pictures]


def number(picture):
    return int((picture[8, :, 1] > 0.3).argmax()) // 2


def check_each_frames_time(path, rate, count=40):
    with closing(open_source(path)) as video:
        assert (video.frame_rate_hz, video.duration_s) == pytest.approx((rate, count / rate))
        for n in (0, 1, 2, 3, 4, 30, 38, 39, 41):
            assert number(video.picture((96, 16), n / rate)) == n % count
        times, pictures = zip(*video.frames((96, 16)), strict=True)
        assert list(map(number, pictures)) == list(range(count))
        assert times == pytest.approx(np.arange(count) / rate)


@pytest.mark.parametrize("codec", ["libx264", "mpeg4"])
@pytest.mark.parametrize("name", ["a.avi", "a.mkv", "a.mp4", "a.wmv", "a.ts"])
def test_reordered_frames_keep_their_times(tmp_path, name, codec):
    check_each_frames_time(write(tmp_path / name, bars(40), codec, "yuv420p", 10, REORDERING), 10)


@pytest.mark.parametrize(
    ("name", "rate"),
    [("a.avi", 1000), ("a.mov", 5000), *(("a.mkv", rate) for rate in (240, 960, 1000, 5000))],
)
def test_a_high_speed_cameras_rate(tmp_path, name, rate):
    check_each_frames_time(write(tmp_path / name, bars(40), "mjpeg", "yuvj420p", rate), rate)


@pytest.mark.parametrize(
    ("name", "codec", "form"),
    [("a.h264", "libx264", "h264"), ("a.m2v", "mpeg2video", None), ("a.m4v", "mpeg4", "m4v")],
)
def test_a_raw_stream_has_its_own_rate_or_the_one_given(tmp_path, name, codec, form):
    path = write(tmp_path / name, bars(40), codec, "yuv420p", 60, REORDERING, form)
    check_each_frames_time(path, 60)
    check_each_frames_time(f"{path}@120", 120)


def test_a_raw_stream_with_no_rate_says_what_was_assumed(tmp_path, caplog):
    options = {"x265-params": "vui-timing-info=0:log-level=none:pools=none", "preset": "ultrafast"}
    open_source(write(tmp_path / "a.hevc", bars(2), "libx265", "yuv420p", 60, options)).close()
    assert "states no frame rate" in caplog.text


@pytest.mark.parametrize(
    ("name", "codec", "layout"),
    [
        ("a.mov", "prores_ks", "yuva444p10le"),
        ("a.mov", "qtrle", "argb"),
        ("a.mov", "png", "rgba64be"),
        ("a.mov", "png", "ya8"),
        ("a.mkv", "ffv1", "yuva420p"),
        ("a.webm", "libvpx-vp9", "yuva420p"),
    ],
)
def test_transparency_is_over_black(tmp_path, name, codec, layout):
    picture = np.full((16, 48, 4), 255, np.uint8)
    picture[:, :16, 3], picture[:, 16:32, 3] = 0, 102
    path = write(tmp_path / name, [av.VideoFrame.from_ndarray(picture, "rgba")], codec, layout)
    assert load_picture(path)[8, 8::16, 1] == pytest.approx([0, 0.4, 1], abs=0.02)


def test_a_containers_crop_is_applied(tmp_path):
    picture = np.zeros((32, 48, 3), np.uint8) + np.uint8([0, 255, 0])
    picture[4:20, 8:44] = 128
    frame = av.VideoFrame.from_ndarray(picture).reformat(format="yuv420p", interpolation="POINT")
    data = write(tmp_path / "a.mov", [frame], "libx264", options={"qp": "0"}).read_bytes()
    clap = struct.pack(">I4s8i", 40, b"clap", 36, 1, 16, 1, 2, 1, -4, 1)
    at = data.rindex(b"stts") - 4
    data = bytearray(data[:at] + clap + data[at:])
    for box in (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"avc1"):
        size = slice(data.rindex(box) - 4, data.rindex(box))
        data[size] = (int.from_bytes(data[size]) + len(clap)).to_bytes(4)
    (tmp_path / "a.mov").write_bytes(data)
    assert load_picture(tmp_path / "a.mov") == pytest.approx(
        np.full((16, 36, 3), linear(128 / 255)), abs=0.005
    )


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize(
    ("layout", "bits"),
    [
        *[("yuv420p10le", 10), ("yuv422p12le", 12), ("yuv444p16le", 16)],
        *[("gray", 8), ("gray10le", 10), ("gray16le", 16), ("gbrp10le", 10)],
    ],
)
def test_white_and_black_are_exact_at_any_depth(tmp_path, layout, bits, full):
    step = 2 ** (bits - 8)
    ends = np.array([0, 2**bits - 1] if full else [16 * step, 235 * step])
    for code in (*ends, round(ends.mean())):
        others = {"yu": [128 * step] * 2, "gr": [], "gb": [code] * 2}[layout[:2]]
        path = write(tmp_path / "a.mkv", [flat(layout, code, *others)], color_range=1 + full)
        assert load_picture(path) == pytest.approx(linear(np.interp(code, ends, [0, 1])), abs=3e-4)


@pytest.mark.parametrize("bits", [8, 10])
@pytest.mark.parametrize("matrix", [4, 7, 8, 9, 12])
def test_each_tagged_matrix(tmp_path, matrix, bits):
    lumas = {4: (0.3, 0.11), 7: (0.212, 0.087), 9: (0.2627, 0.0593), 12: (0.2126, 0.0722)}
    if matrix == 8:
        y, *chroma = colour.RGB_to_YCoCg(ORANGE)[[0, 2, 1]]
    else:
        y, *chroma = colour.RGB_to_YCbCr(ORANGE, K=lumas[matrix], out_legal=False)
    codes = np.array([16 + 219 * y, *(128 + 224 * np.array(chroma))]) * 2 ** (bits - 8)
    frame = flat("yuv420p" if bits == 8 else "yuv420p10le", *codes)
    frame.colorspace = matrix
    path = write(tmp_path / "a.mkv", [frame], colorspace=matrix, color_primaries=1)
    found = colour.models.eotf_inverse_sRGB(load_picture(path))
    assert np.abs(found - ORANGE).max() < 1.6 / 2**bits


@pytest.mark.parametrize(("matrix", "name"), [(10, "constant luminance"), (14, "ICtCp")])
def test_any_other_matrix_is_refused_by_name(tmp_path, matrix, name):
    frame = flat("yuv420p", 99, 99, 99)
    frame.colorspace = matrix
    with pytest.raises(InputError, match=name):
        open_source(write(tmp_path / "a.mkv", [frame], colorspace=matrix))


@pytest.mark.parametrize(("name", "first"), [("f%d.png", 1), ("f%04d.tif", 998)])
def test_numbered_frames_are_a_video_in_numerical_order(tmp_path, name, first, caplog):
    for n, frame in enumerate(bars(40)):
        frame.to_image().save(tmp_path / (name % (first + n)))
    check_each_frames_time(tmp_path / name, 60)
    assert "40 frames" in caplog.text and "60 Hz" in caplog.text
    check_each_frames_time(tmp_path / f"{name}@29.97", 29.97)
    Image.new("RGB", (5, 5)).save(tmp_path / (name % (first + 1)))
    with pytest.raises(InputError, match="is not 96x16"):
        list(open_source(tmp_path / name).frames((96, 16)))
    (tmp_path / (name % (first + 9))).unlink()
    with pytest.raises(InputError, match=f"missing between {name % (first + 8)}"):
        open_source(tmp_path / name)
