"""CSDMS's own tests of the interface, and what they leave out."""

import os
import re
import subprocess
import sys
from pathlib import Path

import bmi_tester.api
import bmipy
import numpy as np
import pytest
from standard_names.standardname import is_valid_name

import thalweg as tw
from support import ROOT, run_python

CONFIGS = {
    "Meander": "time = {step = 10, end = 25}\ncenterline = {length = 4000}",
    "Seepage": "time = {step = 0.1, end = 0.25}\nnetwork = {x = 0, length = 0.5}\n"
    "domain = {y = [0, 3]}",
}


@pytest.fixture(params=CONFIGS)
def model(request):
    Path("model.toml").write_text(CONFIGS[request.param])
    started = getattr(tw.bmi, request.param)()
    started.initialize("model.toml")
    return started


def value(model, name):
    return model.get_value(name, np.empty(model.get_var_nbytes(name) // 8))


@pytest.mark.slow
def test_bmi_tester_passes(model):
    assert bmi_tester.api.WITH_GIMLI_UNITS, "the checks of units would be skipped"
    # These flags keep our settings from bmi-tester's pytest, and let it find its own conftest.py.
    Path("pytest.ini").touch()
    flags = f"-c pytest.ini --confcutdir {Path(bmi_tester.__file__).parent} -p no:cacheprovider"
    # It misnames the prerequisites of its tests of initialize and update, and would skip them.
    flags += " --ignore-unknown-dependency"
    command = [sys.executable, "-m", "bmi_tester", f"thalweg.bmi:{type(model).__name__}"]
    done = subprocess.run(
        [*command, "--root-dir", ".", "--config-file", "model.toml"],
        env=os.environ | {"PYTEST_ADDOPTS": f"{flags} --basetemp {Path.cwd()}-stages"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "All tests passed" in done.stderr, done.stdout
    passed = [int(count) for count in re.findall(r"(\d+) passed", done.stdout)]
    assert len(passed) == passed[0] == 4
    assert sum(passed) > 80


def test_every_variable_is_well_named_and_in_the_manual(model):
    assert isinstance(model, bmipy.Bmi)
    page = (ROOT / "docs/coupling.md").read_text()
    for name in model.get_input_var_names() + model.get_output_var_names():
        assert is_valid_name(name)
        assert f"| `{name}` | {model.get_var_grid(name)} | {model.get_var_units(name)} |" in page


def test_updates_stop_at_the_end_time_and_may_go_on(model):
    step, times = model.get_time_step(), []
    for _ in range(4):
        model.update()
        times.append(model.get_current_time() / step)
    assert times == pytest.approx([1, 2, 2.5, 3.5])
    for time in (0, np.nan, np.inf):
        with pytest.raises(tw.InputError, match="time must be finite and at least"):
            model.update_until(time)


def test_rounding_adds_no_step():
    river, count = tw.bmi.Meander(), 0
    river.initialize({"time": {"step": 0.3, "end": 0.9}, "centerline": {"length": 4000}})
    while river.get_current_time() < river.get_end_time():
        river.update()
        count += 1
    assert count == 3


def test_references_follow_the_model(model):
    fixed = [name for name in model.get_output_var_names() if model.get_var_grid(name) != 1]
    references = {name: model.get_value_ptr(name) for name in fixed}
    before = {name: values.copy() for name, values in references.items()}
    model.update()
    for name, values in references.items():
        np.testing.assert_array_equal(values, value(model, name))
        assert not values.flags.writeable
    assert any(not np.array_equal(before[n], references[n], equal_nan=True) for n in fixed)
    for name in set(model.get_output_var_names()) - set(fixed):
        with pytest.raises(NotImplementedError, match="use get_value"):
            model.get_value_ptr(name)


def test_a_bad_input_changes_nothing(model):
    for name in model.get_input_var_names():
        good = value(model, name)
        with pytest.raises(tw.InputError, match=f"{name} must be from .* not nan"):
            model.set_value(name, good * np.nan)
        with pytest.raises(tw.InputError, match=f"needs {good.size} values"):
            model.set_value(name, np.append(good, 1))
        for index in (-1, good.size, 0.0):
            with pytest.raises(tw.InputError, match="indices"):
                model.set_value_at_indices(name, [index], [1])
        np.testing.assert_array_equal(value(model, name), good)
        model.get_value_ptr(name)[0] = np.inf
        with pytest.raises(tw.InputError, match=f"{name} must be from"):
            model.update()
        assert model.get_current_time() == 0
        model.set_value_at_indices(name, [0], [2])
        assert model.get_value_at_indices(name, np.empty(1), [0]) == 2


def test_arrays_are_checked(model):
    name = model.get_output_var_names()[0]
    size = value(model, name).size
    strided = np.zeros((size, 2), np.float32)[:, 0]
    assert model.get_value(name, strided) is strided
    np.testing.assert_array_equal(strided, value(model, name).astype(np.float32))
    for target, cause in [(np.empty(3), "holds 3"), (np.empty(size, int), "can't hold"), ([], "N")]:
        with pytest.raises(tw.InputError, match=cause):
            model.get_value(name, target)
    with pytest.raises(tw.InputError, match="is an output"):
        model.set_value(name, np.zeros(size))
    with pytest.raises(tw.InputError, match="no variable 'depth'"):
        model.get_var_units("depth")
    with pytest.raises(tw.InputError, match="grid must be 0, 1 or 2"):
        model.get_grid_size(3)
    with pytest.raises(NotImplementedError, match="unstructured, and has no shape"):
        model.get_grid_shape(1, np.empty(2, int))


def test_a_finalized_model_can_start_again(model):
    model.update()
    model.finalize()
    with pytest.raises(tw.InputError, match="call initialize first"):
        model.update()
    model.initialize("model.toml")
    assert model.get_current_time() == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time": {}}, r"\[time\] needs step"),
        ({"time": 5}, r"\[time\] must be a table"),
        ({"time": {"step": 0}}, "time step must be positive"),
        ({"time": {"step": 1, "end": -1}}, "end time must be 0 or more"),
        ({"centreline": {}}, "did you mean centerline"),
        ({"centerline": None}, r"needs \[centerline\]"),
        ({"centerline": {"path": 5}}, "must be text"),
        ({"centerline": {"width": 5}}, "without a path needs length"),
        ({"parameters": {"migration": 5}}, "did you mean migration_rate"),
        ({"parameters": {"years": 5}}, "the caller controls time"),
        ({"parameters": {"ends": "open"}}, "ends must be one of"),
        ({"grid": {"shape": [5, 5]}}, "give both or neither"),
        ({"grid": {"spacing": 0.5}}, "past the limit"),
        ({"grid": {"shape": [5, 5], "origin": [5e5, 4e6]}}, "far from the model"),
    ],
)
def test_mistakes_in_a_configuration(change, message):
    with pytest.raises(tw.InputError, match=message):
        tw.bmi.Meander().initialize({"time": {"step": 1}, "centerline": {"length": 4000}} | change)


def test_a_broken_file_is_named():
    Path("a.toml").write_text("[time")
    with pytest.raises(tw.InputError, match=r"a\.toml: it isn't valid TOML"):
        tw.bmi.Seepage().initialize("a.toml")


def test_the_rest_works_without_bmipy():
    code = """
import sys
sys.modules["bmipy"] = None
from thalweg import *
import thalweg
try:
    thalweg.bmi
except MissingExtraError as error:
    print(error)
"""
    assert "install thalweg[bmi]" in run_python(code)
