"""A small object of every public class.

Each package in the registry supplies its own, in tests/PACKAGE/samples.py, with two functions.
``specimens()`` lists an object of each of its public classes. ``valid_arguments(made)`` is given
all the specimens by class, and gives the keywords of a quick call of each function, for
hostile.py, under the function's name in the package. Its entry "*" gives required arguments by
their names alone.
"""

import functools
import importlib.util
import inspect

import thalweg as tw
from support import ROOT, small_basin, small_terrain
from thalweg._registry import MODELS

MODULES = (tw, *(getattr(tw, name) for name in sorted(model.package for model in MODELS)))


def public_objects():
    return {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in MODULES
        for name in module.__all__
        if not inspect.ismodule(getattr(module, name))
    }


@functools.cache
def samples():
    """Import each package's samples.py, by its path, since the test folders aren't packages."""
    modules = {}
    for model in MODELS:
        path = ROOT / "tests" / model.package / "samples.py"
        spec = importlib.util.spec_from_file_location(f"{model.package}_samples", path)
        modules[model.package] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(modules[model.package])
    return modules


@functools.cache
def specimens():
    """Give the specimens by class. The Centerline is among the samples of meander."""
    net, land = small_basin(), small_terrain()
    objects = [
        *(net, net.links, net.to_d8(), land.basin),
        *(tw.InputError("why"), tw.MissingExtraError("why"), tw.sweep(dict, {"a": [1, 2]})),
        tw.compare(land, land.basin, models=["growth", "capture"], members=2),
        *(each for module in samples().values() for each in module.specimens()),
    ]
    return {type(each): each for each in objects}


def contents(value):
    """Give all that a user can read from an object, as lists, dictionaries and arrays."""
    if isinstance(value, dict):
        return {name: contents(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [contents(part) for part in value]
    if isinstance(value, Exception):
        return value.args
    if not type(value).__module__.startswith("thalweg"):
        return value
    attributes = {name: getattr(value, name) for name in dir(value) if name[0] != "_"}
    return {name: contents(part) for name, part in attributes.items() if not inspect.ismethod(part)}
