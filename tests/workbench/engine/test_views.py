"""What the engine computes, against closed forms."""

import threading
from dataclasses import replace

import av
import colour
import numpy as np
import pytest
from PIL import Image

import fscview
from fscview.workbench.engine.exports import export
from fscview.workbench.engine.renderer import Renderer
from fscview.workbench.model import controls
from fscview.workbench.model.captions import pane_titles
from fscview.workbench.model.events import Diagrams, Measured, Reading, Rendered
from fscview.workbench.model.locus import LOCUS_XY
from fscview.workbench.model.requests import Export, Probe, Render
from fscview.workbench.model.state import Setup, Viewing, Workspace

SIZE = (96, 64)
RED, GREEN, BLUE, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)
# 720 px/s, which is 4 px a field at 180 Hz.
FAST = Viewing(speed_widths_per_s=7.5)


def block(viewing=FAST, view="eye", **setup):
    return Workspace(
        "pattern:block", view=view, viewing=viewing, panes=(Setup(size=SIZE, **setup),)
    )


def computed(workspace, room_px=(4000, 4000), probe=None):
    events = []
    renderer = Renderer(events.append)
    renderer.analyse(renderer.render(Render(1, workspace, room_px)), threading.Event())
    if probe:
        renderer.probe(probe)
    return {type(event): event for event in events}


def pixels(workspace, room_px=(4000, 4000)):
    events = []
    Renderer(events.append).render(Render(1, workspace, room_px))
    return events[0].panes[0].tiles[0].pixels


def runs(row):
    """The colours along a row, with repeats dropped."""
    return [tuple(b) for a, b in zip([None, *row.tolist()], row.tolist(), strict=False) if a != b]


def test_pursuit_splits_a_white_block_into_the_known_fringes():
    row = pixels(block())[32]
    assert runs(row) == [(0, 0, 0), BLUE, (0, 255, 255), WHITE, (255, 255, 0), RED, (0, 0, 0)]
    assert (row == RED).all(axis=1).sum() == 4


@pytest.mark.parametrize(
    "cured", [block(view="still"), block(compensate=True), block(scheme="rgbw-min")]
)
def test_no_colour_is_left(cured):
    shown = pixels(cured).astype(int)
    assert (shown.max(), np.ptp(shown, axis=2).max()) == (255, 0)


def test_a_small_view_averages_light_and_not_codes(tmp_path):
    Image.fromarray(np.tile(np.uint8([0, 255]), (8, 4))).save(tmp_path / "lines.png")
    shown = pixels(Workspace(str(tmp_path / "lines.png"), view="still"), (4, 4))
    assert shown.shape == (4, 4, 3)
    assert (shown == 188).all()


