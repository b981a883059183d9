"""Stepping agrees with grow, and the outputs with solve."""

from pathlib import Path

import numpy as np
import pytest

import thalweg as tw
from support import crossings
from thalweg.seepage import Domain, grow, seeds, solve

RECHARGE, RATE = "groundwater__recharge_volume_flux", "channel_head__growth_rate_coefficient"
BOX = Domain.box((-1, 1), (0, 3), top_flux=0, recharge=1)
SEEDS = seeds([-0.5, 0.3], 0.2)


def started(time_step=0.05, net=SEEDS, domain=BOX, **parameters):
    streams = tw.bmi.Seepage()
    config = {"time": {"step": time_step}, "network": net, "domain": domain}
    streams.initialize(config | {"parameters": parameters})
    return streams


def value(streams, name):
    return streams.get_value(name, np.empty(streams.get_var_nbytes(name) // 8))


def tips(net):
    return np.array(sorted(net.xy[net.sources].tolist()))


def test_steps_have_the_bits_of_a_resumed_run():
    options = {"step": 0.03, "branching": "random", "branch_at": 0.2, "tolerance": 0.01}
    streams, run = started(0.125, **options), grow(SEEDS, BOX, years=0.125, **options)
    streams.update()
    for _ in range(2):
        streams.update()
        run = run.resume(years=0.125)
    assert run.summary()["branchings"] > 0
    np.testing.assert_array_equal(streams.network.xy, run.network.xy)
    np.testing.assert_array_equal(value(streams, "channel__age"), run.network.age)
    assert value(streams, "channel_head__count") == 2 + run.summary()["branchings"]


@pytest.mark.slow
@pytest.mark.parametrize("updates", [3, 10, 100])
def test_steps_agree_with_an_unbroken_run(updates):
    """They are within a fiftieth of a step, whether updates are longer than steps or shorter."""
    streams = started(0.3 / updates, step=0.02)
    for _ in range(updates):
        streams.update()
    whole = grow(SEEDS, BOX, years=0.3, step=0.02).network
    assert tips(streams.network) == pytest.approx(tips(whole), abs=0.02 / 50)


@pytest.mark.parametrize("name", [RECHARGE, RATE])
def test_twice_the_input_takes_half_the_time(name):
    fast, slow = started(step=0.02), started(step=0.02)
    for streams in (fast, slow):
        streams.update()
    fast.set_value(name, [2])
    fast.update_until(0.1)
    slow.update_until(0.15)
    assert tips(fast.network) == pytest.approx(tips(slow.network), abs=1e-6)


def test_time_passes_in_a_drought_and_growth_then_resumes():
    streams = started(step=0.02)
    streams.set_value(RECHARGE, [0])
    streams.update_until(7)
    assert streams.network.length == pytest.approx(SEEDS.length)
    assert value(streams, "channel__age") == pytest.approx(7)
    streams.set_value(RECHARGE, [1])
    streams.update_until(7.1)
    expected = grow(SEEDS, BOX, years=0.1, step=0.02).network
    assert tips(streams.network) == pytest.approx(tips(expected))


def test_a_stopped_tip_stays_stopped():
    net = tw.Network([(0, 0), (0, 0.6), (0.5, 0), (0.02, 0.3)], [-1, 0, -1, 2])
    streams = started(0.05, net, step=0.05, eta=0)
    for _ in range(5):
        streams.update()
    assert [0.02, 0.3] in tips(streams.network).tolist()
    assert crossings(streams.network) == 0


@pytest.mark.parametrize("seed", range(3))
def test_the_outputs_lie_on_their_grids_and_conserve_water(seed):
    order = np.random.default_rng(seed).permutation(4)
    receiver = np.where(SEEDS.receiver < 0, -1, np.argsort(order)[SEEDS.receiver])[order]
    options = {"step": 0.03, "branching": "random", "branch_at": 0.1, "tolerance": 1e-3}
    streams = started(0.2, tw.Network(SEEDS.xy[order], receiver), seed=seed, **options)
    for _ in range(2):
        net, field = streams.network, solve(streams.network, BOX, tolerance=1e-3)
        np.testing.assert_array_equal(field.network.xy, net.xy)
        discharge = value(streams, "channel_water__volume_flow_rate")
        outflow = value(streams, "aquifer_boundary_water~outgoing__volume_flow_rate")
        assert discharge[net.outlets].sum() + outflow == pytest.approx(BOX.outline.area)
        rows, columns = streams.get_grid_shape(0, np.empty(2, int))
        x, y = streams.get_grid_x(0, np.empty(columns)), streams.get_grid_y(0, np.empty(rows))
        heights = value(streams, "groundwater_sat-zone__thickness").reshape(rows, columns)
        assert heights[30, 50] == field.height((x[50], y[30])) > 0
        assert (np.isfinite(heights) == (x <= 1)).all()
        streams.update()


def test_files_in_degrees_are_brought_into_metres():
    tw.Network([(5e5, 4e6), (5e5, 4.0005e6)], [-1, 0], crs="EPSG:32611").write("net.geojson")
    corners = np.array([(-900, -99), (900, -99), (900, 2e3), (-900, 2e3)]) + np.array([5e5, 4e6])
    tw.Polygon(corners, crs="EPSG:32611").write("basin.geojson")
    Path("a.toml").write_text(
        'time.step = 1\nnetwork = "net.geojson"\nparameters.rate = 1e-3\n'
        'domain = {outline = "basin.geojson", recharge = 0.3, conductivity = 900}'
    )
    streams = tw.bmi.Seepage()
    streams.initialize("a.toml")
    streams.set_value(RECHARGE, [0.5])
    streams.update()
    assert streams.network.length > 505
    total = value(streams, "channel_water__volume_flow_rate").max()
    assert total == pytest.approx(0.5 * 1800 * 2099, rel=2e-3)
