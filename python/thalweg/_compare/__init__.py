"""A real network beside ensembles of the network models."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from thalweg._compare._comparison import MEASURES, Comparison
from thalweg._compare._rivals import MODELS, Brief, bare, trimmed
from thalweg._errors import InputError
from thalweg._network import Network, as_network
from thalweg._options import Option, Seed, with_options
from thalweg._polygon import Polygon, polygon_in
from thalweg._progress import Progress
from thalweg._result import Result
from thalweg._sweep import sweep
from thalweg.morphometry import measure

__all__ = ["Comparison", "compare"]

_SOURCES = range(5, 5001)
_MEMBERS = range(1, 10_001)
_DETERMINISTIC = ("skeleton",)


def _figures(net: Network, basin: Polygon) -> dict[str, Any]:
    measures = measure(bare(net), basin)
    return {name: getattr(measures, name) for name in MEASURES}


def _chosen(models: Sequence[str] | None) -> list[str]:
    names: Any = MODELS if models is None else [models] if isinstance(models, str) else models
    if (
        not isinstance(names, dict | list | tuple)
        or not names
        or not all(isinstance(name, str) and name in MODELS for name in names)
    ):
        raise InputError(f"models must be some of {', '.join(MODELS)}, not {models!r}")
    return list(dict.fromkeys(names))


def _brief(net: Network, basin: Polygon) -> Brief:
    if len(net.sources) not in _SOURCES:
        raise InputError(
            f"a comparison needs from {_SOURCES[0]} to {_SOURCES[-1]:,} sources, not "
            f"{len(net.sources):,}: prune or min_cells (--min-cells) thins a network"
        )
    if basin.contains(net.xy).mean() < 0.8:
        raise InputError(
            "much of the network lies outside the basin: check the outline and its crs"
        )
    return Brief(Polygon(basin.xy), net.xy[net.outlets[0]], len(net.sources))


@with_options
def compare(
    net: Network | Result,
    basin: Polygon | ArrayLike,
    *,
    models: Annotated[
        Sequence[str] | None, Option(f"Any of {', '.join(MODELS)}. Default all.")
    ] = None,
    members: Annotated[int, Option("How many runs each ensemble has.")] = 20,
    seed: Seed = 0,
    progress: Progress = False,
) -> Comparison:
    """Measure a network, and ensembles of models with its outline, outlet and number of sources.

    >>> land = tw.terrain.generate(shape=(16, 16), maintenance=900)
    >>> found = compare(land, land.basin, models=["growth"], members=3)
    >>> bool((found.samples["growth"]["sources"] == found.observed["sources"]).all())
    True
    """
    given, names = as_network("net", net), _chosen(models)
    if members not in _MEMBERS:
        raise InputError(f"members must be from 1 to {_MEMBERS[-1]:,}, not {members}")
    river = given.split()[0] if len(given.outlets) > 1 else given
    outline = polygon_in(given._frame, "the basin", basin)
    brief = _brief(river, outline)
    notes = [f"took the largest of {len(given.outlets)} networks"] * (river is not given)
    notes += ["took the outline's largest ring alone"] * (len(outline.rings) > 1)
    examples: dict[str, Network] = {}

    def run(case: tuple[str, int]) -> dict[str, Any]:
        model, member = case
        made = trimmed(
            bare(MODELS[model](brief, (seed * _MEMBERS.stop + member) % 2**63)), brief.sources
        )
        if member == 0:
            examples[model] = Network._of(made.xy, made._forest, given._frame)
        return _figures(made, brief.basin)

    cases = [(m, k) for k in range(members) for m in names if k == 0 or m not in _DETERMINISTIC]
    table = sweep(run, {"case": cases}, progress=progress)
    samples = {}
    for model in names:
        own = np.array([name == model for name, _ in cases])
        sound = own & (table["error"] == "")
        if errors := table["error"][own & ~sound].tolist():
            notes.append(
                f"{len(errors)} of {own.sum()} {model} runs failed, first with {errors[0]}"
            )
        if sound.any():
            samples[model] = {name: table[name][sound].astype(float) for name in MEASURES}
            if (fewest := samples[model]["sources"].min()) < brief.sources:
                notes.append(f"{model} gave as few as {fewest:.0f} of the {brief.sources} sources")
    if not samples:
        raise InputError("; ".join(notes))
    return Comparison(
        {
            "network": river,
            "basin": Polygon._of(brief.basin.rings, given._frame),
            "observed": _figures(
                Network._of(river.xy, river._forest, brief.basin._frame), brief.basin
            ),
            "samples": samples,
            "examples": {model: examples[model] for model in names if model in examples},
            "parameters": {"models": names, "members": members},
            "seed": seed,
            "notes": notes,
        }
    )
