"""Dependencies point the way that docs/architecture.md says. import-linter checks the rest."""

import graphlib
import re

import grimp
import pytest

from support import ROOT
from thalweg import _registry

MODELS = [model.package for model in _registry.MODELS if model.package != "morphometry"]


@pytest.fixture(scope="module")
def imports():
    """What each module imports, in function bodies and for type checking too."""
    graph = grimp.build_graph("thalweg", include_external_packages=True, cache_dir=None)
    return {
        module: graph.find_modules_directly_imported_by(module)
        for module in graph.modules
        if module.startswith("thalweg")
    }


def part_of(module):
    return [*module.split("."), ""][1]


def violations(uses, levels):
    """Within one level, no part may use another."""
    return {(a, b) for a, b in uses if a != b and levels[b] >= levels[a]}


def test_there_is_no_import_cycle_but_through_the_declared_hop(imports):
    graph = imports | {"thalweg._types._upward": set()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) > 100


def test_models_use_no_other_model_and_nothing_above_them(imports):
    for module, used in imports.items():
        parts = {part_of(name) for name in used if name.startswith("thalweg.")} - {part_of(module)}
        if part_of(module) in MODELS:
            assert not parts & {*MODELS, "cli", "bmi", "_sweep", "_compare"}, module
        elif part_of(module) not in ("", "cli", "bmi"):
            assert not parts & set(MODELS), module


def test_no_computation_imports_its_command(imports):
    for module, used in imports.items():
        if not module.endswith("_command"):
            assert not any(name.endswith("_command") for name in used), module


def test_the_core():
    levels = {"core": 0, "geometry": 1, "linear": 2, "mesh": 2, "network": 2, "measure": 3}
    levels |= dict.fromkeys(MODELS, 4) | {"flow": 3}
    homes = {
        "floodplain": "meander",
        "stratigraphy": "meander",
        "surface": "terrain",
        "relief": "terrain",
        "valley_floor": "terrain",
        "landscape": "terrain",
        "linework": "network",
    }
    uses = set()
    for path in (ROOT / "cpp/src").rglob("*.?pp"):
        for folder, name in re.findall(r'#include "(\w+)/(\w+)', path.read_text()):
            uses.add((path.parent.name, homes.get(name, name) if folder == "thalweg" else folder))
        assert "pybind11" not in path.read_text()
    assert len(uses) > 20
    assert not violations(uses, levels)
