import json

import matplotlib
import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from fscview import InputError
from fscview.files.grid import read_grid
from fscview.panel.lsf_file import Reading, read_maps

# Off centre and oblong, so that a turn or a flip shows.
YS, XS = np.mgrid[:9, :12]
SPOT = np.round(1000 * np.exp(-((XS - 5) ** 2) / 14 - (YS - 3.6) ** 2 / 9), 2) + 0.25
MM, DOWN_MM = np.round(np.linspace(-10, 10, 12), 2), np.linspace(8, -8, 9)


def table(head=None, side=None, between=",", corner=(), rows=SPOT):
    lines = [[*([] if side is None else [side[y]]), *row] for y, row in enumerate(rows)]
    lines = lines if head is None else [[*corner, *head], *lines]
    return "".join(between.join(map(str, line)) + "\n" for line in lines)


def points(header, *columns, between=",", order=None):
    rows = np.column_stack([np.ravel(each) for each in np.broadcast_arrays(*columns)])
    return header + "\n" + table(between=between, rows=rows if order is None else rows[order])


SHUFFLED = np.random.default_rng(0).permutation(SPOT.size)
JITTER = np.random.default_rng(1).normal(0, 0.01, (2, *SPOT.shape)).round(3)
V = [f'"V{n}"' for n in range(1, 13)]
SAVED = {
    "pandas": table(range(12), range(9), corner=[""]),
    "pandas, no index": table(range(12)),
    "pandas, no header": table(side=range(9)),
    "pandas, twice": table(range(12), [f"{n},{n}" for n in range(9)], ",", ["", "Unnamed: 0"]),
    "pandas, pivoted": table(MM, DOWN_MM, corner=["x"]).replace("\n", "\ny" + "," * 12 + "\n", 1),
    "R's write.csv": table(V, [f'"{n}"' for n in range(1, 10)], corner=['""']),
    "R's write.csv2": table(V, range(1, 10), ";", ['""']).replace(".", ","),
    "R's write.table": table(V, range(1, 10), " "),
    "R, no row names": table(V),
    "printed": table(range(12), range(9), "   "),
    "ray tracer": "Listing\n\nPixels 12 W X 9 H\n\n" + table(range(1, 13), range(1, 10), "\t", " "),
    "mm": table(MM, DOWN_MM, corner=["y\\x (mm)"]),
    "mm, with 0 in the corner": table(MM, DOWN_MM, corner=[0]),
    "mm, with NaN in the corner": table(MM, DOWN_MM, corner=["NaN"]),
    "mm, across only": table(MM),
    "mm, down only": table(side=DOWN_MM),
    "mm in each label": table([f"{x} mm" for x in MM], [f"{y} mm" for y in DOWN_MM], ";", [""]),
    "gnuplot's matrix": table(MM, DOWN_MM, " ", [12]),
    "labels at the right": table(rows=np.column_stack([SPOT, range(9)])),
    "labels below": table(rows=[*SPOT, MM]),
    "x falling": table(MM[::-1], rows=SPOT[:, ::-1]),
    "remarks": table([*V, "note"], rows=[[*row, "ok"] for row in SPOT]),
    "from Markdown": f"```csv\n{table()}```\n",
    "a title that names the axes": "Light over x and y\n" + table(between=" "),
    "named rows": table(side=[f"row {n}" for n in range(9)]),
    "ImageJ's results": table([f"X{n}" for n in range(12)], [f"Y{n}" for n in range(9)], ",", " "),
    "settings and totals": "Exposure,20,,\nGain,1.5\n12,9\n" + table() + "Peak,1000\n",
    "a row of means": table(range(12), [*range(9), "Mean"], ",", [""], [*SPOT, SPOT.mean(0)]),
    "from cell B2": "Scan\n" + table(side=[""] * 9, between=";"),
    "decimal commas and spaces": table(between=" ").replace(".", ","),
    "quoted decimal commas": table(rows=[[f'"{v}"'.replace(".", ",") for v in r] for r in SPOT]),
    "NumPy's comments": "# Spot 1 of 2\n# 12 9\n" + table(between=" "),
    "points": points("x_mm,y_mm,Lv", XS, YS, SPOT),
    "points, shuffled": points("L [nit],Y [mm],X [mm]", SPOT, YS - 4, XS * 2.5, order=SHUFFLED),
    "points, with units below": points("X,Y,Luminance\nmm,mm,cd/m²", XS, YS, SPOT),
    "points, by spaces": points("# x (mm) y (mm) E (lx)", XS, YS, SPOT, between=" "),
    "points, no header": points("", XS, YS, SPOT, order=SHUFFLED),
    "points, the value first": points("0,1,2", SPOT, XS, YS),
    "points, with an index": points(",x,y,z", YS * 12 + XS, XS, YS, SPOT),
    "points, with luminance as Y": points("x,y,Y", XS, YS, SPOT),
    "points, in a plane": points("x,y,z,signal", XS, YS, 5, SPOT),
    "points, from a stage": points("Pos X,Pos Y,Lv", XS + JITTER[0], YS + JITTER[1], SPOT),
    "points, with colour": points("X (mm),Y (mm),Lv,x,y", XS, YS, SPOT, *(0.3 + JITTER)),
    "points, other names": points("h,v,counts", XS, YS, SPOT),
}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("spreads") / "a.csv"
    return lambda text, encoding="utf-8": (path.write_text(text, encoding), path)[1]


