import csv
import functools
import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sweep_models
import thalweg as tw

GRID = {"z": [-0.25, -0.5, 3.0], "seed": range(4)}


def test_rows_are_those_of_a_plain_loop():
    table = tw.sweep(sweep_models.captured, GRID, out="t.csv", results="runs")
    for k, (z, seed) in enumerate(itertools.product(*GRID.values())):
        row = {name: column[k] for name, column in table.items()}
        assert (row["run"], row["z"], row["seed"]) == (k, z, seed)
        if z > 0:
            assert row["error"].startswith("InputError: z ")
            assert np.isnan(row["power"])
            assert row["file"] == row["reason"] == ""
        else:
            summary = sweep_models.captured(z, seed).summary()
            assert {name: row[name] for name in summary} == summary
            assert tw.load(Path("runs", row["file"])).summary() == summary
    assert repr(table).startswith("<Table: 12 runs, 4 failed; run, z, seed, nodes")


def test_pandas_takes_the_table_and_reads_the_same_from_the_file():
    table = tw.sweep(sweep_models.captured, GRID, out="t.csv")
    read = pd.read_csv("t.csv").fillna({"error": "", "reason": ""})
    pd.testing.assert_frame_equal(read, pd.DataFrame(table))


def test_what_a_function_may_return():
    def mixed(k):
        row = {"k": -k, "flag": k > 0, "big": 2**60 + k, "pair": np.array([k, 0.5]), "a": {"b": k}}
        return row | {"odd": [None, "x", 1.5][k]} | ({"late": 1} if k == 2 else {})

    table = tw.sweep(mixed, {"k": np.arange(3)})
    assert " ".join(table) == "run k result_k flag big pair_1 pair_2 a_b odd late error"
    assert table["big"].tolist() == [2**60, 2**60 + 1, 2**60 + 2]
    assert [table[name].dtype.kind for name in ("k", "flag", "big", "pair_1")] == list("ibif")
    assert table["odd"].tolist() == ["", "x", 1.5]
    np.testing.assert_equal(table["late"], [np.nan, np.nan, 1])
    for value in (object(), np.zeros(10**6), [range(40)] * 40, {"a_b": 1, "a": {"b": 2}}):
        assert "InputError" in tw.sweep(lambda k, value=value: value, {"k": 0})["error"][0]


def test_a_summary_of_each_result():
    grow = functools.partial(tw.drainage.grow, (12, 12), outlets=[(0, 0)])
    table = tw.sweep(grow, {"seed": [5]}, summary=tw.measure)
    assert table["hack_exponent"][0] == tw.measure(grow(seed=5)).hack_exponent


def test_text_stays_text_in_a_spreadsheet():
    texts = ["=1+1", "+1", "-x", "@SUM(A1)", "\t=1", " =1", "a\r=1", 'plain, "quoted"']
    table = tw.sweep(lambda text: {"=name": text, "n": -1.5}, {"text": texts}, out="t.csv")
    assert table["text"].tolist() == texts
    with Path("t.csv").open(newline="") as stream:
        header, *rows = csv.reader(stream)
    assert header[2] == "'=name"
    expected = [f"'{text}" for text in texts[:6]] + texts[6:]
    assert [row[1:4] for row in rows] == [[text, text, "-1.5"] for text in expected]


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        ({"z": [], "seed": [0]}, {}, "no values for z"),
        ({"z": {1, 2}, "seed": [0]}, {}, "has no order"),
        ({"zz": [1], "seed": [0]}, {}, "unexpected keyword argument 'zz'"),
        ({"seed": [0]}, {}, "missing a required argument: 'z'"),
        ({"z": range(10**30), "seed": [0]}, {}, "limit of 10,000,000"),
        ({"error": [0]}, {}, "its own column"),
        ([1], {}, "must be a dictionary"),
        (GRID, {"workers": 0}, "workers must be from 1"),
        (GRID, {"executor": 4}, "executor must be"),
        (GRID, {"out": "t.xlsx"}, "must end in .csv"),
    ],
)
def test_mistakes_are_found_before_any_run(grid, options, message):
    with pytest.raises(tw.InputError, match=message):
        tw.sweep(sweep_models.captured, grid, **options)
    assert not list(Path().iterdir())
