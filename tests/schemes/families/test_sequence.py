import json
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import nnls

from fscview import InputError, Panel, solve
from fscview.optics.light import fused, light
from fscview.schemes.families.uniform import COLOURS
from fscview.schemes.table import find_scheme

PANEL = Panel.ideal((8, 6), (2, 2))
TARGET = np.random.default_rng(0).random((6, 8, 3), np.float32)
TARGET[0] = list(COLOURS.values())
LUMINANCE = [0.2126, 0.7152, 0.0722]
some_colours = st.lists(st.sampled_from(list(COLOURS)), min_size=1, max_size=7)


@given(some_colours.flatmap(lambda more: st.permutations([*"RGB", *more])), st.data())
def test_a_sequence_with_every_primary_is_exact(letters, data):
    angles = data.draw(st.lists(st.integers(5, 120), min_size=len(letters), max_size=len(letters)))
    panel = replace(PANEL, led_bits=data.draw(st.sampled_from([None, 1, 4])))
    drive = solve(TARGET, panel, " ".join(map("{}{}".format, letters, angles, strict=True)))
    assert np.allclose(fused(drive, panel), TARGET, atol=1e-5)
    assert (drive.led[:, 0, 0] > 0).tolist() == [list(map(bool, COLOURS[each])) for each in letters]
    shares = drive.field_shares or [1 / len(letters)] * len(letters)
    assert shares == pytest.approx(np.divide(angles, sum(angles)))
    assert all(0 <= values.min() <= values.max() <= 1 for values in (drive.led, drive.lc))


@given(some_colours)
def test_any_other_sequence_is_refused_or_exact_within_its_gamut(letters):
    assume(not set("RGB") <= set(letters))
    colours, name = np.array([COLOURS[letter] for letter in letters], float), " ".join(letters)
    if nnls(colours.T, np.ones(3))[1] > 1e-6:
        with pytest.raises(InputError, match="cannot make white"):
            find_scheme(name)
        return
    amounts = np.random.default_rng(1).dirichlet([0.3] * len(letters), (6, 8))
    reachable = np.float32(amounts @ colours)
    reachable[0, 0] = 1
    assert np.allclose(fused(solve(reachable, PANEL, name), PANEL), reachable, atol=1e-4)
    drive = solve(TARGET, PANEL, name)
    assert 0 <= drive.lc.min() <= drive.lc.max() <= 1


def test_a_colour_out_of_reach_is_paler_with_a_warning(caplog):
    shown = fused(solve(TARGET, PANEL, "C M Y"), PANEL)[0, 0]
    assert shown / shown[1] == pytest.approx([2, 1, 1], abs=1e-4)
    assert shown @ LUMINANCE == pytest.approx(LUMINANCE[0], abs=1e-3)
    assert "no R or G or B field" in caplog.text


@pytest.mark.parametrize(
    ("sequence", "name"),
    [
        ("R G B", "rgb"),
        ("RGBRGB", "rgbrgb"),
        ("r, g, b, k, k, k", "rgbkkk"),
        ("R90 W90 G90 B90", "rwgb"),
        ("R G B C Y M", "rgbcym"),
    ],
)
def test_a_sequence_spells_out_a_built_in_scheme(sequence, name):
    ours, theirs = solve(TARGET, PANEL, sequence), solve(TARGET, PANEL, name)
    assert np.array_equal(light(ours, PANEL), light(theirs, PANEL))
    for attribute in ("exposure", "field_rate_hz", "field_shares"):
        assert getattr(ours, attribute) == getattr(theirs, attribute)


def test_white_is_taken_out_before_the_secondaries():
    drive = solve(np.full((6, 8, 3), (0.8, 0.6, 0.2)), PANEL, "R Y G C B W")
    assert drive.lc[:, 0, 0] == pytest.approx([0.4, 0.2, 0.2, 0, 0, 0.2], abs=1e-6)


@pytest.mark.parametrize(
    ("name", "settings", "greens"),
    [
        ("R G B G", {}, [0, 0.5, 0, 0.5]),
        ("R:100 G:30 B:110 G:120", {}, [0, 0.2, 0, 0.8]),
        ("R100 G30 B110 G120", {"order": "4,3,2,1"}, [0.8, 0, 0.2, 0]),
        ("R100 G30 B110 G120", {"field_shares": (1, 3, 2, 1)}, [0, 0.75, 0, 0.25]),
        ("R G B G", {"order": "GGRB", "field_shares": (1, 3, 2, 1)}, [0.25, 0.75, 0, 0]),
    ],
)
def test_a_repeated_colour_is_divided_by_its_fields_time(name, settings, greens):
    drive = solve(np.ones((6, 8, 3)), PANEL, name, **settings)
    assert light(drive, PANEL)[:, 0, 0, 1] == pytest.approx(greens, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("R G R", "cannot make white: it has no blue"),
        ("Y M", "cannot make white: every mix is tinted"),
        ("K K", "it has no red or green or blue"),
        ("R,G,B", "Put spaces between colours"),
        ("R G X", "X in 'R G X' is not one of the colours"),
        ("R90 G B", "has 3 fields, but gives a share to 1"),
        ("R90 G0 B90", "above 0"),
        ("R90 G-5 B90", "above 0"),
        ("RGB" * 41, "at most 120 fields"),
        ("LPD", "Did you mean 'lpd'"),
        ("rgbw", "Unknown scheme"),
    ],
)
def test_a_bad_sequence_gets_one_line(name, message, cli):
    outcome = cli("measure", "pattern:block", "--size", "64x48", "--scheme", name)
    assert outcome.status == 2
    assert message in outcome.err
    assert len(outcome.err.splitlines()) == 1


@given(st.text("RGBWKxg 019.,:=-°", max_size=14))
def test_any_text_is_refused_or_has_a_name_that_reads_back(text):
    with suppress(InputError):
        scheme = find_scheme(text)
        again = find_scheme(scheme.name)
        assert (again.name, again.letters, again.shares) == (
            scheme.name,
            scheme.letters,
            scheme.shares,
        )


def test_sequences_are_measured_beside_named_schemes(cli):
    names = "rgb,r g b g", "--scheme", "R:100 G:110 B:90 W:60"
    outcome = cli("measure", "sample:coffee", "--size", "64x48", "--json", "--scheme", *names)
    rows = json.loads(outcome.out)
    assert [row["scheme"] for row in rows] == ["rgb", "R G B G", "R100 G110 B90 W60"]
    assert max(row["mean_de00"] for row in rows) < 1e-3
