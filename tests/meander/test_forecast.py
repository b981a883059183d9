"""Calibration, hindcasts and ensembles."""

import numpy as np
import pytest
import shapely
from scipy.stats import binom

import thalweg as tw
from support import data, run_python
from thalweg._types._frame import frame_of
from thalweg._types._raster import grid_of
from thalweg.meander import calibrate, forecast, hindcast, simulate, straight_channel


@pytest.fixture(scope="module")
def before():
    return simulate(straight_channel(40_000), 280, ends="periodic").final


def noisy(line, seed):
    return tw.Centerline(
        line.xy + np.random.default_rng(seed).normal(0, 10, line.xy.shape), line.width
    )


@pytest.mark.parametrize(("rate", "decay", "years"), [(20, 300, 20), (8, 700, 30), (45, 450, 5)])
@pytest.mark.slow
def test_known_parameters_come_back_through_noise_and_cutoffs(before, rate, decay, years):
    after = simulate(before, years, migration_rate=rate, decay_length=decay).final
    fit = calibrate(noisy(before, 1), noisy(after, 2), years)
    assert fit.parameters == pytest.approx(
        {"migration_rate": rate, "decay_length": decay, "spacing": 200 / 3}, rel=0.05
    )


def test_the_optional_parameters_come_back(before):
    truth = {"migration_rate": 20, "decay_length": 500, "gamma": 1.9, "quarter_wavelength": 1200}
    after = simulate(before, 15, weighting="damped_cosine", omega=-1, **truth).final
    found = calibrate(before, after, 15).parameters
    assert {name: found[name] for name in truth} == pytest.approx(truth, rel=0.05)
    law = [(0.3, 0.3), (5, 0.3 + 0.4 * 4.7)]
    after = simulate(before, 15, migration_rate=20, rate_law=law, gamma=2).final
    assert calibrate(
        before, after, 15, fit_rate_law=True, gamma=2, weighting="exponential"
    ).summary()["sharp_slope"] == pytest.approx(0.4, rel=0.1)


@pytest.mark.slow
def test_coverage_of_intervals_and_bands_where_the_banks_are_random(before):
    """This is a frequency over fixed trials, so it takes a loop and not Hypothesis."""
    trials, contains_truth, covered = 40, [], []
    for seed in range(trials):
        after = simulate(
            before, 15, migration_rate=15, bank_variation=0.3, bank_drift=1, seed=100 + seed
        ).final
        fit = calibrate(before, after, 15, reach=(0, 0.5), fit_gamma=False, fit_weighting=False)
        low, high = fit.intervals["migration_rate"]
        assert 1.05 < high / low < 1.8
        contains_truth.append(low < 15 < high)
        covered.append(hindcast(before, after, 15, fit, 39, reach=(0.5, 1)).coverage())
    # A true 90% interval falls below this count, which is 31, less than once in a hundred.
    assert sum(contains_truth) >= binom.ppf(0.01, trials, 0.9)
    assert 0.85 < np.mean(covered) < 0.97


@pytest.mark.slow
def test_a_bend_pinned_against_a_bluff_stays_pinned(before):
    free = simulate(before, 15, migration_rate=15).final
    middle = free.xy[len(free) // 3 : -len(free) // 3]
    apex = middle[before.distance_to(middle).argsort()[-40]]
    bluff = tw.Polygon(apex + 700 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]))
    after = simulate(before, 15, migration_rate=15, erodibility=bluff).final

    def moved(**options):
        later = simulate(
            after,
            15,
            **calibrate(
                before, after, 15, fit_gamma=False, fit_weighting=False, **options
            ).parameters,
        ).final
        return later.distance_to(after.xy[np.abs(after.xy - apex).max(axis=1) < 450]).mean()

    assert moved(fit_erodibility=True) < 0.25 * moved(fit_local_rates=False)
    assert moved() < 0.4 * moved(fit_local_rates=False)


def test_a_hindcast_counts_cutoffs(before):
    run = simulate(before, 20, migration_rate=20)

    def counts(after, rate):
        summary = hindcast(before, after, 20, {"migration_rate": rate}, 1).summary()
        return [summary[f"cutoffs_{kind}"] for kind in ("predicted", "missed", "false")]

    found = counts(run.final, 20)
    assert found[0] > 0
    assert found[1:] == [0, 0]
    assert counts(run.final, 0.01) == [0, found[0], 0]
    assert counts(simulate(before, 0.1).final, 20) == [0, 0, found[0]]


def test_an_ensemble_is_the_sum_of_its_members(before):
    options = {"migration_rate": 20, "bank_variation": 0.4}
    found = forecast(before, 20, options, members=6, cell_size=40)
    runs = [simulate(before, 20, seed=seed, save_every=0.5, **options) for seed in range(6)]
    cells = np.flatnonzero(found.probability.values)[::40]
    points = grid_of(found.probability).centres(cells, frame_of(before))
    wet = np.array([[line.distance_to(points) < 100 for line in run.centerlines] for run in runs])
    assert np.abs(found.probability.values.flat[cells] - wet.any(axis=1).mean(axis=0)).mean() < 0.01
    sure = wet.any(axis=1).all(axis=0)
    assert (
        np.abs(found.arrival.values.flat[cells] - wet.argmax(axis=1).mean(axis=0) / 2)[sure].mean()
        < 0.5
    )
    assert found.summary()["expected_cutoffs"] == pytest.approx(
        np.mean([len(run.cutoffs) for run in runs]), rel=0.1
    )
    site = found.cutoffs[0]
    near = [any(np.hypot(*(c.loop.xy[0] - site[:2])) < 900 for c in run.cutoffs) for run in runs]
    assert site.probability == np.mean(near)
    found.save("a.npz")
    assert (tw.load("a.npz").summary(), tw.load("a.npz").cutoffs) == (
        found.summary(),
        found.cutoffs,
    )