def maps(path, **how):
    return read_maps(path.parent, path.name, (8, 6), Reading(**how))[0, 0]


@pytest.mark.parametrize("kind", SAVED)
def test_each_way_of_saving_a_map_gives_the_map(saved, kind):
    grid = read_grid(saved(SAVED[kind], "utf-16" if kind == "ray tracer" else "utf-8"))
    assert grid.values == pytest.approx(SPOT)


def test_what_was_assumed_is_said_in_one_line(saved, caplog):
    maps(saved(table()))
    assert not caplog.messages
    maps(saved(SAVED["mm"]), spanned=False)
    (said,) = caplog.messages
    assert "row and column held labels, around 12x9" in said and "span_pitches" in said


def test_uneven_positions_are_resampled(saved):
    xs = np.array([0, 2, 3, 4, 5, 6, 8])
    cone = np.minimum(xs, 8 - xs) * np.ones((4, 1))
    for text in (table(xs, range(4), ",", [""], cone), points("x,y,L", xs, YS[:4, :1], cone)):
        assert read_grid(saved(text)).values[0].tolist() == [0, 1, 2, 3, 4, 3, 2, 1, 0]


def test_points_may_have_a_value_for_each_primary(saved):
    found = maps(saved(points("x,y,B,G,R", XS, YS, SPOT, 2 * SPOT, 3 * SPOT)))
    assert found == pytest.approx(SPOT[..., None] * [3, 2, 1])


def test_what_can_be_read_two_ways_names_the_setting_that_decides(saved):
    ramp = saved(table(rows=XS + YS))
    with pytest.raises(InputError, match=r"could be labels or light. Set lsf\.labels"):
        read_grid(ramp)
    assert read_grid(ramp, "none").values.shape == (9, 12)
    assert read_grid(ramp, "columns").values.shape == (8, 12)
    two = saved(points("x,y,on,off", XS, YS, SPOT, SPOT / 9))
    with pytest.raises(InputError, match=r"set lsf\.column .* on, off"):
        read_grid(two)
    assert read_grid(two, column="On").values == pytest.approx(SPOT)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (table() + "Green\n" + table(), "line 10: 'Green' breaks"),
        (table()[:-20], "line 9: .* cells, but other rows have 12"),
        (table().split(",", 1)[1], "line 1: 11 cells"),
        (table().replace(str(SPOT[0, 3]), "OVER", 1), "line 1: a cell must be a number"),
        (table().replace(str(SPOT[0, 0]), "NaN", 1), "line 1: a cell must be a number"),
        (table().replace(str(SPOT[0, 0]), "", 1), "line 1: a cell is empty"),
        (points("x,y", XS, YS), "no column of numbers"),
        (points("x,y,L", XS, YS, SPOT, order=SHUFFLED[1:]), "some are missing"),
        (points("", XS, YS, SPOT, order=SHUFFLED[1:]), "some are missing"),
        (points("x,y,L", XS, YS, SPOT, order=[0, *SHUFFLED]), "some are repeated"),
        (points("x,y,L", XS, YS, SPOT) + "0,9,NA", "line 110: L must be a number"),
        (points("", *JITTER, SPOT), "narrow map, or points"),
    ],
    ids=lambda value: value[:12],
)
def test_a_broken_map_is_refused(saved, text, fault):
    with pytest.raises(InputError, match=fault):
        read_grid(saved(text))


