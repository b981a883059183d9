"""D8 codes in each program's coding, on grids of any orientation and extent."""

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

import thalweg as tw
from support import data

# Each coding is drawn as it lies around a cell, with north on top and the pit in the middle.
ROSES = {
    "esri": [[32, 64, 128], [16, 0, 1], [8, 4, 2]],
    "taudem": [[4, 3, 2], [5, 0, 1], [6, 7, 8]],
    "whitebox": [[64, 128, 1], [32, 0, 2], [16, 8, 4]],
    "grass": [[3, 2, 1], [4, 0, 8], [5, 6, 7]],
    "ldd": [[7, 8, 9], [4, 5, 6], [1, 2, 3]],
}


def recoded(esri, rose):
    table = np.full(256, -32768, np.int16)
    table[np.ravel(ROSES["esri"])] = np.ravel(rose)
    return table[esri]


@pytest.mark.parametrize("coding", ROSES)
def test_all_neighbours_drain_to_the_middle(coding):
    net = tw.Network.from_d8(np.flip(ROSES[coding]), coding=coding)
    assert (net.receiver.tolist(), net.notes) == ([4, 4, 4, 4, -1, 4, 4, 4, 4], ())


@given(st.integers(0, 999), st.sampled_from(list(ROSES)), st.sampled_from(["edges", [(29, 9)]]))
def test_the_coding_of_a_random_network_is_told(seed, coding, outlets):
    net = tw.drainage.grow((30, 30), seed=seed, outlets=outlets)
    again = tw.Network.from_d8(recoded(net.to_d8().values, ROSES[coding]), coding=None)
    np.testing.assert_array_equal(again.receiver, net.receiver)
    assert [coding in note for note in again.notes] == [True] * (coding != "esri")


@pytest.mark.parametrize("coding", ROSES)
@pytest.mark.parametrize("stored", ["north up", "by compass", "by rows"])
@pytest.mark.slow
def test_walker_in_every_coding_and_order_of_rows(coding, stored):
    whole = tw.Network.from_d8(tw.read_raster(data("rasters/walker_fdr.tif")))
    esri = whole.to_d8().values[300:450, 200:400]
    rose = ROSES[coding][::-1] if stored == "by rows" else ROSES[coding]
    step = 1 if stored == "north up" else -1
    place = (30, 0, 5e5, 0, -30 * step, 4e6)
    tw.Raster(recoded(esri, rose)[::step], place, nodata=-32768).write("a.tif")
    net = tw.read_network("a.tif")
    np.testing.assert_array_equal(net.to_d8().values, tw.Network.from_d8(esri).to_d8().values)
    assert (len(net.notes) > 1) == ((coding, stored) != ("esri", "north up"))


def test_the_eno_has_the_area_that_taudem_published():
    net = tw.read_network(data("dems/eno_taudem_d8.tif"))
    assert 154_269 in net.accumulate()
    assert "taudem" in net.notes[0]


def test_codes_that_allow_two_readings_need_the_flag(command):
    tw.Raster(np.full((5, 5), 7)).write("a.tif")
    assert "--coding" in command.error("measure", "a.tif")
    assert command.json("measure", "a.tif", "--coding", "taudem")["total_length"] == 20
    command("meander", "a.tif", "--main-stem", "--coding", "taudem", "--width", 0.2, "--years", 0)
    with pytest.raises(tw.InputError, match="coding must be one of"):
        tw.Network.from_d8([[0]], coding="saga")


def test_a_cycle_is_not_explained_away_by_another_coding():
    codes = tw.drainage.grow((30, 30), seed=1).to_d8().values.copy()
    codes[10, 10:12] = 1, 16
    with pytest.raises(tw.InputError, match="cycle through row 10"):
        tw.Network.from_d8(codes, coding=None)


def test_negative_codes_of_grass_leave_the_region():
    assert tw.Network.from_d8([[8, -2, 4]], coding="grass").receiver.tolist() == [1, -1, 1]


@pytest.mark.parametrize("west", [-180, 0])
def test_a_global_grid(west):
    place, geod = (1, 0, west, 0, -1, 90), pyproj.Geod(ellps="WGS84")
    globe = tw.Network.from_d8(tw.Raster(np.full((180, 360), 4), place, 4326))
    assert globe.area[globe.outlets].sum() == pytest.approx(5.100656e14, rel=1e-4)
    assert "lengths" in globe.notes[0]

    codes = np.full((180, 360), 255, np.uint8)
    codes[30, [358, 359, 0, 1]] = 1, 1, 1, 0
    river = tw.Network.from_d8(tw.Raster(codes, place, 4326))
    assert (len(river.outlets), river.notes) == (1, ())
    assert river.length == pytest.approx(3 * geod.inv(0, 59.5, 1, 59.5)[2], rel=1e-3)
