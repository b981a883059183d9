"""Calls every public function with invalid and extreme values: python hostile.py [NAME ...].

It runs in a process of its own, under a cap on memory and on each call's time, and prints each
call that gives neither a result nor a clear error.
"""

import dataclasses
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
from specimens import public_objects, samples, specimens
from support import fork, small_terrain, wavy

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


def argument_tables():
    """Give valid values by the name of a parameter, and valid keywords by that of a function."""
    made, land = specimens(), small_terrain()
    square = [(0, 0), (900, 0), (900, 900), (0, 900)]
    common = {"net": made[tw.Network], "line": tw.Centerline(wavy(60)), "years": 3}
    common |= {"members": 2, "points": LINE, "xy": LINE, "path": "given.csv"}
    common |= {"mask": np.ones((6, 7)), "outline": square, "spacing": 100, "wavelength": 500}
    common |= {"basin": tw.Polygon(square), "height": 1, "inflow": 1}
    particular = {
        "Network": {"receiver": [1, 2, -1]},
        "Raster": {"values": np.ones((2, 2))},
        "Sites": {"places": LINE},
        "Network.from_d8": {"directions": [[4, 8], [0, 16]]},
        "Network.rasterize": {"cell_size": 50},
        "compare": {"net": land.network, "basin": land.basin, "models": ["growth"]},
        "sweep": {"function": dict, "grid": {"a": [1]}},
        "load": {"path": "given.npz"},
        "read_network": {"path": "given.gpkg"},
        "read_raster": {"path": "given.tif"},
    }
    for package, module in samples().items():
        particular |= {f"{package}.{k}": v for k, v in module.valid_arguments(made).items()}
    return common, particular


def valid_call(name, parameters, common, particular):
    """Give keywords with which a function succeeds quickly."""
    by_name = common | particular.get(f"{name.partition('.')[0]}.*", {})
    needed = [key for key, p in parameters.items() if p.default is p.empty or key == "members"]
    return {key: by_name.get(key) for key in needed} | particular.get(name, {})


def is_built_by_users(value):
    if not inspect.isclass(value) or dataclasses.is_dataclass(value):
        return False
    return value is tw.Network or not issubclass(value, tw.Result | tuple | dict | Exception)


def callables():
    for name, value in public_objects().items():
        name = name.removeprefix("thalweg.")
        if inspect.isfunction(value) or is_built_by_users(value):
            yield name, value
        if inspect.isclass(value) and value in specimens():
            for member, method in inspect.getmembers(specimens()[value], inspect.ismethod):
                is_public = not member.startswith(("_", "plot")) or member == "__call__"
                if is_public and inspect.signature(method).parameters:
                    yield f"{name}.{member}", method


def changes_for(name, parameters):
    """Give every value for every parameter, and then some seeded pairs of such changes."""
    singles = []
    for key, parameter in parameters.items():
        singles += [(key, value) for value in VALUES]
        for kind, objects in OBJECTS.items():
            if kind.__name__ in str(parameter.annotation):
                singles += [(key, value) for value in objects]
    generator = random.Random(name)
    pairs = (generator.sample(singles, 2) for _ in range(len(singles) // 10))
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
    common, particular = argument_tables()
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
        valid = valid_call(name, parameters, common, particular)
        if not name.endswith((".save", ".write", ".animate")):
            function(**valid)
        for change in changes_for(name, parameters):
            print(name, repr(change)[:200].replace("\n", ""), file=sys.stderr)
            if fault := fault_of(functools.partial(function, **valid | change)):
                print(" ".join(f"{name} {repr(change)[:100]} gave {fault[:150]}".split()))
            calls += 1
    print(calls)


if __name__ == "__main__":
    main(sys.argv[1:] or [""])