@given(st.integers(5, 30), st.integers(5, 30), st.floats(0.1, 0.6), st.integers(0, 99))
def test_a_bare_noisy_spot_loses_no_row_or_column(saved, width, height, sigma, seed):
    y, x = np.meshgrid(np.linspace(-1, 1, height), np.linspace(-1, 1, width), indexing="ij")
    noise = np.random.default_rng(seed).normal(0, seed % 5, x.shape)
    spot = np.round(4000 * np.exp(-(x * x + y * y) / 2 / sigma**2) + noise)
    assert np.array_equal(read_grid(saved(table(rows=spot))).values, spot)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("kind", ["i1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f8"])
def test_a_tiff_of_any_sample_type_keeps_its_counts(tmp_path, kind, order):
    counts = (SPOT / 10).round()
    tifffile.imwrite(tmp_path / "a.tif", counts.astype(kind), byteorder=order, bigtiff="8" in kind)
    found = maps(tmp_path / "a.tif")[..., 0]
    assert found / found.max() == pytest.approx(counts / counts.max())


@pytest.mark.parametrize("name", ["imagej.tif", "deep.tif", "a.tif", "a.png", "grey.png"])
def test_a_display_table_is_not_the_light(tmp_path, name):
    counts = (SPOT / 4).astype(np.uint8)
    heat = matplotlib.colormaps["jet"](np.arange(256), bytes=True)[:, :3]
    image = Image.fromarray(255 - counts if name == "grey.png" else counts, "P")
    image.putpalette(
        np.repeat(np.arange(255, -1, -1), 3).tolist() if "grey" in name else heat.tobytes()
    )
    image.save(tmp_path / name)
    if name in ("imagej.tif", "deep.tif"):
        stored = counts.astype("u2" if name == "deep.tif" else "u1")
        tifffile.imwrite(tmp_path / name, stored, imagej=True, colormap=heat.T * np.uint16(256))
    found = maps(tmp_path / name)
    assert np.abs(found / found.max() - counts[..., None] / counts.max()).max() < 1e-6


@pytest.mark.parametrize("options", [{"imagej": True}, {"ome": True}, {"metadata": None}])
def test_a_page_for_each_primary(tmp_path, options):
    pages = (SPOT * np.reshape([1, 2, 3], (3, 1, 1))).astype(np.uint16)
    options = {"metadata": {"axes": "CYX"}, "photometric": "minisblack"} | options
    tifffile.imwrite(tmp_path / "a.tif", pages, **options)
    assert maps(tmp_path / "a.tif") * 65535 == pytest.approx(np.moveaxis(pages, 0, 2))


def test_imagejs_signed_counts_lose_their_offset(tmp_path):
    line = {"cf": 0, "c0": -32768.0, "c1": 1.0}
    tifffile.imwrite(tmp_path / "a.tif", np.uint16(SPOT + 32768), imagej=True, metadata=line)
    assert maps(tmp_path / "a.tif")[..., 0] * 65535 == pytest.approx(np.floor(SPOT))


def test_the_public_spreads(cli, public_data):
    for path in sorted((public_data / "lab-files/spreads").glob("*.toml")):
        found = json.loads(cli("panels", path, "--json").out)
        uniformity, contrast = (0.503, 3.6) if path.stem == "spread" else (0.492, 3.3)
        assert found["uniformity"] == pytest.approx(uniformity, abs=0.003), path.name
        assert found["local_contrast"] == pytest.approx(contrast, abs=0.06), path.name
