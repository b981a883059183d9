"""Calls every public function with unfit values: python hostile.py [NAME ...].

It runs in a process of its own, under a cap on memory and on each call's time, and prints each call
that gives neither a result nor a clear error.
"""

import faulthandler
import functools
import inspect
import itertools
import random
import resource
import signal
import sys
import warnings

import numpy as np

import thalweg as tw
from specimens import public_objects, specimens
from support import fork, wavy

SECONDS = 60
BYTES = 4 << 30

LINE = np.array([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0)])
VALUES = [np.nan, np.inf, -np.inf, 0, -1, 1e300, 1e-300, 10**30, 10**400, 2**62, None, "", "x", 1j]
VALUES += [[], [[]], {}, (np.nan, np.nan), (0, 0), (1e300, 1e300), (10**6, 10**6), [[1, 2], [3]]]
VALUES += [
    np.empty((0, 2)),
    np.zeros((3, 2)),
    LINE * np.nan,
    LINE * 1e300,
    LINE * 1e11,
    LINE * 1e-200,
]
VALUES += [1e11, 1e-11]
OBJECTS = {
    tw.Network: [tw.Network([], []), tw.Network([(0, 0)], [-1]), fork(0), fork(1e11), fork(1e-200)],
    tw.Centerline: [
        *(tw.Centerline(LINE * scale) for scale in (1e-200, 1, 1e11)),
        *(tw.Centerline(wavy(), width) for width in (1e-200, 1e11)),
        tw.Centerline(np.vstack([LINE, LINE[:1]]) * 5000),
    ],
    tw.Polygon: [tw.Polygon(LINE * scale) for scale in (1e-100, 1e11)],
    tw.Raster: [
        tw.Raster(np.empty((0, 3))),
        *(tw.Raster(np.full((3, 3), x)) for x in (np.nan, np.inf)),
    ],
}


def sound_arguments():
    """By function, or else by name alone."""
    made = specimens()
    fit, land, grown = made[tw.meander.Calibration], made[tw.terrain.Terrain], made[tw.seepage.Run]
    square = [(0, 0), (900, 0), (900, 900), (0, 900)]
    common = {"net": made[tw.Network], "line": tw.Centerline(wavy(60)), "years": 3, "fit": fit}
    common |= {"before": fit.before, "after": fit.after, "members": 2, "points": LINE, "xy": LINE}
    common |= {"mask": np.ones((6, 7)), "outline": square, "spacing": 100, "wavelength": 500}
    common |= {"basin": tw.Polygon(square), "height": 1, "inflow": 1, "path": "given.csv"}
    seepage = {"net": grown.network, "domain": grown.domain, "tolerance": 0.05}
    return common, {
        "Network": {"receiver": [1, 2, -1]},
        "Raster": {"values": np.ones((2, 2))},
        "Network.from_d8": {"directions": [[4, 8], [0, 16]]},
        "Network.rasterize": {"cell_size": 50},
        "compare": {"net": land.network, "basin": land.basin, "models": ["growth"]},
        "sweep": {"function": dict, "grid": {"a": [1]}},
        "load": {"path": "given.npz"},
        "read_network": {"path": "given.gpkg"},
        "read_raster": {"path": "given.tif"},
        "drainage.grow": {"shape": (6, 6)},
        "drainage.anneal": {"sweeps": 3},
        "meander.straight_channel": {"length": 3000},
        "meander.forecast": {"cell_size": 200},
        "meander.calibrate": {"fit_gamma": False, "fit_weighting": False},
        "meander.Run.floodplain": {"cell_size": 200},
        "morphometry.box_count": {"shape": land.basin},
        "morphometry.junction_angles": {"ratio": 2.0},
        "morphometry.order_laws": {"counts": [4, 1], "mean_lengths": [1, 2]},
        "seepage.seeds": {"x": 0},
        "seepage.solve": seepage,
        "seepage.grow": seepage | {"steps": 1},
        "seepage.retract": seepage | {"steps": 1},
        "seepage.regrow": seepage,
        "seepage.infer_eta": seepage | {"etas": [0, 1, 2]},
        "seepage.Run.resume": {"steps": 1},
        "skeleton.rasterize": {"pixels": 30},
        "skeleton.reconstruct": {"n": np.zeros((3, 3), int)},
        "terrain.generate": {"shape": (8, 8), "outline": square, "maintenance": 300},
        "terrain.from_network": {"shape": (8, 8), "net": fork()},
        "terrain.Terrain.view": {"size": (8, 8)},
        "terrain.TensionSurface": {"z": [0, 1, 2]},
        "terrain.TensionSurface.rasterize": {"shape": (8, 8)},
    }


