import json
from pathlib import Path

import pandas as pd
import pytest

import thalweg as tw
from support import wavy

PLANS = {
    "meander": ({"straight": 5000, "years": 50}, "migration_rate", [10, 60.5], "sinuosity"),
    "drainage": ({"shape": [9, 9], "outlets": [0, 4]}, "z", [-0.25, -0.5], "power"),
    "seepage": ({"seeds": [0.5], "steps": 3}, "eta", [0.5, 2], "years"),
    "skeleton": ({"pixels": 200}, "sides", [4, 5], "sources"),
    "terrain": ({"shape": [32, 32], "maintenance": 1500}, "seed", [1, 2], "relief"),
    "measure": ({"input": "net.npz"}, "z", [-0.25, -0.5], "junction_angle_bias"),
    "forecast": (
        {"before": "a.csv", "after": "b.csv", "between": 3, "members": 4},
        "years",
        [5, 10],
        "area_at_risk",
    ),
}


def write_plan(model, fixed, grid, path="plan.toml"):
    def section(values):
        return "".join(f"{name} = {json.dumps(value)}\n" for name, value in values.items())

    Path(path).write_text(f'model = "{model}"\n[fixed]\n{section(fixed)}[grid]\n{section(grid)}')


@pytest.mark.slow
@pytest.mark.parametrize("model", PLANS)
def test_each_row_is_what_the_command_gives(model, command):
    fixed, varied, values, figure = PLANS[model]
    tw.drainage.grow((9, 9), outlets=[(0, 4)]).save("net.npz")
    before = tw.meander.simulate(tw.meander.straight_channel(60_000), 200).final
    before.write("a.csv")
    tw.meander.simulate(before, 3).final.write("b.csv")
    write_plan(model, fixed, {varied: values})
    assert command.json("sweep", "plan.toml", "--results", "runs") == {"runs": 2, "failed": 0}
    table = pd.read_csv("plan.csv", converters={figure: float})

    words = []
    for name, value in (fixed | {varied: values[1]}).items():
        words += [] if name in ("input", "before", "after") else [f"--{name.replace('_', '-')}"]
        words += value if isinstance(value, list) else [value]
    printed = command.json(model, *words)
    assert table[figure][1] == printed.get("forecast", printed)[figure] != table[figure][0]
    assert tw.load(f"runs/{table['file'][1]}").summary()[figure] == table[figure][1]


def test_ranges_measures_and_a_windows_editor(command):
    text = """model = "drainage"
        measure = true
        fixed = {shape = [9, 9], stages = ["capture"], cell-size = 30}
        [grid]
        z = {from = -0.3, to = 0.3, count = 3}
        seed = {from = 5, count = 2}
    """
    Path("plan.toml").write_text(text, encoding="utf-16", newline="\r\n")
    assert command.json("sweep", "plan.toml") == {"runs": 6, "failed": 2}
    table = pd.read_csv("plan.csv")
    assert table[["z", "seed"]].values.tolist() == [[z, s] for z in (-0.3, 0, 0.3) for s in (5, 6)]
    run = tw.drainage.capture(tw.drainage.grow((9, 9), seed=5, cell_size=30), z=-0.3)
    assert table["beta"][0] == pytest.approx(tw.measure(run).beta)


def test_files_are_beside_the_plan_and_part_of_it(command):
    Path("study").mkdir()
    tw.Centerline(wavy()).write("study/river.csv")
    write_plan("meander", {"input": "river.csv"}, {"years": [1, 2]}, "study/river.toml")
    assert "has no journal" in command.error("sweep", "study/river.toml")
    assert "also an input" in command.error("sweep", "study/river.toml", "-o", "study/river.csv")
    command("sweep", "study/river.toml", "-o", "t.csv")
    tw.Centerline(wavy(), 150).write("study/river.csv")
    assert "in the file river.csv" in command.error("sweep", "study/river.toml", "-o", "t.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("model = meander", "isn't a plan in TOML"),
        ("", "needs a model"),
        ('model = "meandre"', "did you mean meander?"),
        ('model = "meander"', "needs a section [grid]"),
        ('model = "meander"\nyears = 5', "isn't a part of a plan"),
        ('model = "meander"\ngrid.yeers = [5]', "did you mean years?"),
        ('model = "meander"\ngrid.years = [5, "six"]', "years must be a number, not 'six'"),
        ('model = "meander"\ngrid.seed = [5]', "meander needs years"),
        ('model = "meander"\ngrid.seed = {start = 1}', "or a range such as"),
        ('model = "meander"\ngrid.years = 1\nfixed.years = 2', "in both"),
        ('model = "meander"\ngrid.years = 1\nfixed.input = "no.csv"', "No such file"),
        ('model = "meander"\ngrid.years = 1\nfixed.ends = "fre"', "did you mean free?"),
        ('model = "meander"\ngrid.years = 1', "every run failed"),
        ('model = "drainage"\ngrid.shape = [9, 9]', "shape must be a list of 2"),
        ('model = "drainage"\ngrid.seed = 1', "needs one of input, shape, basin"),
    ],
)
def test_mistakes(text, message, command):
    Path("plan.toml").write_text(text)
    assert message in command.error("sweep", "plan.toml")


def test_a_plan_that_only_failed_may_be_corrected(command):
    write_plan("meander", {}, {"years": [1]})
    command.error("sweep", "plan.toml")
    write_plan("meander", {"straight": 5000}, {"years": [1]})
    assert command.json("sweep", "plan.toml")["failed"] == 0
