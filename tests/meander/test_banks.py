"""Erodibility, widths, chutes and deposits."""

import pickle

import numpy as np
import pytest
import shapely

import thalweg as tw
from support import rotated, wavy
from thalweg._types._frame import frame_of
from thalweg._types._raster import grid_of
from thalweg.meander import simulate, straight_channel

LINE = tw.Centerline(wavy(400), 100)
BOX = tw.Polygon([(5000, -2000), (9000, -2000), (9000, 2000), (5000, 2000)])


def everywhere(value, transform=(1e5, 0, -5e4, 0, -1e5, 5e4)):
    return tw.Raster([[value]], transform)


def inside(line):
    return line.xy[(line.xy[:, 0] > 5500) & (line.xy[:, 0] < 8500)]


@pytest.fixture(scope="module")
def mature():
    return simulate(straight_channel(20_000), 300, ends="periodic").final


def test_uniform_erodibility_scales_the_rate():
    slow = simulate(LINE, 10, migration_rate=30).final
    for ground in (everywhere(0.5), everywhere(0.5, (7e4, 7e4, -7e4, 7e4, -7e4, 0))):
        assert simulate(LINE, 10, erodibility=ground).final.xy == pytest.approx(slow.xy)
    assert simulate(
        LINE, 10, migration_rate=30, erodibility=everywhere(np.nan)
    ).final.xy == pytest.approx(slow.xy)


def test_rock_holds_the_channel_and_the_rest_moves():
    cells = tw.Raster(np.zeros((4, 4)), (1000, 0, 5000, 0, -1000, 2000))
    for ground in (BOX, [(BOX, 0)], cells):
        final = simulate(LINE, 20, erodibility=ground).final
        assert LINE.distance_to(inside(final)).max() < 1.5
        assert LINE.distance_to(final.xy).max() > 150


def test_a_thin_revetment_stops_a_bank():
    wall = tw.Polygon([(0, 600), (20_000, 600), (20_000, 630), (0, 630)])
    assert simulate(LINE, 40).final.xy[:, 1].max() > 800
    held = simulate(LINE, 40, erodibility=wall).final
    assert held.xy[:, 1].max() == pytest.approx(550, abs=15)


def test_erodibility_in_degrees_is_brought_to_the_river():
    line = tw.Centerline(LINE.xy + np.array([5e5, 1e5]), 100, "EPSG:32631")
    rock = tw.Raster(np.zeros((3, 3)), (0.1, 0, 2.95, 0, -0.1, 1.05), "EPSG:4326")
    assert line.distance_to(simulate(line, 20, erodibility=rock).final.xy).max() < 1.5


def test_a_channel_moves_by_its_local_width():
    widths = np.where(LINE.xy[:, 0] < 10_000, 100, 200)
    for mode, gain in (("local", 2), ("median", 1.5)):
        run = simulate(tw.Centerline(LINE.xy, widths), 0.5, widths=mode, spacing=25)
        same = simulate(LINE, 0.5, spacing=25).final
        moved = [
            run.centerlines[0]
            .distance_to(line.xy[(line.xy[:, 0] > 14e3) & (line.xy[:, 0] < 17e3)])
            .mean()
            for line in (run.final, same)
        ]
        assert moved[0] / moved[1] == pytest.approx(gain, rel=0.03)


def test_widths_stay_with_their_reach_through_cutoffs(mature):
    line = tw.Centerline(mature.xy, np.interp(mature.xy[:, 0], [0, 20_000], [150, 250]))
    run = simulate(line, 60, widths="local")
    x, widths = run.final.xy[:, 0], run.final.widths
    assert len(run.cutoffs) > 1
    assert np.abs(widths - np.interp(x, [0, 20_000], [150, 250])).mean() < 8