def callables():
    built = (
        tw.Centerline,
        tw.Network,
        tw.Polygon,
        tw.Raster,
        tw.seepage.Domain,
        tw.terrain.TensionSurface,
    )
    for name, value in public_objects().items():
        name = name.removeprefix("thalweg.")
        if inspect.isfunction(value) or value in built:
            yield name, value
        if inspect.isclass(value) and value in specimens():
            for own, method in inspect.getmembers(specimens()[value], inspect.ismethod):
                is_public = not own.startswith(("_", "plot")) or own == "__call__"
                if is_public and inspect.signature(method).parameters:
                    yield f"{name}.{own}", method


def changes_for(name, parameters):
    """Every value for every parameter, and then some seeded pairs."""
    singles = []
    for key, parameter in parameters.items():
        singles += [(key, value) for value in VALUES]
        for kind, objects in OBJECTS.items():
            if kind.__name__ in str(parameter.annotation):
                singles += [(key, value) for value in objects]
    chance = random.Random(name)
    pairs = (chance.sample(singles, 2) for _ in range(len(singles) // 10))
    return map(dict, itertools.chain(([single] for single in singles), pairs))


def fault_of(call):
    faulthandler.dump_traceback_later(2 * SECONDS, exit=True)
    signal.alarm(SECONDS)
    try:
        result = call()
        repr(result)
        if isinstance(result, tw.Result):
            result.save("result.npz")
            tw.load("result.npz")
    except (tw.InputError, FileNotFoundError, IsADirectoryError, FileExistsError):
        pass
    except (Exception, KeyboardInterrupt) as error:
        return f"{type(error).__name__}: {error}"
    finally:
        signal.alarm(0)
    return None


def main(prefixes):
    common, particular = sound_arguments()
    tw.Centerline(wavy()).write("given.csv")
    for writer, path in (
        (fork().save, "npz"),
        (fork().write, "gpkg"),
        (tw.Raster([[1]]).write, "tif"),
    ):
        writer(f"given.{path}")
    resource.setrlimit(resource.RLIMIT_DATA, (BYTES, BYTES))
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    warnings.simplefilter("error")
    calls = 0
    for name, function in callables():
        if not any(name.startswith(prefix) for prefix in prefixes):
            continue
        listed = inspect.signature(function).parameters.items()
        parameters = {key: p for key, p in listed if p.kind is not p.VAR_KEYWORD}
        required = [key for key, p in parameters.items() if p.default is p.empty]
        sound = {key: common.get(key) for key in required}
        sound |= {"members": 2} if "members" in parameters else {}
        sound |= particular.get(name, {})
        if not name.endswith((".save", ".write", ".animate")):
            function(**sound)
        for change in changes_for(name, parameters):
            print(name, repr(change)[:200].replace("\n", ""), file=sys.stderr)
            if fault := fault_of(functools.partial(function, **sound | change)):
                print(" ".join(f"{name} {repr(change)[:100]} gave {fault[:150]}".split()))
            calls += 1
    print(calls)


if __name__ == "__main__":
    main(sys.argv[1:] or [""])
