"""``thalweg forecast`` on a folder of surveys, and the ways to give it two."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import thalweg as tw
from masks import burn, channel
from thalweg.meander import backtest, calibrate_series, forecast, simulate, straight_channel

UTM = "EPSG:32610"
YEARS = [1990, 1994, 1998, 2002]


@pytest.fixture(scope="module")
def lines():
    grown = simulate(straight_channel(24_000), 150).final
    line = tw.Centerline(grown.xy + np.array([5e5, 4e6]), grown.width, crs=UTM)
    return simulate(line, 12, migration_rate=30, bank_variation=0.2, save_every=4).centerlines


@pytest.fixture
def files(lines):
    Path("river").mkdir()
    for year, line in zip(YEARS, lines, strict=True):
        line.write(f"river/{year}.csv")
    return [f"river/{year}.csv" for year in YEARS]


@pytest.mark.slow
def test_a_folder_of_masks_gives_the_skill_the_maps_and_the_table(lines, command):
    Path("masks").mkdir()
    for year, line in zip(YEARS, lines, strict=True):
        mask = burn([channel(line)], channel(line).envelope.buffer(600).bounds, crs=UTM)
        mask.write(f"masks/LT05_L2SP_044034_{year}0701_20200903_02_T1.tif")
    future = simulate(lines[-1], 8, migration_rate=30).final.xy[30:-30]
    x, y = future[lines[-1].distance_to(future).argmax()]
    Path("masks/sites.csv").write_text(f"name,x,y\nbridge,{x},{y}\ntown,{x},{y + 4000}\n")
    words = "forecast masks --members 20 --sites masks/sites.csv --chances c.csv -o masks/p.tif"
    printed = command(*words.split(), "--corridor", "c.gpkg", "--plot", "m.png")

    first = printed.split()
    assert first[:2] == ["Forward", "skill"]
    assert float(first[2]) > 0.5
    table = pd.read_csv("c.csv", index_col="site")
    assert table["year_0"].tolist() == [0, 0]
    assert table["year_10"]["bridge"] > 0.8 > 0 == table["year_10"]["town"]
    meta, _, wkb, (chance, *_) = pyogrio.raw.read("c.gpkg")
    wide, middle, narrow = shapely.from_wkb(wkb)
    assert (meta["crs"], chance.tolist()) == (UTM, [0.05, 0.5, 0.95])
    assert wide.area > middle.area > narrow.area
    assert shapely.contains_xy(wide, future).mean() > 0.95
    assert tw.read_raster("masks/p.tif").values.max() == 1
    assert "also an input" in command.error(
        "forecast", "masks", "-o", next(Path().glob("masks/L*"))
    )


@pytest.mark.slow
def test_the_command_gives_what_the_functions_give(files, command):
    given = [tw.read_centerline(name) for name in files]
    scores = backtest(given, YEARS, 4, members=5, seed=3)
    hazard = forecast(given[-1], 4, calibrate_series(given, YEARS, seed=3), members=5, seed=3)
    flags = ("--years", 4, "--members", 5, "--seed", 3)
    said = command.json("forecast", "river", *flags)
    assert next(iter(said)) == "backtest"
    assert said["backtest"]["rows"] == [row._asdict() for row in scores.rows]
    assert said["forecast"] == hazard.summary()
    said = command.json("forecast", "--dates", *YEARS[::-1], *files[::-1], *flags, "--no-backtest")
    assert "backtest" not in said
    assert said["forecast"] == hazard.summary()


@pytest.mark.parametrize(
    ("words", "years"),
    [
        ("A B --between 5", 5),
        ("A --between 5 B", 5),
        ("--dates 1990-01-01 19980101 A B", 8),
        ("A --dates 1990-01-01 1998-01-01 B", 8),
        ("--dates 1990-01-01 1998-01-01 A --seed 1 B", 8),
        ("A B --dates 1990 1996", 6),
        ("B A", 4),
    ],
)
@pytest.mark.slow
def test_two_files_may_stand_anywhere_among_the_flags(words, years, files, command, monkeypatch):
    def calibrate(before, after, between, **_):
        assert before.length < after.length
        raise tw.InputError(f"{between:g} years")

    monkeypatch.setattr(tw.meander, "calibrate", calibrate)
    words = words.replace("A", files[0]).replace("B", files[1]).split()
    assert command.error("forecast", *words).endswith(f" {years} years")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "give a folder"),
        ("river --between 4", "--between is for two files"),
        ("river --dates 1990 1994", "2 dates for 4 survey"),
        ("river/1990.csv river/1994.csv --dates 1/2/1990 1994", "is ambiguous"),
        ("river/1990.csv river/1994.csv --dates 1994 1990", "must be later"),
        ("river/1990.csv river/1994.csv --horizon 3", "too few for a backtest"),
        ("river --fit-gamma", "--fit-gamma doesn't apply"),
        ("river --chances c.csv", "without --sites"),
        ("river --corridor c.gpkg --probability 5", "for 5%, not 5"),
        ("river --corridor c.tif", "must end in"),
        ("river -o a.tif --arrival a.tif", "two outputs"),
        ("river --sites far.csv", "km from the river"),
    ],
)
def test_mistakes_are_found_before_the_work(words, cause, files, command, monkeypatch):
    Path("far.csv").write_text("x,y\n4000000,500000\n")
    monkeypatch.setattr("thalweg.meander._backtest.series_of", None)
    assert cause in command.error("forecast", *words.split())