def test_a_small_trend_in_width_is_ignored():
    def final(last, mode):
        return simulate(
            tw.Centerline(LINE.xy, np.linspace(100, last, 400)), 5, widths=mode
        ).final.xy

    assert np.array_equal(final(110, "trend"), final(110, "median"))
    assert not np.array_equal(final(160, "trend"), final(160, "median"))


def test_random_banks_have_the_spread_asked_for():
    line = tw.Centerline(np.linspace((0, 0), rotated([400_000, 0], 30), 50), 100)
    moved = line.distance_to(simulate(line, 1, migration_rate=0, bank_drift=5).final.xy)
    assert np.sqrt(np.mean(moved**2)) == pytest.approx(5, rel=0.08)


def test_chutes_obey_their_rule(mature):
    def chutes(**options):
        return [c for c in simulate(mature, 30, **options).cutoffs if c.is_chute]

    found = chutes(chute_rate=0.05, chute_length=900, chute_ratio=3)
    assert len(found) > 3
    for cutoff in found:
        across = np.hypot(*(cutoff.loop.xy[0] - cutoff.loop.xy[-1]))
        assert across <= 900
        assert cutoff.loop.length >= 3 * across
    assert not chutes()
    assert not chutes(chute_rate=1, erodibility=everywhere(0))
    assert [c.time for c in chutes(chute_rate=0.05, seed=1)] != [
        c.time for c in chutes(chute_rate=0.05)
    ]


def test_everything_survives_saving_and_resuming(mature):
    line = tw.Centerline(mature.xy, np.linspace(150, 250, len(mature)))
    options = {
        "widths": "local",
        "chute_rate": 0.02,
        "bank_variation": 0.3,
        "bank_drift": 1,
        "seed": 4,
    }
    for ground in ([(BOX, 0.4)], everywhere(0.8)):
        whole = simulate(line, 40, erodibility=ground, **options)
        simulate(line, 15, erodibility=ground, **options).save("a.npz")
        again = pickle.loads(pickle.dumps(tw.load("a.npz"))).resume(25)
        assert np.array_equal(again.final.xy, whole.final.xy)
        assert np.array_equal(again.final.widths, whole.final.widths)
        assert [c.is_chute for c in again.cutoffs] == [c.is_chute for c in whole.cutoffs]
        assert shapely.LineString(whole.final.xy).is_simple


def test_the_floodplain_records_the_run(mature):
    run = simulate(mature, 80, save_every=1)
    plain = run.floodplain(20)
    np.testing.assert_array_equal(plain.age, simulate(mature, 80).floodplain(20).age)

    def at(raster, xy):
        return raster.values[tuple(grid_of(raster).position(xy).astype(int).T)]

    areas = plain.summary()
    assert areas["channel_area"] == pytest.approx(200 * run.final.length, rel=0.01)
    assert (at(plain.deposit, run.final.xy[1:-1]) == 3).all()
    last = run.cutoffs[-1]
    oxbow = at(plain.deposit, last.loop.xy) == 2
    assert oxbow.mean() > 0.5
    assert at(plain.age, last.loop.xy)[oxbow] == pytest.approx(80 - last.time, abs=1e-4)

    cells = np.flatnonzero(plain.deposit.values == 1)[::200]
    points = grid_of(plain.age).centres(cells, frame_of(mature))
    covered = np.array([line.distance_to(points) < 100 for line in run.centerlines[::-1]])
    assert np.median(np.abs(plain.age.values.flat[cells] - covered.argmax(axis=0))) < 1
    plain.save("a.npz")
    assert tw.load("a.npz").summary() == areas
    assert plain.plot().images


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"erodibility": 0.5}, "must be a Raster"),
        ({"erodibility": everywhere(-1)}, "erodibility must be"),
        ({"erodibility": [(BOX, np.nan)]}, "erodibility must be"),
        ({"erodibility": everywhere(0, (1, 0, 9e6, 0, -1, 0))}, "far from the river"),
        ({"chute_ratio": 1}, "chute_ratio"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(tw.InputError, match=cause):
        simulate(LINE, 1, **options)
