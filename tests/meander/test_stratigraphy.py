"""The deposits against exact answers, a direct evaluation of their equations, and meanderpy."""

import functools
import itertools

import numpy as np
import pytest

import meanderpy_strata
import thalweg as tw
from freeze import FOLDER
from support import rotated, wavy
from thalweg._base._result import pack, unpack
from thalweg.meander import simulate, straight_channel, stratigraphy
from timing import on_threads

AIR, SUBSTRATE, POINT_BAR, LEVEE, OVERBANK, OXBOW = range(6)
NO_MUD = {"levee_rate": 0, "overbank_rate": 0, "oxbow_rate": 0}


@functools.cache
def river(**options):
    return simulate(straight_channel(9000, seed=1), 500, ends="periodic", depth=6, **options)


def straight(y, width=100):
    return tw.Centerline([(x, y) for x in range(0, 2001, 50)], width)


@pytest.mark.parametrize("rate", [0, 0.01, -0.02, [(0, 0.02), (200, -0.03), (400, 0.01)]])
@pytest.mark.slow
def test_volume_is_conserved_and_surfaces_never_cross(rate):
    strata = river(slope=3e-4).stratigraphy(100, aggradation_rate=rate)
    change = (strata.surface.values - strata.initial_surface.values).sum() * 100**2
    assert strata.eroded_volume > 1e8
    assert strata.deposited_volume - strata.eroded_volume == pytest.approx(change, rel=1e-9)
    surfaces = strata.time_surfaces(np.append(-1, strata.times))
    assert (np.diff(surfaces, axis=0) >= 0).all()
    np.testing.assert_allclose(surfaces[-1], strata.surface, atol=1e-5)
    np.testing.assert_allclose(surfaces[-1] - surfaces[0], strata.thickness, atol=1e-5)


@pytest.mark.parametrize(("depth", "angle"), [(3, 0), (8, 35)])
def test_a_channel_that_shifts_sideways_leaves_a_sheet_as_thick_as_its_depth(depth, angle):
    lines = [tw.Centerline(rotated(straight(y).xy, angle), 100) for y in range(0, 1000, 4)]
    strata = stratigraphy(lines, range(250), depth=depth, scroll_height=0, **NO_MUD)
    for place in rotated(np.array([(500, 201.0), (1000, 450), (1500, 703)]), angle):
        well = strata.borehole(*place)
        assert well.base[0] == pytest.approx(-depth, rel=0.002)
        # The Gaussian bar ends 1% of the depth below the banks.
        assert (well.top - well.base).sum() == pytest.approx(depth, rel=0.02)
        assert set(well.facies) == {POINT_BAR}
    assert strata.sand_fraction == pytest.approx(1)


@pytest.mark.slow
def test_the_share_of_sand_falls_as_aggradation_rises():
    rates = (0, 0.002, 0.005, 0.01, 0.02, 0.05)
    shares = [river().stratigraphy(100, aggradation_rate=rate).sand_fraction for rate in rates]
    assert (np.diff(shares) < 0).all(), shares
    assert shares[-1] < shares[0] - 0.1