def test_the_strip_follows_the_order():
    tiles = computed(block(view="strip", order="BRG"))[Rendered].panes[0].tiles
    assert [tile.title for tile in tiles[:3]] == ["Field 1 (B)", "Field 2 (R)", "Field 3 (G)"]
    middles = [tuple(t.pixels[t.pixels.shape[0] // 2, t.pixels.shape[1] // 2]) for t in tiles]
    assert middles == [BLUE, RED, GREEN] * 2 + [WHITE] * 3 + [BLUE, RED, GREEN]


def test_the_metrics_are_those_of_the_public_interface():
    panel = fscview.Panel.ideal(SIZE, (6, 4))
    target = fscview.load_picture("sample:coffee", panel)
    wanted = fscview.measure(fscview.solve(target, panel, "stencil-240"), target, panel)
    workspace = Workspace(panes=(Setup("stencil-240", size=SIZE, zones=(6, 4)),))
    found = computed(workspace)[Measured].figures
    known = {key: value for key, value in vars(wanted).items() if "shimmer" not in key}
    assert {key: found[key] for key in known} == pytest.approx(known)
    assert found["worst_shimmer"] > 0


def test_the_probe_reads_the_published_example(tmp_path):
    Image.new("RGB", (64, 48), (186, 70, 73)).save(tmp_path / "flat.png")
    workspace = Workspace(str(tmp_path / "flat.png"), panes=(Setup("rgbw-min"),))
    reading = computed(workspace, probe=Probe(0, 0.999, 0.25))[Reading]
    red, green, blue = colour.cctf_decoding(np.array([186, 70, 73]) / 255)
    assert (reading.pixel, reading.zone, reading.still) == ((63, 12), (31, 6), (186, 70, 73))
    assert reading.lc[:, 0] == pytest.approx([red - green, 0, blue - green, green], abs=1e-5)
    assert reading.lit_fields[3][0] == pytest.approx((0.1978, 0.4683), abs=1e-3)


def test_the_diagrams_have_the_panels_times_and_the_eyes_speed():
    diagrams = computed(Workspace("pattern:block", panes=(Setup(panel="ocb-5.6"),)))[Diagrams]
    flashes = [band for band in diagrams.timing.bands if band.colour]
    assert [int(np.argmax(band.colour)) for band in flashes] == [0, 1, 2]
    assert flashes[0].corners[1][0] - flashes[0].corners[0][0] == pytest.approx(0.65)
    edge = computed(block())[Diagrams].space_time
    assert np.polyfit(edge.eye_ms, edge.eye_px, 1)[0] == pytest.approx(0.72)
    assert runs(edge.retina[0]) == [WHITE, (255, 255, 0), RED, (0, 0, 0)]


def test_one_bad_pane_leaves_the_others_on_show(tmp_path):
    (tmp_path / "mine.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    panes = Setup(size=SIZE), Setup(f"{tmp_path / 'mine.py'}:f"), Setup(order="RRR")
    good, plugin, order = computed(Workspace(panes=panes))[Rendered].panes
    assert good.tiles
    assert "Unknown scheme" in plugin.problem
    assert "does not fit" in order.problem
    assert not (tmp_path / "ran").exists()


def test_only_the_controls_that_apply_are_offered():
    def offered(workspace):
        facts = computed(workspace)[Rendered].panes[0].facts
        listed = (*controls.SCHEME, *controls.PANEL, *controls.EYE, *controls.SCENE)
        return {control.name for control in listed if control.applies(workspace, facts)}

    plain = offered(block())
    zoned = {"dimming", "zone_code", "blur_mask", "zones", "lsf", "lsf_width_pitches"}
    assert offered(block(scheme="stencil-240")) - plain == zoned
    assert offered(block(Viewing("saccade"))) - plain == {"saccade_deg"}
    dimming = next(control for control in controls.SCHEME if control.name == "dimming")
    assert {value for value, _ in dimming.choices} >= {
        "average",
        "root",
        "max",
        "imf",
        "dca",
        "scc",
    }


def test_exports_hold_what_is_on_show(tmp_path):
    def written(kind, name, workspace=None, cancel=False):
        cancelled = threading.Event()
        if cancel:
            cancelled.set()
        export(Export(workspace or block(), kind, tmp_path / name), lambda _: None, cancelled)
        return tmp_path / name

    assert np.array_equal(Image.open(written("still", "a.png")), pixels(block()))
    assert len(np.array(Image.open(written("still", "b.png", block(view="strip"))))) > 4 * SIZE[1]
    saved = Workspace(viewing=FAST).with_setting("picture", str(written("drive", "a.npz")))
    assert np.array_equal(pixels(saved), pixels(block()))
    with av.open(written("video", "a.mp4")) as video:
        assert sum(1 for _ in video.decode()) == 120
    assert not written("video", "b.mp4", cancel=True).exists()


def test_the_locus_is_the_cies():
    for wavelength_nm, xy in LOCUS_XY.items():
        xyz = colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"][wavelength_nm]
        assert xy == pytest.approx(xyz[:2] / xyz.sum(), abs=1e-4)


def centres_px(shown):
    """Of the red, green and blue in the middle row."""
    row = colour.cctf_decoding(shown[SIZE[1] // 2] / 255)
    return np.arange(SIZE[0]) @ row / row.sum(axis=0)


def test_unequal_fields_land_where_their_flashes_end():
    # 12 px a frame, and green and blue end 3/6 and 5/6 of a frame after red.
    shown = block(field_shares="1,3,2")
    red, green, blue = centres_px(pixels(shown))
    assert (red - green, green - blue) == pytest.approx((6, 4), abs=0.1)
    bands = computed(shown)[Diagrams].timing.bands
    ends_ms = [band.corners[1][0] for band in bands if band.phase == "flash"]
    assert ends_ms == pytest.approx(np.array([1, 4, 6]) * 1000 / 360)


@pytest.mark.parametrize(
    ("locked", "corrected", "error", "fringe_px"),
    [
        ("world", False, 0, 8),
        ("world", True, 0, 0),
        ("world", True, 0.1, 0.8),
        ("display", True, 0, 8),
    ],
)
def test_a_head_turn_leaves_what_is_not_corrected(locked, corrected, error, fringe_px):
    viewing = Viewing("head-turn", 7.5, locked=locked, speed_error=error)
    red, _, blue = centres_px(pixels(block(viewing, compensate=corrected)))
    assert abs(red - blue) == pytest.approx(fringe_px, abs=0.1)
    assert Diagrams in computed(block(viewing, compensate=corrected))


def test_a_width_in_degrees_follows_from_the_field_of_view():
    shown = pixels(block(Viewing(field_of_view_deg=90, size_deg=53.13), "still"))
    assert (shown[SIZE[1] // 2, :, 0] > 128).sum() == SIZE[0] // 2


def test_the_edges_of_a_picture_do_not_fringe_each_other(tmp_path):
    Image.fromarray(np.tile(np.repeat(np.uint8([255, 0]), 48), (64, 1))).save(tmp_path / "a.png")
    shown = pixels(Workspace(str(tmp_path / "a.png"), viewing=FAST))
    assert (shown[:, :20].min(), shown[:, -20:].max()) == (255, 0)


def test_a_target_follows_its_path_and_its_still_background_breaks_up(tmp_path):
    ground = np.zeros((SIZE[1], SIZE[0], 3), np.uint8)
    ground[:8, 30:60] = 255
    Image.fromarray(ground).save(tmp_path / "ground.png")
    viewing = replace(FAST, background=str(tmp_path / "ground.png"), path="sweep", width_px=16)
    scene = Workspace("pattern:square", time_s=1 / 60, viewing=viewing)
    assert centres_px(pixels(replace(scene, view="picture"))) == pytest.approx([47.5 + 12] * 3)
    cured = pixels(scene.with_setting("compensate", True)).astype(int)
    assert np.ptp(cured[SIZE[1] // 2], axis=1).max() == 0
    assert {RED, BLUE} <= set(runs(cured[4]))


def test_a_pane_shows_live_output_with_each_field_held():
    # At 240 Hz the picture moves 3 px a field, so each fringe is a ramp, and red leads by 6.
    live = block(live_hz=240)
    red, _, blue = centres_px(pixels(live))
    assert red - blue == pytest.approx(6, abs=0.3)
    assert len(runs(pixels(live)[32])) > len(runs(pixels(block())[32]))
    assert computed(block(live_hz=240, monitor_response="4"))[Measured].figures["stray_light"] > 0.2


def test_titles_name_what_differs():
    def titles(*panes):
        workspace, events = Workspace("pattern:block", panes=panes), []
        Renderer(events.append).render(Render(1, workspace, (99, 99)))
        return [each.telling for each in pane_titles(workspace, [p.facts for p in events[0].panes])]

    plain, zoned = Setup(size=SIZE), Setup("stencil-240", size=SIZE)
    assert titles(plain, zoned) == ["rgb", "stencil-240"]
    assert titles(plain, replace(plain, response_ms=2)) == [
        "rgb · LC response 0 ms",
        "rgb · LC response 2 ms",
    ]
    assert titles(zoned, replace(zoned, zones=(4, 3)))[1] == "stencil-240 · Zones 4×3"
    assert titles(plain, plain.with_key("colour.contrast", "500"))[1] == "rgb · Contrast 500"


def test_fewer_pixels_say_that_the_scan_is_shorter_unless_the_timing_is_kept():
    tall = Setup(size=(48, 27)).with_key("timing.line_us", "4").with_key("size", "1920x1080")
    small = replace(tall, size=(48, 27))
    assert (
        "slack is +1.24 ms" in computed(Workspace(panes=(small,)))[Rendered].panes[0].facts.warning
    )
    kept = computed(Workspace(panes=(replace(small, keep_timing=True),)))
    assert kept[Diagrams].timing.slack_ms == pytest.approx(1000 / 180 - 4.32)
