"""The result, and the arguments of simulate."""

import pickle

import numpy as np
import pytest

import thalweg as tw
from support import wavy
from thalweg import _core
from thalweg._base._options import parameters_of
from thalweg.meander import simulate, straight_channel
from thalweg.meander._parameters import core_options

LINE = tw.Centerline(wavy())


def contents(run):
    lines = [*run.centerlines, *(cutoff.loop for cutoff in run.cutoffs)]
    arrays = [run.times, *run.history, *(line.xy for line in lines)]
    return [a.tobytes() for a in arrays], [c.time for c in run.cutoffs], run.summary()


@pytest.mark.parametrize("ends", ["pinned", "free", "periodic", "perturbed"])
@pytest.mark.parametrize("first", [0, 100, 133.25])
def test_a_continued_run_is_one_long_run(ends, first):
    options = {"ends": ends, "save_every": 50, "rate_law": [(0.5, 0.5), (1, 0.4)]}
    whole = simulate(LINE, 400, **options)
    simulate(LINE, first, **options).save("part.npz")
    assert whole.cutoffs
    assert contents(tw.load("part.npz").resume(400 - first)) == contents(whole)


def test_saving_often_does_not_change_the_result():
    often = simulate(LINE, 200, save_every=0.7)
    assert np.array_equal(often.final.xy, simulate(LINE, 200).final.xy)
    assert often.times[[1, -2, -1]] == pytest.approx([0.7, 199.5, 200])


def test_parameters_repeat_the_run():
    walls = [(-500, -900), (11_000, -900), (11_000, 900), (-500, 900)]
    run = simulate(LINE, 50, friction=0.01, depth=5, valley=walls)
    run.save("run.npz")
    assert contents(simulate(LINE, 50, **tw.load("run.npz").parameters)) == contents(run)
    assert contents(pickle.loads(pickle.dumps(run))) == contents(run)


def test_python_and_cpp_have_the_same_defaults():
    ours = core_options(simulate(LINE, 0).parameters, LINE.width)
    theirs = _core.meander.resolve(_core.meander.MeanderOptions())
    opaque = ("_", "erodibility", "local_rates")  # These are maps, which Python can't look into.
    for name in (name for name in dir(ours) if not name.startswith(opaque)):
        np.testing.assert_equal(getattr(ours, name), getattr(theirs, name), name)


def test_every_option_reaches_the_parameters():
    """The body of simulate lists its options by name, so a new one could be left out."""
    options = {
        "weighting": "damped_cosine",
        "reference_sinuosity": 1.1,
        "erodibility": tw.Polygon([(0, 0), (1, 0), (1, 1)]),
        "chute_length": 500,
        "time_step": 0.01,
        "save_every": 1,
    }
    options |= {"depth": 5, "slope": 1e-4, "bed_elevation": 80, "aggradation_rate": 0.001}
    options["local_rates"] = {"line": LINE, "persistence": 4, "survey_error": 0}
    options["local_rates"] |= dict.fromkeys(("factor", "drift", "shift"), np.ones(len(LINE)))
    walls = [(-500, -2000), (11_000, -2000), (11_000, 2000), (-500, 2000)]
    reached = simulate(LINE, 0, valley=walls, **options).parameters
    reached |= simulate(LINE, 0, valley_width=4000).parameters
    # The hydraulics become omega and gamma, and the DEM becomes an erodibility: see test_bluffs.py.
    converted = {"friction", "froude", "dem", "bluff_height", "bluff_erodibility", "height_unit"}
    assert parameters_of(simulate).keys() - reached.keys() == {"years", *converted}


def test_history_gives_the_speed_of_the_channel():
    run = simulate(LINE, 1)
    moved = run.centerlines[0].distance_to(run.final.xy).mean()
    assert run.history.mean_rate.mean() == pytest.approx(moved, rel=0.05)
    assert run.history.sinuosity[0] == pytest.approx(LINE.sinuosity, rel=1e-4)


def test_seeds_differ_and_repeat():
    first, again, other = (
        simulate(straight_channel(5000), 50, ends="perturbed", seed=seed) for seed in (1, 1, 2)
    )
    assert contents(first) == contents(again) != contents(other)


def test_an_unstable_step_is_refused_with_the_limit():
    with pytest.raises(tw.InputError, match=r"time_step 1 is unstable: the limit is 0\.35 years"):
        simulate(LINE, 10, time_step=1)
    coarse, fine = (simulate(LINE, 30, time_step=step).final for step in (0.3, 0.03))
    assert fine.distance_to(coarse.xy).max() < 3


def test_the_automatic_step_adds_little_to_the_error_of_the_spacing():
    """An evenly spaced line takes the longest steps, so this is the hardest case for them."""
    start = simulate(straight_channel(20_000), 30).final

    def error(line, reference):
        return np.sqrt((reference.resample(2).distance_to(line.xy) ** 2).mean())

    automatic = simulate(start, 60).final
    short_steps = simulate(start, 60, time_step=0.03).final
    converged = simulate(start, 60, spacing=12.5).final
    assert error(automatic, short_steps) < error(short_steps, converged) / 5
    assert error(automatic, converged) < 1.05 * error(short_steps, converged)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"years": -1}, "years must be between 0"),
        ({"years": np.nan}, "years .* not nan"),
        ({"years": "ten"}, "years must be a number"),
        ({"years": 1e11}, "steps .* the limit is"),
        ({"migration_rate": -5}, "migration_rate .* not -5"),
        ({"decay_length": 0}, "decay_length must be positive"),
        ({"friction": 0.01}, "friction and depth"),
        ({"friction": 0.01, "depth": 5, "decay_length": 9}, "not both"),
        ({"gamma": 2, "froude": 0.2}, "not both"),
        ({"phase": 10}, "damped_cosine"),
        ({"rate_law": "cubic"}, "linear, peaked"),
        ({"rate_law": [(0.5, 1), (0.2, 1)]}, "must increase"),
        ({"rate_law": [1, 2, 3]}, "rows of"),
        ({"ends": "loose"}, "pinned, free, periodic, perturbed"),
        ({"seed": 1.5}, "whole number"),
        ({"spacing": 1e-5}, "the limit is"),
        ({"spacing": 5000}, "too coarse"),
        ({"save_every": 1e-9}, "save less often"),
        ({"valley_width": 100}, "outside the valley"),
        ({"valley": [(0, 0), (1, 0), (1, 1)]}, "outside the valley"),
        ({"line": wavy()}, "must be a Centerline"),
        ({"line": tw.Centerline([(0, 0), (1, 1)])}, "units"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(tw.InputError, match=message):
        simulate(**{"line": LINE, "years": 10} | options)
