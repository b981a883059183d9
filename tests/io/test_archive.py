"""Saved results, and writes that fail."""

import json
from pathlib import Path

import numpy as np
import pytest

import thalweg as tw
from support import run_python, wavy


@pytest.fixture
def saved():
    tw.meander.simulate(tw.Centerline(wavy(), crs=32719), 5, seed=4).save("run.npz")
    return Path("run.npz")


def test_numpy_alone_opens_it(saved):
    with np.load(saved, allow_pickle=False) as archive:
        header = json.loads(str(archive["header"]))
        assert archive["times"].tolist() == [0, 5]
    assert (header["format_version"], header["library_version"]) == (1, tw.__version__)
    assert (header["seed"], header["parameters"]["migration_rate"]) == (4, 60)
    assert tw.load(saved).final.crs == "EPSG:32719"


def test_damage_is_noticed(saved):
    whole = saved.read_bytes()
    for damaged in (b"", whole[:-30], whole[:3000] + b"?" * 9 + whole[3009:], b"x,y\n"):
        saved.write_bytes(damaged)
        with pytest.raises(tw.InputError, match=r"run\.npz: .*(damaged|not a thalweg result)"):
            tw.load(saved)


def test_newer_foreign_and_incomplete_files_are_refused(saved):
    with np.load(saved) as archive:
        arrays = dict(archive)
    newer = json.dumps(json.loads(str(arrays["header"])) | {"format_version": 99})
    cases = {
        "newer format 99": arrays | {"header": newer},
        "not a thalweg result": {"values": np.zeros(3)},
        "it has no 'times'": {name: array for name, array in arrays.items() if name != "times"},
        "state_axis isn't of the shape": arrays | {"state_axis": np.zeros((1, 2))},
    }
    for message, content in cases.items():
        np.savez(saved, **content)
        with pytest.raises(tw.InputError, match=message):
            tw.load(saved)


@pytest.mark.slow
def test_a_full_disk_leaves_the_old_files():
    pytest.importorskip("resource")
    names = ["a.csv", "a.geojson", "a.gpkg", "a.npz", "a.shp"]
    for name in names:
        Path(name).write_text("old")
    code = f"""
import resource, signal, thalweg as tw
run = tw.meander.simulate(tw.meander.straight_channel(1e6), 0)
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))
for name in {names}:
    try:
        (run.save if name == "a.npz" else run.final.write)(name)
    except OSError as error:
        print(error.filename)
"""
    assert run_python(code).split() == names
    assert {path.name: path.read_text() for path in Path().iterdir()} == dict.fromkeys(names, "old")