@pytest.mark.slow
def test_the_same_bits_on_any_number_of_threads():
    code = """
import hashlib, thalweg as tw
m = tw.meander
line = m.simulate(m.straight_channel(15_000), 250, ends="periodic").final
fit = m.calibrate(line, m.simulate(line, 5, bank_variation=0.3).final, 5)
f = m.forecast(line, 10, fit, 12)
maps = f.probability.values.tobytes() + f.arrival.values.tobytes()
print(hashlib.md5(maps).hexdigest(), f.cutoffs)
"""
    assert run_python(code, THALWEG_THREADS="1") == run_python(code, THALWEG_THREADS="3")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "dates", "width", "skill", "plain_skill", "coverage", "missed"),
    [
        ("Jurua_{}.csv", ("19871012", "20170710"), None, 0.581, 0.57, 0.96, 1),
        ("Purus_{}_cl.shp", ("19870701", "20170804"), 273, 0.418, 0.38, 0.94, 2),
        ("Mamore_{}.csv", ("19861105", "19890708"), None, 0.249, 0.17, 0.81, 2),
    ],
    ids=["Jurua", "Purus", "Mamore"],
)
def test_real_rivers_score_as_documented(name, dates, width, skill, plain_skill, coverage, missed):
    """These are the figures of docs/validation.md.

    The defaults were chosen on these rivers, so this guards against regressions. It is no evidence
    of the skill on other rivers.
    """
    before, after = (
        tw.read_centerline(data(f"rivers/{name.format(d)}"), width=width) for d in dates
    )
    fit = calibrate(before, after, dates, reach=(0, 0.5))
    check = hindcast(before, after, dates, fit, reach=(0.5, 1))
    assert check.skill == pytest.approx(skill, abs=0.001)
    assert check.coverage(0.9) == pytest.approx(coverage, abs=0.005)
    cutoffs = (check.cutoffs_predicted, check.cutoffs_missed, check.cutoffs_false)
    assert list(map(len, cutoffs)) == [0, missed, 0]

    plain = calibrate(before, after, dates, reach=(0, 0.5), fit_gamma=False, fit_weighting=False)
    plain_check = hindcast(before, after, dates, plain, members=1, reach=(0.5, 1))
    assert plain_check.skill == pytest.approx(plain_skill, abs=0.005)

    # Shapely measures the same skill independently.
    first, last = (np.hypot(*(after.xy - end).T).argmin() for end in before.xy[[0, -1]])
    points = shapely.points(after.xy[(first + last) // 2 : last - (last - first) // 20 : 10])
    lines = (before, simulate(before, fit.years, **fit.parameters).final)
    old, new = (shapely.distance(points, shapely.LineString(line.xy)).mean() for line in lines)
    assert check.skill == pytest.approx(1 - new / old, abs=0.003)


def test_refusals(before):
    after = simulate(before, 2).final
    for work, cause in (
        (lambda: calibrate(before, before, 5), "hardly moved"),
        (lambda: calibrate(after, before, 2), "earlier survey comes first"),
        (lambda: calibrate(before, after, 2, reach=(0.6, 0.5)), "two increasing fractions"),
        (lambda: calibrate(before, after, 2, gamma=2, fit_gamma=True), "not both"),
        (lambda: calibrate(before, after, 2, gama=2), "gama isn't a parameter"),
        (lambda: forecast(before, 2, {}, members=0), "members must be"),
        (lambda: forecast(before, 2, {}, cell_size=0.01), "past the limit"),
        (lambda: forecast(before, 2, 60), "fit must come from calibrate"),
    ):
        with pytest.raises(tw.InputError, match=cause):
            work()


@pytest.mark.slow
def test_command(before, command):
    before.write("a.csv")
    simulate(before, 10, migration_rate=20, bank_variation=0.2).final.reverse().write("b.gpkg")
    files = ("-o", "p.tif", "-o", "c.csv", "--arrival", "t.tif", "--plot", "m.png")
    said = command.json(
        "forecast",
        "a.csv",
        "b.gpkg",
        "--between",
        10,
        "--years",
        15,
        "--members",
        20,
        "--no-fit-gamma",
        "--no-fit-weighting",
        *files,
    )
    assert said["fit"]["migration_rate"] == pytest.approx(20, rel=0.15)
    assert said["held_out"]["skill"] > 0.6
    assert tw.read_raster("p.tif").values.max() == 1
    assert np.nanmax(tw.read_raster("t.tif").values) <= 15
    assert np.loadtxt("c.csv", delimiter=",", skiprows=1, ndmin=2)[:, 4].sum() == pytest.approx(
        said["forecast"]["expected_cutoffs"]
    )
    command("meander", "a.csv", "--years", 9, "--erodibility", "p.tif", "-o", "age.tif")
    assert np.nanmax(tw.read_raster("age.tif").values) <= 9
