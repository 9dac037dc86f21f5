import struct
from contextlib import closing
from fractions import Fraction

import av
import colour
import numpy as np
import pytest

from fscview import InputError, Panel, load_picture
from fscview.stimuli.source import open_source

LUMA = {1: (0.2126, 0.0722), 6: (0.299, 0.114), 9: (0.2627, 0.0593)}
ORANGE = np.array([0.8, 0.45, 0.2])


def codes(picture):
    return colour.models.eotf_inverse_sRGB(picture) * 255


def write(path, frames, size=(32, 16), codec="libx264", layout="yuv420p", times_ms=None, **tags):
    with av.open(path, "w") as container:
        lossless = {"qp": "0", "preset": "ultrafast", "g": "20"} if codec == "libx264" else {}
        stream = container.add_stream(codec, 25, options=lossless)
        coder = stream.codec_context
        coder.width, coder.height, coder.pix_fmt = *size, layout
        if times_ms:
            coder.time_base = stream.time_base = Fraction(1, 1000)
        for name, value in tags.items():
            setattr(coder, name, value)
        for index, frame in enumerate(frames):
            frame.pts = times_ms[index] if times_ms else index
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def turned(path, quarters, mirrored):
    """Anticlockwise, and then mirrored, by the matrix in an MP4's track header."""
    cos, sin = [(1, 0), (0, 1), (-1, 0), (0, -1)][quarters]
    flip = -1 if mirrored else 1
    data = bytearray(path.read_bytes())
    matrix = (each << 16 for each in (cos * flip, -sin, 0, sin * flip, cos))
    struct.pack_into(">5i", data, data.index(b"tkhd") + 44, *matrix)
    path.write_bytes(data)
    return path


