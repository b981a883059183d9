"""Dependencies point the way that docs/architecture.md says."""

import ast
import re

from support import ROOT

MODELS = ("drainage", "meander", "seepage", "skeleton", "terrain")


def violations(uses, levels):
    """Within one level, no part may use another."""
    return {(a, b) for a, b in uses if a != b and levels[b] >= levels[a]}


def test_python():
    levels = {"": 0, "morphometry": 1, "io": 2, "_sweep": 3, "_compare": 4, "plot": 5, "cli": 6}
    levels |= dict.fromkeys(MODELS, 1)
    package, uses = ROOT / "python/thalweg", set()
    for path in package.rglob("*.py"):
        part = "" if path.parent == package else path.parent.name
        if path.name == "__main__.py":
            continue
        for node in ast.parse(path.read_text()).body:
            if isinstance(node, ast.ImportFrom) and node.module == "thalweg":
                uses |= {(part, alias.name) for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module.startswith("thalweg."):
                uses.add((part, node.module.split(".")[1]))
            elif isinstance(node, ast.ImportFrom) and node.module.startswith("matplotlib"):
                assert part == "plot", path
    assert len(uses) > 50
    assert not violations({(a, b if b in levels else "") for a, b in uses}, levels)


def test_the_core():
    levels = {"core": 0, "geometry": 1, "linear": 2, "mesh": 2, "network": 2, "measure": 3}
    levels |= dict.fromkeys(MODELS, 4)
    homes = {
        "floodplain": "meander",
        "surface": "terrain",
        "relief": "terrain",
        "linework": "network",
    }
    uses = set()
    for path in (ROOT / "cpp/src").rglob("*.?pp"):
        for folder, name in re.findall(r'#include "(\w+)/(\w+)', path.read_text()):
            uses.add((path.parent.name, homes.get(name, name) if folder == "thalweg" else folder))
        assert "pybind11" not in path.read_text()
    assert len(uses) > 20
    assert not violations(uses, levels)
