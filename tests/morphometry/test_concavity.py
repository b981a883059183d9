"""Concavity and steepness, on profiles that are built from a known law and beside TopoToolbox."""

import functools
import json
import pickle

import numpy as np
import pytest
from PIL import Image

import thalweg as tw
from support import data
from thalweg._base._result import pack

CONCAVITIES = (0.3, 0.45, 0.6, 0.75)
ESTIMATES = ("concavity", "slope_area_concavity")


@functools.cache
def plan(seed=0, *, is_forest=False, size=80):
    """Give the streams that drain a quarter of a square kilometre, on cells of 100 m."""
    outlets = "edges" if is_forest else [(size - 1, size // 2)]
    cells = tw.drainage.grow((size, size), seed=seed, cell_size=100, outlets=outlets)
    cells = tw.drainage.capture(cells).network
    kept = np.flatnonzero(cells.area >= 25e4)
    receiver = cells.receiver[kept]
    receiver = np.where(receiver < 0, -1, np.searchsorted(kept, receiver))
    return tw.Network(cells.xy[kept], receiver, area=cells.area[kept])


def climb(net, steps, combine=np.add):
    """Combine values up the streams from their outlets."""
    values, receiver = np.array(steps, dtype=float), net.receiver
    for node in net.upstream_first[::-1]:
        if receiver[node] >= 0:
            values[node] = combine(values[node], values[receiver[node]])
    return values


def graded(net, concavity, slope=0.08, area=None):
    """Give the elevations of streams that have ``slope`` where they drain a square kilometre."""
    area = net.area if area is None else area
    return climb(net, slope * (area / 1e6) ** -concavity * net.segment_lengths)


def with_heights(net, elevation, area=None):
    area = net.area if area is None else area
    return tw.Network(net.xy, net.receiver, area=area, elevation=elevation)


def noise(net, seed=0):
    return np.random.default_rng(seed).normal(size=len(net))


def as_in_a_dem(net, elevation, seed=0):
    """Add a metre of noise, round to whole metres, and fill the depressions."""
    return with_heights(net, climb(net, np.round(elevation + noise(net, seed)), max))


def lone_stream(concavity, spacing=30.0):
    """Integrate S = 0.08 (A / 1 km2)^-concavity exactly, for A = 1.5 x^1.8."""
    x, power = np.arange(500, 20_000, spacing), 1 - 1.8 * concavity
    elevation = 0.08 * 1.5e-6**-concavity * (x[-1] ** power - x**power) / power
    receiver = [*range(1, len(x)), -1]
    return tw.Network(np.column_stack([x, 0 * x]), receiver, area=1.5 * x**1.8, elevation=elevation)


def covers(measures, name, truth):
    low, high = getattr(measures, f"{name}_interval")
    return low <= truth <= high


@pytest.fixture(scope="module")
def river():
    return as_in_a_dem(plan(), graded(plan(), 0.35))


@pytest.mark.parametrize("concavity", CONCAVITIES)
@pytest.mark.parametrize("spacing", [30.0, 100.0])
def test_an_exact_profile_under_a_metre_of_noise(concavity, spacing):
    net = lone_stream(concavity, spacing)
    m = tw.measure(with_heights(net, net.elevation + noise(net)))
    for name in ESTIMATES:
        assert getattr(m, name) == pytest.approx(concavity, abs=0.03)
        assert covers(m, name, concavity)


@pytest.mark.parametrize("concavity", CONCAVITIES)
def test_whole_metres_and_filled_depressions(concavity):
    net = plan()
    m = tw.measure(as_in_a_dem(net, graded(net, concavity)))
    for name in ESTIMATES:
        assert getattr(m, name) == pytest.approx(concavity, abs=0.03)
        assert np.ptp(getattr(m, f"{name}_interval")) < 0.06


@pytest.mark.parametrize("concavity", CONCAVITIES)
def test_gentle_streams_and_reservoirs(concavity):
    net = plan()
    gentle = as_in_a_dem(net, graded(net, concavity, slope=0.01))
    dammed = as_in_a_dem(net, graded(net, concavity) + 25 * (noise(net, 1) > 2.2))
    assert (gentle.elevation == gentle.elevation[gentle.receiver]).mean() > 0.3
    for streams in (gentle, dammed):
        assert tw.measure(streams).concavity == pytest.approx(concavity, abs=0.03)


@pytest.mark.parametrize("concavity", CONCAVITIES)
@pytest.mark.parametrize("is_forest", [False, True])
def test_knickpoints_mislead_slope_against_area_but_not_chi(concavity, is_forest):
    net = plan(is_forest=is_forest)
    old = graded(net, concavity)
    knick = np.median(old)
    m = tw.measure(as_in_a_dem(net, np.where(old < knick, 2.5 * old, old + 1.5 * knick + 20)))
    assert m.concavity == pytest.approx(concavity, abs=0.03)
    assert m.slope_area_concavity < concavity - 0.05


@pytest.mark.parametrize("concavity", CONCAVITIES)
def test_basins_differ_in_base_level_and_steepness_and_some_are_cut_by_the_edge(concavity):
    net = plan(is_forest=True, size=110)
    outlet = climb(net, np.arange(len(net)) * (net.receiver < 0)).astype(int)
    slope, base = 0.08 * np.exp(0.5 * noise(net, 1))[outlet], 300 * noise(net, 2)[outlet]
    whole = tw.measure(as_in_a_dem(net, base + graded(net, concavity, slope)))
    assert whole.slope_area_concavity == pytest.approx(concavity, abs=0.03)
    unseen = net.accumulate(2e7 * np.isin(np.arange(len(net)), net.sources[::25]))
    cut = tw.measure(as_in_a_dem(net, base + graded(net, concavity, slope, net.area + unseen)))
    assert (whole.concavity, cut.concavity) == pytest.approx((concavity, concavity), abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("errors", ["of the DEM", "of each link", "of each rock"])
def test_the_intervals_cover_the_truth_and_are_not_idly_wide(errors):
    """Steepness varies by 30% between links, or between patches of rock about 2 km across."""
    found = {name: [] for name in ESTIMATES}
    for seed in range(100):
        net, random = plan(seed % 5), np.random.default_rng(seed)
        waves = net.xy @ random.normal(size=(2, 30)) / 800 + random.uniform(0, 2 * np.pi, 30)
        variation = {
            "of the DEM": 0,
            "of each link": random.normal(size=len(net))[net.links.label],
            "of each rock": np.cos(waves).sum(axis=1) / 15**0.5,
        }[errors]
        m = tw.measure(as_in_a_dem(net, graded(net, 0.45, 0.08 * np.exp(0.3 * variation)), seed))
        for name, rows in found.items():
            rows.append((getattr(m, name) - 0.45, np.ptp(getattr(m, f"{name}_interval")) / 2))
    for rows in found.values():
        error, margin = np.transpose(rows)
        # A true 95% interval covers fewer than 88 of 100 once in 700 trials.
        assert (abs(error) <= margin).sum() >= 88
        assert np.median(margin) < max(4 * error.std(), 0.01)


@pytest.mark.parametrize("reference", [0.45, 0.6])
def test_steepness_is_the_slope_at_one_square_metre(reference):
    net = plan()
    m = tw.measure(as_in_a_dem(net, graded(net, reference)), reference_concavity=reference)
    assert m.steepness == pytest.approx(0.08 * 1e6**reference, rel=0.005)
    assert f"m^{2 * reference:g} (at a concavity of {reference})" in str(m)


@pytest.mark.parametrize("z", [0.0, -0.25, -0.7, -1.0])
def test_a_model_gives_back_its_own_exponent(z):
    run = tw.drainage.capture(tw.drainage.grow((30, 30)), z=z)
    assert tw.measure(run, z="measured").z == pytest.approx(z, abs=1e-3)


def test_neither_numbering_nor_datum_matters(river):
    order = np.random.default_rng(0).permutation(len(river))
    receiver = np.where(river.receiver < 0, -1, np.argsort(order)[river.receiver])[order]
    values = {"area": river.area[order], "elevation": river.elevation[order] - 4000}
    m, other = tw.measure(river), tw.measure(tw.Network(river.xy[order], receiver, **values))
    for name in (*ESTIMATES, "steepness"):
        assert getattr(other, name) == pytest.approx(getattr(m, name), rel=1e-3)


def test_a_large_network_is_fitted_at_a_sample_of_its_nodes():
    net = tw.drainage.grow((250, 250), cell_size=30)
    m = tw.measure(as_in_a_dem(net, graded(net, 0.4)))
    assert m.concavity == pytest.approx(0.4, abs=0.005)
    assert len(pickle.dumps(m._graphs)) < 300_000


def undefined_cases():
    net, line = plan(), lone_stream(0.5)
    heights, fork = graded(net, 0.5), [(-3, 4), (3, 4), (0, 0), (0, -2)]
    return {
        "needs elevations": net,
        "and drainage areas": tw.Network(net.xy, net.receiver, elevation=heights),
        "level": with_heights(net, 7.0),
        "don't fall": with_heights(net, -heights),
        "scatter": with_heights(net, heights / 1000 + noise(net)),
        "factor of 2": with_heights(line, line.elevation, 1e8 + line.area / 10),
        "both a length and a drainage area": with_heights(net, heights, 0.0),
        "8 nodes": tw.Network(fork, [2, 2, 3, -1], area=[1, 1, 3, 4], elevation=[3, 3, 1, 0]),
        "no concavity from": with_heights(line, graded(line, 2.5)),
        "too extreme": with_heights(net, heights * 1e300),
    }


@pytest.mark.parametrize("reason", undefined_cases())
@pytest.mark.slow
def test_a_concavity_that_cannot_be_found_has_a_reason(reason):
    net = undefined_cases()[reason]
    m = tw.measure(net)
    assert (m.concavity, m.concavity_interval) == (None, None)
    assert reason in m.reasons["concavity"]
    values = json.loads(json.dumps(m.to_dict(), allow_nan=False))
    assert {name for name, value in values.items() if value is None} == set(m.reasons)
    assert reason in str(m)
    assert m.plot_chi().texts
    m.plot_profile()
    m.plot_slope_area()
    m.save("m.npz")
    assert tw.load("m.npz").reasons == m.reasons
    with pytest.raises(tw.InputError, match=f"z can't be measured, since .*{reason}"):
        tw.measure(net, z="measured")


@pytest.mark.parametrize("seed", range(40))
def test_any_forest_is_measured_or_has_reasons(seed):
    random = np.random.default_rng(seed)
    count = random.integers(2, 80)
    receiver = np.maximum(np.arange(count) - random.geometric(0.7, count), -1)
    net = tw.Network(random.integers(0, 9, (count, 2)), [-1, 0, *receiver[2:]])
    area = (net.accumulate() - seed % 2) ** (seed % 3)
    m = tw.measure(with_heights(net, climb(net, random.integers(-1, 3, count)), area))
    values = json.loads(json.dumps(m.to_dict(), allow_nan=False))
    assert {name for name, value in values.items() if value is None} == set(m.reasons)


def test_measures_without_profiles_pack_nothing_new():
    packed = json.dumps(pack(tw.measure(plan()))["fields"])
    assert not any(word in packed for word in ("concavity", "steepness", "graphs"))


def test_saved_measures_keep_their_values_and_graphs(river):
    m = tw.measure(river)
    m.save("m.npz")
    for again in (tw.load("m.npz"), pickle.loads(pickle.dumps(m))):
        assert again.to_dict() == m.to_dict()
        assert again.concavity_interval == m.concavity_interval
        np.testing.assert_equal(*(each.plot_chi().lines[0].get_data() for each in (m, again)))


def test_the_graphs_show_the_law(river):
    m = tw.measure(river)
    distance, elevation = m.plot_profile().lines[0].get_data()
    assert distance[0] == 0
    assert 0.7 < 1000 * distance[-1] / m.main_length < 1.001
    chi, same_elevation = m.plot_chi().lines[0].get_data()
    np.testing.assert_equal(same_elevation, elevation)
    assert np.corrcoef(chi, elevation)[0, 1] > 0.999
    area, slope = m.plot_slope_area().lines[0].get_data()
    assert np.median(slope / (area / 1e6) ** -0.35) == pytest.approx(0.08, rel=0.03)


def test_junction_angles_use_the_measured_exponent(river):
    m = tw.measure(river, z="measured")
    assert m.z == -m.concavity
    assert m.junction_angle_bias == tw.measure(river, z=m.z).junction_angle_bias
    assert m.junction_angle_bias != tw.measure(river).junction_angle_bias
    with pytest.raises(tw.InputError, match="pass the z of measure"):
        m.junctions.predicted(z="measured")


def test_bad_options(river):
    with pytest.raises(tw.InputError, match="z must be one of measured, not 'guessed'"):
        tw.measure(river, z="guessed")
    with pytest.raises(tw.InputError, match="reference_concavity must be from 0 to 1"):
        tw.measure(river, reference_concavity=-0.45)
    with pytest.raises(tw.InputError, match=r"measured z of 0\.3 isn't from -1 to 0"):
        tw.measure(with_heights(river, graded(river, -0.3)), z="measured")


def test_compare_runs_its_models_at_the_measured_exponent(river):
    square = tw.Polygon(
        river.xy.mean(axis=0) + 4500 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    )
    run = functools.partial(tw.compare, river, square, models=["capture", "anneal"], members=1)
    found, default = run(z="measured"), run()
    assert (found.z, default.z) == (-tw.measure(river).concavity, -0.5)
    assert f"took z = {found.z:.3f} from the river's concavity" in found.notes
    given = run(z=found.z)
    for model, example in found.examples.items():
        assert example.length == given.examples[model].length != default.examples[model].length
    found.save("found.npz")
    assert tw.load("found.npz").z == found.z
    with pytest.raises(tw.InputError, match="z must be from -1 to 0"):
        run(z=0.5)


@pytest.mark.slow
def test_the_commands(river, command):
    river.save("river.npz")
    values = command.json("measure", "river.npz", "--z", "measured", "--plot", "river.png")
    assert -values["z"] == values["concavity"] == pytest.approx(0.35, abs=0.03)
    with Image.open("river.png") as picture:
        assert picture.height > 0.8 * picture.width
    assert "95% interval" in command("measure", "river.npz", "--z", "-0.4")
    assert "measured" in command.error("measure", "river.npz", "--z", "guessed")
    (left, low), (right, high) = river.xy.min(axis=0) - 50, river.xy.max(axis=0) + 50
    tw.Polygon([(left, low), (right, low), (right, high), (left, high)]).write("basin.csv")
    flags = ("--basin", "basin.csv", "--models", "capture", "--members", 1, "--z", "measured")
    assert "took z = -0.35" in command.json("compare", "river.npz", *flags)["notes"][0]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_big_tujunga_beside_topotoolbox():
    """TopoToolbox routes the DEM and finds chi and slopes, but has no fit of concavity."""
    topotoolbox = pytest.importorskip("topotoolbox")
    dem = topotoolbox.read_tif(str(data("dems/bigtujunga.tif")))
    flow = topotoolbox.FlowObject(dem)
    cells, filled = flow.flow_accumulation(), dem.fillsinks()
    streams = topotoolbox.StreamObject(flow, threshold=1000).klargestconncomps(1)
    receiver = np.full(len(streams.stream), -1)
    receiver[streams.source] = streams.target
    area, elevation = 900.0 * streams.ezgetnal(cells), streams.ezgetnal(filled)
    xy = np.column_stack(streams.coordinates)
    theirs = tw.Network(xy, receiver, area=area, elevation=elevation)

    def chi(concavity):
        return streams.chitransform(cells, a0=1.0, mn=concavity)

    trials, upward = np.arange(0.1, 0.9, 0.01), np.argsort(elevation, kind="stable")
    straightest = max(trials, key=lambda trial: np.corrcoef(chi(trial), elevation)[0, 1])
    least_disorder = min(trials, key=lambda t: abs(np.diff(chi(t)[upward])).sum() / chi(t).max())
    steepness = np.polyfit(chi(0.45), elevation, 1)[0]
    bins = np.digitize(np.log(area), np.linspace(*np.log([area.min(), area.max()]), 21)[1:-1])
    slope = streams.gradient(filled)
    means = [(area[bins == k].mean(), slope[bins == k].mean()) for k in np.unique(bins)]
    binned = -np.polyfit(*np.log(means).T, 1)[0]
    ours = tw.flow.route(tw.read_raster(data("dems/bigtujunga.tif"))).network(min_area=9e5)
    for net in (theirs, ours.split()[0]):
        m = tw.measure(net)
        assert m.concavity == pytest.approx(straightest, abs=0.05)
        assert m.concavity == pytest.approx(least_disorder, abs=0.05)
        assert m.slope_area_concavity == pytest.approx(binned, abs=0.05)
        assert m.steepness == pytest.approx(steepness, rel=0.03)
