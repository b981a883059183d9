from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import thalweg as tw
from support import crossings, data, fork


@pytest.fixture(scope="module")
def land():
    return tw.terrain.generate(shape=(16, 16), maintenance=900, seed=77)


@pytest.mark.slow
def test_every_model_has_the_outline_outlet_and_sources_of_a_real_river(command):
    files = [data("networks/walker.gpkg"), "--basin", data("networks/walker_basin.geojson")]
    printed = command.json("compare", *files, "--members", 3, "-o", "c.csv", "-o", "c.npz")
    found = tw.load("c.npz")
    assert (printed["sources"], printed["notes"], len(found.examples)) == (26, [], 6)
    outline = shapely.Polygon(found.basin.xy).buffer(300)
    for model, net in found.examples.items():
        assert (found.samples[model]["sources"] == 26).all()
        assert shapely.contains_xy(outline, *net.xy.T).all()
        assert np.hypot(*(net.xy[net.outlets] - found.network.xy[found.network.outlets]).T) < 1500
        assert (len(net.sources), crossings(net)) == (26, 0)
        measured = tw.measure(net, found.basin).hack_exponent
        assert found.samples[model]["hack_exponent"][0] == pytest.approx(measured)
    pd.testing.assert_frame_equal(pd.read_csv("c.csv"), pd.DataFrame(printed["table"]))


@pytest.mark.slow
def test_a_network_falls_within_the_model_that_made_it(land):
    found = tw.compare(land, land.basin, models=["terrain", "growth"], members=30)
    summary = found.summary()
    assert summary["within_terrain"] >= 7 > summary["within_growth"]
    table = pd.DataFrame(found.table()).set_index(["measure", "model"])
    row, values = table.loc["kappa", "terrain"], found.samples["terrain"]["kappa"]
    assert row["observed"] == pytest.approx(tw.measure(land, land.basin).kappa)
    assert row["rank"] == pytest.approx((values < row["observed"]).mean())
    assert (row["low"], row["median"], row["high"]) == tuple(np.percentile(values, [5, 50, 95]))
    assert str(found).count("*") - 1 == summary["within_terrain"] + summary["within_growth"]


def test_a_seed_decides_the_ensemble(land):
    def angles(seed):
        found = tw.compare(land, land.basin, models="growth", members=2, seed=seed)
        return set(found.samples["growth"]["junction_angle"])

    assert angles(0) == angles(0)
    assert len(angles(0) | angles(1)) == 4


def test_mistakes(land):
    with pytest.raises(tw.InputError, match="from 5 to 5,000 sources, not 2"):
        tw.compare(fork(), land.basin)
    with pytest.raises(tw.InputError, match="outside the basin"):
        tw.compare(land, land.basin.xy + 1e5)
    with pytest.raises(tw.InputError, match="models must be some of"):
        tw.compare(land, land.basin, models=["meander"])


def test_models_chain_through_files_as_they_do_in_python(command):
    basin = tw.Polygon([(0, 0), (5000, -900), (9000, 0), (8000, 5000), (500, 4000)])
    Path("basin.csv").write_text("x,y\n" + "\n".join(f"{x},{y}" for x, y in basin.xy))
    grid = ["--basin", "basin.csv", "--outlet", 0, 0, "--cell-size", 600]
    command("drainage", *grid, "-o", "net.npz", "-o", "net.gpkg")
    command("terrain", "net.npz", "--basin", "basin.csv", "--shape", 32, 32, "-o", "land.npz")
    river = command.json("meander", "land.npz", "--years", 5, "-o", "river.npz")

    net = tw.drainage.relax(
        tw.drainage.capture(tw.drainage.grow(basin, outlet=(0, 0), cell_size=600))
    )
    land = tw.terrain.from_network(net, basin, shape=(32, 32))
    run = tw.meander.simulate(land.network.main_stem(), 5)
    assert river == run.summary()
    assert (tw.read_centerline("river.npz").xy == run.final.xy).all()
    assert command.json("measure", "land.npz", "--basin", "land.npz")["area"] == basin.area

    stem = command.json("meander", "net.gpkg", "--main-stem", "--width", 30, "--years", 0)
    assert stem["length"] == pytest.approx(net.network.main_stem().length, rel=0.02)
    assert "no widths" in command.error("meander", "net.npz", "--years", 5)
    assert "also an input" in command.error("meander", "land.npz", "--years", 5, "-o", "land.npz")
    assert "has no outline" in command.error("measure", "net.npz", "--basin", "net.npz")
    assert "can be animated" in command.error("plot", "net.npz", "-o", "net.gif")


def test_models_start_above_a_reach_that_is_too_narrow_for_them():
    land = tw.terrain.generate(
        [(0, 0), (9e3, 0), (9e3, 9e3), (0, 9e3)],
        shape=(8, 8),
        seed=1,
        outlet=(4500, 0),
        maintenance=900,
    )
    net, mouth = land.network, land.network.outlets[0]
    x = net.xy[mouth, 0]
    receiver = np.append(np.where(net.receiver < 0, len(net), net.receiver), -1)
    river = tw.Network(np.vstack([net.xy, (x, -6000)]), receiver)
    gorge = shapely.box(x - 20, -6000, x + 20, 10)
    found = tw.compare(river, gorge.union(shapely.box(0, 0, 9e3, 9e3)).exterior.coords, members=1)
    assert len(found.samples) == 6
    assert "above a narrow reach" in found.notes[0]