def flat_yuv(matrix, full, size=(32, 16), bits=8):
    """ORANGE by the standards' own equations."""
    kr, kb = LUMA[matrix]
    y = ORANGE @ (kr, 1 - kr - kb, kb)
    chroma = (ORANGE[[2, 0]] - y) / (2 - 2 * np.array([kb, kr]))
    values = [255 * y, *(128 + 255 * chroma)] if full else [16 + 219 * y, *(128 + 224 * chroma)]
    frame = av.VideoFrame(*size, "yuv420p" if bits == 8 else "yuv420p10le")
    for plane, value in zip(frame.planes, values, strict=True):
        code = round(value * 2 ** (bits - 8)).to_bytes(1 + (bits > 8), "little")
        plane.update(code * (plane.buffer_size // len(code)))
    return frame


def greys(count):
    """Frame n has the luma code 2n + 20."""
    arrays = (np.uint8([[2 * n + 20] * 32] * 16 + [[128] * 32] * 8) for n in range(count))
    return [av.VideoFrame.from_ndarray(array, "yuv420p") for array in arrays]


def number(picture):
    return round((float(codes(picture).mean()) * 219 / 255 + 16 - 20) / 2)


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("matrix", [1, 6])
def test_range_and_matrix_are_honoured(tmp_path, matrix, full):
    tags = {"colorspace": matrix, "color_range": 2 if full else 1}
    path = write(tmp_path / "a.mp4", [flat_yuv(matrix, full)], **tags)
    assert np.abs(codes(load_picture(path)) - ORANGE * 255).max() < 1.6


@pytest.mark.parametrize(("size", "matrix"), [((320, 240), 6), ((1280, 720), 1)])
def test_an_untagged_video_takes_its_matrix_from_its_size(tmp_path, size, matrix):
    path = write(tmp_path / "a.mp4", [flat_yuv(matrix, False, size)], size)
    assert np.abs(codes(load_picture(path)[::40]) - ORANGE * 255).max() < 1.6


def test_ten_bit_bt2020_is_converted(tmp_path):
    tags = {"colorspace": 9, "color_primaries": 9, "layout": "yuv420p10le"}
    path = write(tmp_path / "a.mkv", [flat_yuv(9, False, bits=10)], **tags)
    expected = colour.RGB_to_RGB(colour.models.eotf_sRGB(ORANGE), "ITU-R BT.2020", "sRGB")
    assert np.abs(load_picture(path) - expected.clip(0, 1)).max() < 0.008


@pytest.mark.parametrize("size", [(33, 17), (1, 1)])
def test_odd_sizes(tmp_path, size):
    path = write(tmp_path / "影片 1.MKV", [flat_yuv(6, False, size)], size, "ffv1")
    picture = load_picture(path)
    assert picture.shape == (size[1], size[0], 3)
    assert np.abs(codes(picture) - ORANGE * 255).max() < 1.6


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("quarters", range(4))
def test_rotation_stands_the_frame_upright(tmp_path, quarters, mirrored):
    stored = np.zeros((16, 32, 3), np.uint8)
    stored[:8, :8] = 255
    frame = av.VideoFrame.from_ndarray(stored, "rgb24")
    path = turned(write(tmp_path / "a.mp4", [frame]), quarters, mirrored)
    expected = np.rot90(stored, quarters)[:, :: -1 if mirrored else 1] / 255
    assert np.abs(load_picture(path) - expected).max() < 0.02


@pytest.mark.parametrize("size", [(16, 8), (10, 5)])
def test_frames_shrink_in_linear_light(tmp_path, size):
    board = (np.indices((16, 32, 3))[:2].sum(axis=0) % 2 * 255).astype(np.uint8)
    path = write(tmp_path / "a.mp4", [av.VideoFrame.from_ndarray(board, "rgb24")])
    assert load_picture(path, Panel.ideal(size)) == pytest.approx(0.5, abs=0.01)


def test_oblong_pixels_are_stretched(tmp_path):
    path = write(tmp_path / "a.mp4", greys(1), sample_aspect_ratio=Fraction(2))
    assert load_picture(path).shape == (16, 64, 3)


@pytest.mark.parametrize(("transfer", "name"), [(16, "PQ"), (18, "HLG")])
def test_hdr_is_refused_by_name(tmp_path, transfer, name):
    with pytest.raises(InputError, match=f"HDR.*{name}"):
        open_source(write(tmp_path / "a.mp4", greys(1), color_trc=transfer))


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.ts", "a.avi"])
def test_any_time_gives_its_frame_and_the_video_loops(tmp_path, name):
    with closing(open_source(write(tmp_path / name, greys(100)))) as video:
        assert (video.duration_s, video.frame_rate_hz) == pytest.approx((4, 25))
        for index in (0, 1, 2, 93, 99, 100, 7, 75, 61, 205):
            assert number(video.picture((32, 16), index / 25)) == index % 100
        assert video.picture((8, 4), 0.2) is video.picture((8, 4), 0.23)
        assert [number(picture) for _, picture in video.frames((8, 4))] == list(range(100))


def test_a_variable_frame_rate_keeps_each_frames_time(tmp_path):
    path = write(tmp_path / "a.mkv", greys(4), times_ms=[0, 20, 500, 540])
    with closing(open_source(path)) as video:
        assert [time_s for time_s, _ in video.frames((8, 4))] == pytest.approx([0, 0.02, 0.5, 0.54])
        assert [number(video.picture((8, 4), t)) for t in (0.01, 0.03, 0.49, 0.51)] == [0, 1, 1, 2]


def test_what_is_not_a_video_is_refused(tmp_path):
    whole = write(tmp_path / "a.mp4", greys(5)).read_bytes()
    playlist = b"ffconcat version 1.0\nfile a.mp4\n"
    for data in (whole[:200], b"hello", playlist):
        (tmp_path / "bad.mp4").write_bytes(data)
        with pytest.raises(
            InputError, match=r"bad\.mp4 is (damaged, or is not a video|a playlist)"
        ):
            open_source(tmp_path / "bad.mp4")
