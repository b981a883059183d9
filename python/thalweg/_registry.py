"""The list of models, which feeds ``load``, the command line, sweeps and ``compare``.

Models are named here and imported on first use, so that a script pays only for its own.
"""

import importlib
from collections.abc import Mapping
from types import ModuleType
from typing import NamedTuple

from thalweg._base._result import Result, kind_of


class Model(NamedTuple):
    """What one package of thalweg offers."""

    package: str

    kinds: str = ""
    """The kinds of its saved results, apart from those named ``package`` or ``package.*``."""

    commands: Mapping[str, str] | None = None
    """The module of each command. By default ``_command`` has one with the package's name."""

    ensembles: str = ""
    """The functions of its module ``_ensembles``, each of which makes networks for ``compare``."""


MODELS = (
    Model(
        "meander",
        kinds="floodplain migration calibration hindcast forecast backtest",
        commands={"meander": "_command", "forecast": "_forecast_command"},
    ),
    Model("drainage", ensembles="growth capture anneal"),
    Model("seepage", ensembles="seepage"),
    Model("skeleton", ensembles="skeleton"),
    Model("terrain", ensembles="terrain"),
    Model("flow"),
    Model("morphometry", kinds="measures", commands={"measure": "_command"}),
)

COMMANDS = {
    name: f"{model.package}.{module}"
    for model in MODELS
    for name, module in (model.commands or {model.package: "_command"}).items()
}
ENSEMBLES = {name: model.package for model in MODELS for name in model.ensembles.split()}

_PACKAGE_OF_KIND = {"network": "_types._network", "comparison": "_compare"} | {
    kind: model.package for model in MODELS for kind in (model.package, *model.kinds.split())
}


def import_part(name: str) -> ModuleType:
    return importlib.import_module(f"thalweg.{name}")


def result_class(kind: str) -> type[Result] | None:
    """The class of the results that are saved as ``kind``, if there is one."""
    package = _PACKAGE_OF_KIND.get(kind.partition(".")[0])
    for value in vars(import_part(package)).values() if package else ():
        is_result = isinstance(value, type) and issubclass(value, Result)
        if is_result and hasattr(value, "_kind") and kind_of(value) == kind:
            found: type[Result] = value
            return found
    return None