@pytest.mark.slow
def test_the_surfaces_agree_with_meanderpy():
    """It draws the centerline in whole cells, so the difference falls with their size."""
    errors = []
    for cell_size in (20, 10):
        case = meanderpy_strata.growing_bends(5000, 15, cell_size)
        ours = meanderpy_strata.ours(case).time_surfaces()
        # meanderpy ends the channel at the edges of its grid.
        inner = np.s_[:, :, 400 // cell_size : -400 // cell_size]
        difference = (ours - meanderpy_strata.theirs(case))[inner]
        errors.append(np.sqrt(np.mean(difference**2)))
        assert np.corrcoef(ours[inner].ravel(), (ours[inner] - difference).ravel())[0, 1] > 0.99
    assert errors[1] < 0.02 * meanderpy_strata.DEPTH
    assert errors[1] < 0.7 * errors[0]


def test_the_search_for_the_nearest_segment_misses_nothing():
    """The equations are evaluated directly, with distances from another part of the library."""
    run = river(save_every=20)
    options = {"asymmetry": 0, "scroll_height": 0, "oxbow_rate": 0, "aggradation_rate": 0.01}
    strata = stratigraphy(run.centerlines, run.times, cell_size=70, **options)
    voxels = strata.voxels(6)
    points = np.dstack(np.meshgrid(voxels.x, voxels.y)).reshape(-1, 2)
    z = np.zeros(len(points))
    for line, time in zip(run.centerlines, run.times, strict=True):
        distance, bed = line.distance_to(points), 0.01 * time - 6
        u = distance / 100
        bar = bed + 6 * (1 - np.exp(-(u**2) / (2 * 0.66**2)))
        z = np.where(u <= 2, np.maximum(np.minimum(z, bed + 6 * u**2), bar), z)
        rate = 0.002 + 0.03 * np.maximum(np.exp(-distance / 150) - np.exp(-5), 0)
        fraction = min(time, 20) * rate / (1 + 10 * rate)
        z += (distance >= 120) * fraction * np.maximum(bed + 7.5 - z, 0)
    np.testing.assert_allclose(strata.surface.values.ravel(), z, atol=1e-9)
    assert "gaps" in strata.notes[0]


def test_mud_thins_away_from_the_channel_as_the_exact_solution_does():
    strata = stratigraphy([straight(0)] * 101, range(101), cell_size=50, depth=4)
    for y, facies in ((70, LEVEE), (150, LEVEE), (300, OVERBANK), (390, OVERBANK)):
        rate = 0.002 + 0.03 * max(np.exp(-y / 75) - np.exp(-5), 0)
        well = strata.borehole(1000, -y)
        assert well.surface == pytest.approx(1 - np.exp(-100 * rate), rel=1e-4)
        assert set(well.facies) == {facies}
        np.testing.assert_array_equal(well.age, np.arange(100)[::-1])


def test_an_abandoned_channel_fills_exponentially():
    lines, rates = [straight(0)] + [straight(900)] * 200, NO_MUD | {"oxbow_rate": 0.01}
    well = stratigraphy(lines, range(201), cell_size=100, depth=4, **rates).borehole(1000, 0)
    np.testing.assert_allclose(well.top, -4 * np.exp(-0.01 * np.arange(1, 201)), rtol=1e-4)
    assert set(well.facies) == {OXBOW}


@pytest.mark.parametrize("turn", [1, -1])
def test_the_deepest_point_is_toward_the_outer_bank(turn):
    angles = turn * np.linspace(-1.5, 1.5, 200)
    line = tw.Centerline(300 * np.column_stack([np.cos(angles), np.sin(angles)]), 100)
    section = stratigraphy([line], [0], depth=4).section([(200, 0), (400, 0)], spacing=0.25)
    assert section.surface.min() == pytest.approx(-4, abs=1e-3)
    assert section.xy[section.surface.argmin(), 0] == pytest.approx(300 + 30 / 2**0.5, abs=0.3)


def test_scroll_bars_have_the_stated_spacing():
    lines = [straight(y) for y in range(0, 900, 3)]
    strata = stratigraphy(lines, range(300), cell_size=100, **NO_MUD)
    top = strata.section([(1000, 0), (1000, 600)], spacing=1).surface[:600]
    assert abs(np.fft.rfft(top - top.mean())).argmax() == 600 / 30


def test_the_bed_follows_its_slope_and_its_schedule():
    schedule = [(10, 0.1), (20, -0.05)]
    options = {"slope": 1e-3, "bed_elevation": 50, "aggradation_rate": schedule}
    run = simulate(straight(0), 60, migration_rate=0, depth=3, **options)
    strata = run.stratigraphy(100)
    for year in (0, 8, 16, 30, 60):
        time, _, distance, elevation = strata.bed_profile(year)
        rise = np.interp(time, [10, 20, 60], [0, 1, -1])
        np.testing.assert_allclose(elevation, 50 + rise - 1e-3 * distance, atol=1e-9)


def test_a_cutoff_leaves_a_step_that_spreads():
    run = river(slope=5e-4)
    strata = run.stratigraphy(200)
    cutoff = max(run.cutoffs, key=lambda each: each.loop.length * (each.time < 470))
    after = np.searchsorted(strata.times, cutoff.time)

    def steepest(deposits, time):
        _, xy, distance, elevation = deposits.bed_profile(time)
        is_near = np.hypot(*(xy[1:] - cutoff.loop.xy[0]).T) < 600
        return (-np.diff(elevation) / np.diff(distance))[is_near].max()

    before, then, later = (
        steepest(strata, t) for t in strata.times[[after - 1, after, after + 10]]
    )
    assert then > 2 * before
    assert later < 0.6 * then
    assert steepest(run.stratigraphy(200, diffusivity=0), strata.times[after]) > 3 * then


def test_the_ground_follows_a_valley_that_turns_back():
    angles = np.linspace(0, 5, 2000)
    line = tw.Centerline(20_000 * np.column_stack([np.cos(angles), np.sin(angles)]))
    strata = stratigraphy([line], [0], cell_size=200, slope=2e-4)
    _, xy, _, bed = strata.bed_profile()
    column, row = ((xy - strata.surface.transform[2::3]) / (200, -200)).astype(int).T
    # The river falls by 20 m. The ground's average of it is one-sided near the ends.
    error = abs(strata.initial_surface.values[row, column] - (bed + 6))
    assert error[50:-50].max() < 0.4
    assert error.max() < 1


def test_all_queries_tell_the_same_story():
    strata = river(slope=3e-4, aggradation_rate=0.005).stratigraphy(100)
    voxels = strata.voxels(0.25)
    assert set(np.unique(voxels.facies)) == set(range(6))
    assert (voxels.facies[0] == SUBSTRATE).all()
    np.testing.assert_array_equal(np.isnan(voxels.age), voxels.facies <= SUBSTRATE)
    assert not (np.diff(voxels.age, axis=0) > 0).any()
    sand = np.count_nonzero(voxels.facies == POINT_BAR) * 0.25 * 100**2
    assert sand == pytest.approx(strata.summary()["sand_volume"], rel=0.005)
    row = len(voxels.y) // 2
    y = voxels.y[row]
    section = strata.section([(voxels.x[0], y), (voxels.x[-1], y)], layer_height=0.25)
    np.testing.assert_array_equal(section.facies, voxels.facies[np.isin(voxels.z, section.z), row])
    for column, x in enumerate(voxels.x):
        base, top, facies, age, surface = strata.borehole(x, y)
        assert surface == strata.surface.values[row, column]
        sand = (top - base)[facies == POINT_BAR].sum()
        assert sand == pytest.approx(strata.sand_thickness.values[row, column], abs=1e-5)
        found = strata.sample(np.column_stack(np.broadcast_arrays(x, y, top)))
        np.testing.assert_array_equal(found.facies, facies)
        np.testing.assert_allclose(found.age, age, rtol=1e-6)
        assert strata.sample((x, y, surface + 1e-6)).facies == AIR


def test_neither_threads_nor_saved_lines_nor_bounds_change_a_bit():
    first, *others = (
        on_threads(1, lambda: river().stratigraphy(100))(),
        on_threads(3, lambda: river().stratigraphy(100))(),
        river(save_every=7).stratigraphy(100),
    )
    for other in others:
        assert other.summary() == first.summary()
        np.testing.assert_array_equal(other.surface, first.surface)
    assert first.notes == ()
    np.testing.assert_array_equal(first.bed_profile().xy, river().final.xy)
    part = river().stratigraphy(100, bounds=(2000, -500, 4300, 700)).surface
    column, row = np.subtract(part.transform[2::3], first.surface.transform[2::3]) / (100, -100)
    np.testing.assert_array_equal(part, first.surface.values[int(row) :, int(column) :][:12, :23])


@pytest.mark.slow
def test_the_default_interval_between_floods_is_close_to_the_limit():
    coarse, fine = (river().stratigraphy(100, max_shift=shift) for shift in (None, 8))
    assert coarse.summary()["sand_volume"] == pytest.approx(fine.summary()["sand_volume"], rel=0.04)
    assert coarse.sand_fraction == pytest.approx(fine.sand_fraction, abs=0.03)


def test_the_bed_does_not_move_the_centerline_and_survives_saving():
    line, schedule = tw.Centerline(wavy()), np.array([(0, 0.01), (5, 0)])
    run = simulate(line, 10, depth=5, slope=1e-4, aggradation_rate=schedule)
    np.testing.assert_array_equal(run.final.xy, simulate(line, 10).final.xy)
    run.save("run.npz")
    longer = tw.load("run.npz").resume(10).stratigraphy(100)
    assert longer.bed_profile().elevation[0] == pytest.approx(-4.95)
    assert simulate(line, 1, depth=5, friction=0.01).stratigraphy(200).parameters["depth"] == 5


def test_an_old_run_has_deposits():
    """It was made with other time steps than today's, so the replay departs from it."""
    run = tw.load(FOLDER / "meander-1.npz")
    strata = run.stratigraphy(100)
    assert strata.parameters["depth"] == 6
    assert np.median(run.final.distance_to(strata.bed_profile().xy)) < run.final.width / 4
    assert "another version" in strata.notes[0]


def test_saved_lines_correct_a_replay_that_departs():
    """Other time steps stand for another version of the model."""
    distances = []
    for save_every in (None, 10):
        run = river(time_step=0.1, save_every=save_every)
        entries = pack(run)
        entries["parameters"] = entries["parameters"] | {"time_step": 0.08}
        strata = unpack(tw.meander.Run, entries).stratigraphy(200)
        distances.append(run.final.distance_to(strata.bed_profile().xy).mean())
    assert 0 < distances[1] < min(1, distances[0] / 10)


def test_local_widths_shape_the_channel():
    line = tw.Centerline(straight(0).xy, np.linspace(60, 140, 41))
    strata = stratigraphy([line], [0], depth=4)
    for x, half in itertools.product((500, 1500), (-0.5, 0.5)):
        bank = half * (60 + 0.04 * x)
        assert (
            strata.borehole(x, 0.99 * bank).surface < 0 == strata.borehole(x, 1.01 * bank).surface
        )
